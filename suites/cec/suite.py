"""The suites and the protocols of their competitions."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np

from ..._errors import InputError, whole_number
from ..kernels.workspace import new_objective
from ..objective import Objective
from ..problem import Problem
from ..suite import ProblemArguments, Suite
from .constants import optimum, packed_constants
from .definitions import AVAILABLE, DEFINITIONS
from .evaluation import evaluate

_BIASES_2022 = (300, 400, 600, 800, 900, 1800, 2000, 2200, 2300, 2400, 2600, 2700)


class Competition(Suite):
    """What the suites share: the box of ±100, and an error of 1e-8 that counts as 0."""

    year: int  # of the functions
    dims = (10, 30, 50, 100)
    supported_dims = (2, 10, 20, 30, 50, 100)
    default_dim = 10
    runs = 51

    def budget(self, dim: int) -> int:
        return 10_000 * dim

    def checkpoints_in(self, dim: int, max_evals: int | None = None) -> tuple[int, ...]:
        dim = self._one_of(self.supported_dims, "dimension", dim)
        budget = self.budget(dim) if max_evals is None else whole_number("max_evals", max_evals, 1)
        return tuple(max(1, point) for point in self._checkpoints(dim, budget))

    def _checkpoints(self, dim: int, budget: int) -> Iterable[int]:
        return (budget * percent // 100 for percent in (1, 2, 3, 5, *range(10, 101, 10)))

    def _bias(self, function: int) -> float:
        return 100.0 * function

    def _problem(self, choice: ProblemArguments) -> Problem:
        function, dim, instance, _, seed = choice
        available = AVAILABLE[self.year]
        if function not in available[dim]:
            dims = ", ".join(str(each) for each in self.supported_dims if function in available[each])
            others = ", ".join(str(each) for each in available[dim] if each in self.functions)
            raise InputError(
                f"{self.name} F{function} has no dimension {dim}. Choose from: {dims}; or, in D = {dim}, "
                f"from the functions {others}."
            )
        return Problem(
            suite=self.name,
            function=function,
            dim=dim,
            instance=instance,
            name=DEFINITIONS[self.year][function].name,
            lower=np.full(dim, -100.0),
            upper=np.full(dim, 100.0),
            bounded=True,
            bias=self._bias(function),
            optimum=optimum(self.year, function, dim),
            max_evals=self.budget(dim),
            target_error=1e-8,
            success_error=1e-8,
            noisy=False,
            seed=seed,
            _new_objective=partial(_objective, self.year, function, dim),
        )


class Cec2014(Competition):
    name = "cec2014"
    title = "CEC'2014"
    year = 2014
    functions = tuple(range(1, 31))


class Cec2017(Competition):
    name = "cec2017"
    title = "CEC'2017"
    year = 2017
    functions = (1, *range(3, 31))
    withdrawn = (2,)

    def check_selection(self, functions: Sequence[int]) -> None:
        if set(functions) == set(range(1, 30)):
            raise InputError(
                f"The functions 1-29 look like the consecutive numbering of CEC'2017, but {self.name} has "
                "that of the organisers' program, where F2 is withdrawn. For the 29 functions give 1,3-30."
            )

    def notes(self, functions: Iterable[int]) -> list[str]:
        chosen = set(functions)
        numbering = (
            "CEC'2017's functions are numbered as in the organisers' program: F1 and F3 to F30. Where a "
            "paper numbers them 1 to 29, its function j is F(j + 1) here, from j = 2 on."
        )
        withdrawn = "F2 of CEC'2017 is the sum of different powers, which was withdrawn as unstable."
        return [numbering] * bool(chosen - {1}) + [withdrawn] * (2 in chosen)


class Cec2024(Cec2017):
    """The competitions of 2024 and 2025 ran on the functions of 2017."""

    name = "cec2024"
    title = "CEC'2017 as run in 2024 and 2025"
    withdrawn = ()
    dims = supported_dims = (30,)
    default_dim = 30
    runs = 25

    def _checkpoints(self, dim: int, budget: int) -> Iterable[int]:
        return (budget * step // 1000 for step in range(1001))

    def notes(self, functions: Iterable[int]) -> list[str]:
        files = "Only the result files of cec2024 are numbered consecutively, as that competition asks."
        return [f"{note} {files}" for note in super().notes(functions)]

    def _function(self, given: object) -> int:
        if given == 2:
            raise InputError(
                f"{self.name} has no function 2: it is numbered as the organisers' program, 1 and 3 to 30. "
                "From j = 2 on, function j of the competition's tables is j + 1 here."
            )
        return super()._function(given)


class Cec2022(Competition):
    name = "cec2022"
    title = "CEC'2022"
    year = 2022
    functions = tuple(range(1, 13))
    dims = (10, 20)
    supported_dims = (2, 10, 20)
    runs = 30

    def budget(self, dim: int) -> int:
        return {10: 200_000, 20: 1_000_000}.get(dim, super().budget(dim))

    def _checkpoints(self, dim: int, budget: int) -> Iterable[int]:
        """floor(budget · D^(k/5 − 3)), in whole numbers: a power in doubles can fall just short of one."""
        counts = range(1, budget + 1)
        return (bisect_right(counts, budget**5 // dim ** (15 - k), key=lambda n: n**5) for k in range(16))

    def _bias(self, function: int) -> float:
        return float(_BIASES_2022[function - 1])


def _objective(year: int, function: int, dim: int, noise_bits: int) -> Objective:
    return new_objective(evaluate, *packed_constants(year, function, dim), noise_bits)
