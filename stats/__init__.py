"""From a table of results to tests, tables and figures."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .comparison import compare
    from .competitions.scores import Scores
    from .competitions.scoring import score
    from .reading.sources import read_trials
    from .result import Comparison

__all__ = ["Comparison", "Scores", "compare", "read_trials", "score"]
_HOMES = {
    "Scores": ".competitions.scores",
    "read_trials": ".reading.sources",
    "score": ".competitions.scoring",
}


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the tests and tables of this package can be had without pandas.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES.get(name, ".comparison"), __name__), name)
