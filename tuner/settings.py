"""The settings of a race. The defaults are irace's."""

import math
from dataclasses import asdict, dataclass
from numbers import Real
from typing import Any, Literal, get_args

from .._errors import InputError, unknown, whole_number

TestName = Literal["friedman", "t-test", "t-test-bonferroni", "t-test-holm"]
Aggregate = Literal["median", "mean", "best", "worst"]
BoundType = Literal["candidate", "instance"]


@dataclass(frozen=True, kw_only=True)
class Capping:
    """Adaptive capping (Pérez Cáceres et al., 2017), for targets whose cost is their running time.

    Changing `aggregate`, `bound_type` or `after_first_test` brings irace's schedule.
    """

    aggregate: Aggregate = "median"  # of the elites' times
    bound_type: BoundType = "candidate"  # cap the time used so far, or that of each instance
    digits: int = 0  # bounds are rounded up to this many decimals
    penalty: float = 1  # factor for a run that reaches the cutoff: 10 gives PAR10
    capped_costs_cutoff: bool = True
    after_first_test: bool = False  # no elimination by dominance before the first test

    def __post_init__(self) -> None:
        _one_of("capping aggregate", self.aggregate, get_args(Aggregate))
        _one_of("bound type", self.bound_type, get_args(BoundType))
        whole_number("digits", self.digits, 0, 15)
        _check_penalty(self.penalty)


@dataclass(frozen=True, kw_only=True)
class RaceSettings:
    """How races are planned and decided. None leaves the choice to the tuner.

    An option with a default in brackets, a size of a race or a block size brings irace's schedule.
    """

    test: TestName | None = None  # friedman, or t-test with capping or a penalty
    confidence: float = 0.95
    first_test: int | None = None  # blocks before the first test (5)
    each_test: int | None = None  # blocks between tests (1)
    block_size: int = 1  # consecutive instances that stay together
    mu: int | None = None  # instances budgeted for each configuration (5)
    elitist: bool = True  # keep and protect the elites' results
    new_instances: int | None = None  # unseen blocks that open each later race (1)
    elitist_limit: int | None = None  # tests in a row that drop nobody and end a race; 0: no limit (2)
    iterations: int | None = None
    runs_per_iteration: int | None = None
    configurations: int | None = None  # in each race
    min_survivors: int | None = None  # end a race; also the most elites
    soft_restart: bool = True
    soft_restart_threshold: float = 1e-4
    shuffle: bool = True  # the instances
    post_selection: bool = True  # spend the last runs on a race of the finalists
    cutoff: float | None = None  # the time limit that each run is told
    penalty: float | None = None  # the cost is a time, and at the cutoff this many times that: 10 gives PAR10
    capping: Capping | None = None
    min_time: float = 0.01  # reported times are raised to this
    estimation_share: float = 0.05  # of a time budget, for finding out how long a run takes

    def __post_init__(self) -> None:
        if self.test is not None:
            _one_of("test", self.test, get_args(TestName))
        for name, least in _LEAST.items():
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole_number(name, getattr(self, name), least))
        for name in ("confidence", "estimation_share"):
            if positive_number(name, getattr(self, name)) >= 1:
                raise InputError(f"{name} must lie between 0 and 1, not {getattr(self, name)}.")
        positive_number("min_time", self.min_time)
        if self.cutoff is not None:
            positive_number("cutoff", self.cutoff)
        if self.first_test_step % self.steps_between_tests:
            first = self._usual("first_test")
            raise InputError(f"first_test ({first}) must be a multiple of each_test ({self.each_test}).")
        if self.capping and not (self.elitist and self.cutoff):
            raise InputError(
                "Capping needs elitist racing and a cutoff. Set a cutoff, or switch capping off."
            )
        if self.penalty is not None:
            _check_penalty(self.penalty)
            if self.cutoff is None:
                raise InputError("A penalty is for runs that reach the cutoff. Set a cutoff, or drop it.")
            if self.capping and self.capping.penalty not in (1, self.penalty):
                raise InputError(
                    f"The penalty is {self.penalty:g}, but that of the capping is {self.capping.penalty:g}. "
                    "Give only one."
                )

    def describe(self) -> dict[str, Any]:
        """For a store's set-up. An unset penalty is absent, so that stores from before it still match."""
        return {name: value for name, value in asdict(self).items() if (name, value) != ("penalty", None)}

    @property
    def cost_is_time(self) -> bool:
        """Whether these settings say so. `Outcome.is_time` also knows what a run reported."""
        return self.capping is not None or self.penalty is not None

    @property
    def penalty_factor(self) -> float:
        return self.penalty or (self.capping.penalty if self.capping else 1)

    @property
    def test_name(self) -> TestName:
        return self.test or ("t-test" if self.cost_is_time else "friedman")

    @property
    def first_test_step(self) -> int:
        return self._usual("first_test") * self.block_size

    @property
    def steps_between_tests(self) -> int:
        return self._usual("each_test") * self.block_size

    @property
    def budgeted_steps(self) -> int:
        """irace's μ: whole blocks, and no fewer than the first test needs."""
        return max(self.first_test_step, math.ceil(self._usual("mu") / self.block_size) * self.block_size)

    @property
    def leading_steps(self) -> int:
        return self._usual("new_instances") * self.block_size

    @property
    def most_fruitless_tests(self) -> float:
        return (self.elitist and self._usual("elitist_limit")) or math.inf

    @property
    def of_iterated_racing(self) -> list[str]:
        """The options that the user set, and that have their meaning only in irace's schedule."""
        given = {name: getattr(self, name) is not None for name in (*_USUAL, *_SIZES)}
        for name in _ITERATED_CAPPING if self.capping else ():
            given[f"the capping's {name}"] = getattr(self.capping, name) != getattr(Capping, name)
        given |= {"block_size": self.block_size > 1, "elitist=False": not self.elitist}
        return [name for name, is_given in given.items() if is_given]

    @property
    def timeout_cost(self) -> float:
        """What a run that reaches the cutoff costs, under capping or a penalty."""
        return self.cutoff * self.penalty_factor if self.cost_is_time and self.cutoff else -math.inf

    def charged(self, cost: float, bound: float | None, is_time: bool = False) -> float:
        """The cost that counts for a finished run, once the cutoff and its own bound are considered."""
        if not (is_time or self.cost_is_time) or self.cutoff is None or math.isinf(cost):
            return cost
        if cost >= self.cutoff:
            return self.timeout_cost if self.cost_is_time else cost
        capped = bound is not None and cost >= bound
        return self.cutoff if capped and (not self.capping or self.capping.capped_costs_cutoff) else cost

    def rounded_bound(self, time: float, up: bool = True) -> float:
        """To the capping's digits, and at most the cutoff."""
        scale = 10 ** (self.capping.digits if self.capping else _DIGITS_WITHOUT_CAPPING)
        steps = round(time * scale, 9)  # rounded first, or 0.07 would become 0.08
        return min(self.cutoff or math.inf, (max(1, math.ceil(steps)) if up else math.floor(steps)) / scale)

    def _usual(self, name: str) -> int:
        given = getattr(self, name)
        return _USUAL[name] if given is None else given


_DIGITS_WITHOUT_CAPPING = 2
_USUAL = {"first_test": 5, "each_test": 1, "mu": 5, "new_instances": 1, "elitist_limit": 2}
_ITERATED_CAPPING = ("aggregate", "bound_type", "after_first_test")
_SIZES = ("iterations", "runs_per_iteration", "configurations")
_LEAST = {
    "first_test": 1,
    "each_test": 1,
    "block_size": 1,
    "mu": 1,
    "new_instances": 0,
    "elitist_limit": 0,
    "iterations": 1,
    "runs_per_iteration": 1,
    "configurations": 2,
    "min_survivors": 1,
}


def positive_number(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a number above 0, not {value!r}.")
    return float(value)


def _check_penalty(factor: float) -> None:
    if positive_number("penalty", factor) < 1:
        raise InputError(f"penalty must be at least 1, not {factor}.")


def _one_of(kind: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise unknown(kind, value, choices)
