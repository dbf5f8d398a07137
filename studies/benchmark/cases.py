"""The problems of a benchmark as plain values, and the identity of each run on them."""

from typing import NamedTuple, Self

from ...tuner.runs import Instance
from ...tuner.seeds import generator, run_seed
from ..evaluations import Evaluations
from ..problems import ProblemChoice


class Case(NamedTuple):
    """A problem with its protocol: all that reports need to know of it."""

    suite: str
    dim: int
    function: int
    variant: str
    max_evals: int
    target_error: float
    success_error: float
    has_note: bool  # the suite has something to say about it, such as that its shift is a stand-in

    @classmethod
    def of(cls, choice: ProblemChoice, evaluations: Evaluations | None) -> Self:
        suite, problem = choice.suite, choice.problem()
        max_evals = evaluations.in_dim(choice.dim) if evaluations else problem.max_evals
        protocol = (max_evals, problem.target_error, problem.success_error)
        has_note = bool(suite.notes([choice.function]))
        return cls(suite.name, choice.dim, choice.function, suite.variant, *protocol, has_note)

    def key(self, run: int) -> str:
        """What the store knows a run by, beside the optimiser and the seed."""
        return " ".join(filter(None, [str(self), self.variant, f"run {run}"]))

    def __str__(self) -> str:
        return f"{self.suite} F{self.function} D{self.dim}"


class Task(NamedTuple):
    """What a target is given for one run."""

    choice: ProblemChoice
    run: int
    max_evals: int


def planned_run(choice: ProblemChoice, case: Case, run: int, seed: int) -> tuple[Instance, int]:
    """Where run number `run` is made, and its seed.

    The seed does not depend on the optimiser or on what else is asked, so that nothing is repeated when
    more is asked later. Functions that the protocol starts from the same points share it.
    """
    group = choice.suite.start_group(choice.function)
    instance = Instance(case.key(run), f"{case} (run {run})", Task(choice, run, case.max_evals))
    return instance, run_seed(generator(seed, "benchmark", case.suite, group, case.dim, run))
