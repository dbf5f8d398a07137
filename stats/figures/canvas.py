"""The size and style that all figures share, and how they are saved."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..tables.plain import wrap
from ..text_files import write_bytes

COLUMN_WIDTH = 3.5
"""In inches."""
FONT_SIZE = 7
LINE_HEIGHT = 1.3 * FONT_SIZE / 72
"""In inches."""

_STYLE: dict[Any, Any] = {
    **sns.axes_style("ticks"),
    **dict.fromkeys(
        [
            "font.size",
            "axes.labelsize",
            "axes.titlesize",
            "xtick.labelsize",
            "ytick.labelsize",
            "legend.fontsize",
        ],
        FONT_SIZE,
    ),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width"], 0.6),
    **dict.fromkeys(["xtick.major.size", "ytick.major.size"], 2.5),
    "font.sans-serif": ["DejaVu Sans"],  # ships with Matplotlib, so figures are alike everywhere
    "axes.spines.top": False,
    "axes.spines.right": False,
    "text.usetex": False,
    "text.parse_math": True,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "racetune",
}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


@contextmanager
def canvas(ax: Axes | None, height: float) -> Iterator[Axes]:
    """The axes given, or new ones a column wide and `height` inches high, with the style in force."""
    with mpl.rc_context(_STYLE):
        yield ax or plt.subplots(figsize=(COLUMN_WIDTH, height), layout="constrained")[1]


def label(text: str, width: int = 28) -> str:
    """A name as plain text, in lines of at most `width` characters."""
    return wrap(text, width, break_long_words=True).replace("$", r"\$")


def text_height(text: str) -> float:
    return LINE_HEIGHT * (text.count("\n") + 1)


def rows_height(labels: Sequence[str]) -> float:
    """The inches that evenly spaced rows need for their labels."""
    return len(labels) * (max(text_height(a) + text_height(b) for a, b in pairwise(labels)) / 2 + 0.04)


def add_caption(ax: Axes, text: str, *, own_figure: bool) -> None:
    """Across the top of a figure of our own, as long names leave the axes narrow; else above the axes."""
    if own_figure:
        figure = root_figure(ax)
        lines = label(text, 60)
        figure.suptitle(lines, fontsize=FONT_SIZE)
        figure.set_figheight(figure.get_figheight() + text_height(lines))
    else:
        ax.set_title(label(text, 60))


def root_figure(ax: Axes) -> Figure:
    figure = ax.get_figure(root=True)
    assert isinstance(figure, Figure)
    return figure


def save_figure(ax: Axes, folder: Path, name: str) -> list[Path]:
    """Write NAME.pdf, NAME.svg and NAME.png, and close the figure."""
    files = {folder / f"{name}.{format}": content for format, content in figure_files(ax, _UNDATED).items()}
    for path, content in files.items():
        write_bytes(path, content)
    return list(files)


def figure_files(ax: Axes, formats: Iterable[str]) -> dict[str, bytes]:
    """The figure in each format, the same bytes each time. It is then closed."""
    figure, files = root_figure(ax), {}
    try:
        with mpl.rc_context(_STYLE), warnings.catch_warnings(record=True) as caught:
            for format in formats:
                content = io.BytesIO()
                figure.savefig(content, format=format, dpi=300, metadata=_UNDATED[format])
                figure.set_layout_engine(None)  # once is enough, and it is most of the time taken
                files[format] = content.getvalue()
    finally:
        plt.close(figure)
    no_glyph = "Some names have characters that the figures' font lacks. Rename them for the figures."
    for text in dict.fromkeys(no_glyph if "Glyph" in str(w.message) else str(w.message) for w in caught):
        warnings.warn(text, stacklevel=2)
    return files
