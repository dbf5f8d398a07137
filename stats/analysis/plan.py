"""Which analysis to make."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from numbers import Real

from ..._errors import InputError, unknown

TESTS = {"friedman": "Iman-Davenport", "aligned-friedman": "Aligned Friedman", "quade": "Quade"}
"""Each kind of ranking, and the omnibus test that must reject before its post-hoc tests count."""

_SPELLINGS = {"aligned": "aligned-friedman", "bonferroni": "bonferroni-dunn", "bergmann": "bergmann-hommel"}


@dataclass(frozen=True)
class Plan:
    maximize: bool
    alpha: float
    control: str | None
    test: str
    tie_correction: bool
    posthoc: tuple[str, ...]
    all_pairs: tuple[str, ...]
    wilcoxon: str
    sign_test: bool
    drop_ties: bool
    contrasts: bool
    rope: float | None
    """None unless the Bayesian test is wanted."""
    per_problem: bool
    aggregate: str
    floor: float | None

    def __post_init__(self) -> None:
        if not (isinstance(self.alpha, Real) and 0 < self.alpha < 1):
            raise InputError(f"alpha must lie between 0 and 1, such as 0.05, not {self.alpha!r}.")
        if self.rope is not None and not (isinstance(self.rope, Real) and 0 <= self.rope < math.inf):
            raise InputError(f"rope must be a number of at least 0, not {self.rope!r}.")
        if self.floor is not None and not (isinstance(self.floor, Real) and math.isfinite(self.floor)):
            raise InputError(f"floor must be a finite number, such as 1e-8, not {self.floor!r}.")
        if self.floor is not None and self.maximize:
            raise InputError("--floor is for errors, of which lower is better. Leave out it or --maximize.")

    @property
    def direction(self) -> str:
        return f"{'higher' if self.maximize else 'lower'} is better"


def choice(kind: str, given: str, choices: Collection[str]) -> str:
    """The choice that `given` spells, in any letter case and with hyphens, underscores or spaces."""
    name = str(given).strip().lower().replace("_", "-").replace(" ", "-")
    name = _SPELLINGS.get(name, name)
    if name not in choices:
        raise unknown(kind, given, choices)
    return name


def several(kind: str, given: str | Sequence[str], choices: Collection[str]) -> tuple[str, ...]:
    """Choices from a list or from text with commas, each once."""
    words = [word for text in ([given] if isinstance(given, str) else given) for word in text.split(",")]
    return tuple(dict.fromkeys(choice(kind, word, choices) for word in words))
