"""The critical-difference diagram of Demšar (2006).

Drawn here because scikit-posthocs neither sizes it from the names nor says what its bars cannot show.
"""

from collections.abc import Collection, Mapping
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ..analysis.plan import TESTS
from ..formatting import listed
from ..procedures.all_pairs import PAIR_METHODS
from ..result import Comparison
from .canvas import add_caption, canvas, label, text_height

_BAR_STEP = 0.07
_MOST_LISTED = 12
Pair = tuple[str, str]


def plot_critical_difference(comparison: Comparison, ax: Axes | None = None) -> Axes:
    """Algorithms on the axis of mean ranks. A bar joins neighbours among which no pair is found to differ."""
    block = comparison._block
    analysis, found = block.analysis, block.all_pairs
    names, ranks = analysis.algorithms, list(analysis.test_ranks.values())
    runs, unshown = joined_runs(
        analysis.test_ranks, {(pair.a, pair.b) for pair in found.pairs if pair.better is not None}
    )
    low, high = (1.0, float(len(names))) if max(ranks) <= len(names) else (min(ranks) - 1, max(ranks) + 1)
    overhang = (high - low) / 80
    reach = np.minimum(overhang, np.diff(ranks, prepend=-np.inf, append=np.inf) / 3)  # short of the next line
    bars = [(ranks[first] - reach[first], ranks[last] + reach[last + 1]) for first, last in runs]
    levels = _levels(bars, clearance=3 * overhang)
    texts = [label(f"{name} ({rank:.2f})", 18) for name, rank in zip(names, ranks, strict=True)]
    half = (len(names) + 1) // 2
    left, right = (
        np.array([text_height(t) + 0.05 for t in side]) for side in (texts[:half], texts[half:][::-1])
    )
    rows = np.concatenate([left.cumsum() - left / 2, (right.cumsum() - right / 2)[::-1]])
    top = _BAR_STEP * (max(levels, default=0) + 2)
    depth = top + float(max(left.sum(), right.sum()))  # vertical positions are inches below the axis
    width = found.critical_differences.get(found.method) if analysis.may_claim else None

    is_weighted = analysis.plan.test != "friedman" and analysis.omnibus
    ranked_by = f" ({TESTS[analysis.plan.test]})" if is_weighted else ""
    caption = f"{PAIR_METHODS[found.method]}, α = {analysis.plan.alpha:g} {block.setting}. "
    if not analysis.may_claim:
        caption += f"{TESTS[analysis.plan.test]} does not reject. "
    caption += "Bars join algorithms with no significant difference."
    if unshown:
        caption += f" Nor is there one between: {listed([f'{a} – {b}' for a, b in unshown], _MOST_LISTED)}."
    with canvas(ax, depth + 0.45 + 0.25 * bool(width)) as axes:
        for i, (text, rank) in enumerate(zip(texts, ranks, strict=True)):
            on_left = i < half
            level = top + float(rows[i])
            edge, outwards = (low - 2 * overhang, -1) if on_left else (high + 2 * overhang, 1)
            axes.plot([rank, rank, edge], [0, level, level], color="0.45", linewidth=0.6, clip_on=False)
            axes.annotate(
                text,
                (edge, level),
                (2 * outwards, 0),
                textcoords="offset points",
                ha="right" if on_left else "left",
                va="center",
                annotation_clip=False,
            )
        for bar, level in zip(bars, levels, strict=True):
            axes.hlines(_BAR_STEP * (level + 1), *bar, color="black", linewidth=2.2, zorder=3, clip_on=False)
        bottom = depth
        if width:
            bottom += 0.25
            axes.plot([low, min(high, low + width)], [depth + 0.08] * 2, "k|-", linewidth=0.9, clip_on=False)
            beyond = " (beyond the axis)" * (low + width > high)
            axes.text(low, depth + 0.14, f"CD = {width:.2f}{beyond}", va="top")
        axes.set(xlim=(low, high), ylim=(bottom, 0), yticks=[], xlabel=f"Mean rank{ranked_by}")
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        axes.xaxis.set_ticks_position("top")
        axes.xaxis.set_label_position("top")
        for side, spine in axes.spines.items():
            spine.set_visible(side == "top")
        add_caption(axes, caption, own_figure=ax is None)
    return axes


def joined_runs(
    ranks: Mapping[str, float], differing: Collection[Pair]
) -> tuple[list[tuple[int, int]], list[Pair]]:
    """The maximal runs of neighbours in which no pair differs, and the other pairs that do not differ."""
    names = list(ranks)
    bounds = [-np.inf, *ranks.values(), np.inf]
    runs: list[tuple[int, int]] = []
    last = 0
    for first in range(len(names)):
        reached, last = last, max(last, first)
        while last + 1 < len(names) and not any(
            (a, names[last + 1]) in differing for a in names[first : last + 1]
        ):
            last += 1
        # A bar that ends on a tie in rank would also touch an algorithm that is not in its run.
        stands_clear = bounds[first] < bounds[first + 1] and bounds[last + 1] < bounds[last + 2]
        if last > max(first, reached) and stands_clear:
            runs.append((first, last))
    joined = {pair for first, last in runs for pair in combinations(names[first : last + 1], 2)}
    return runs, [pair for pair in combinations(names, 2) if pair not in joined and pair not in differing]


def _levels(bars: list[tuple[float, float]], clearance: float) -> list[int]:
    """For each bar, the highest level on which it touches no other."""
    ends: dict[int, float] = {}
    levels = []
    for start, end in bars:
        levels.append(next((level for level, taken in ends.items() if taken + clearance < start), len(ends)))
        ends[levels[-1]] = end
    return levels
