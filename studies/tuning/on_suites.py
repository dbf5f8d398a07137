"""Tuning a built-in optimiser on benchmark suites: the main job."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._errors import InputError, whole_number
from ...algorithms import Algorithm, get_algorithm, solve
from ...tuner.budget import Budget
from ...tuner.job import Job
from ...tuner.options import Options
from ...tuner.runs import Instance, Result, Run, Stop, Target
from ..evaluations import Evaluations
from ..problems import ProblemChoice, choose_problems, describe_problems, open_suites, suite_notes
from .given import given_configurations
from .optimiser_space import default_settings, optimiser_space
from .rivals import WORST_ERROR, Rivals, run_number
from .study import Study
from .validating import ValidationPlan

DEFAULT_ALGORITHM = "rma-ls-cma"
_BUDGET_PER_VALIDATION_RUN = 200


@dataclass(frozen=True)
class OptimiserTarget(Target):
    """The cost is the final error, raised to the protocol's target so that solved runs tie."""

    algorithm: Algorithm
    evaluations: Evaluations | None
    example: ProblemChoice  # its suite is compiled before the workers start

    compiles = True

    def identity(self) -> dict[str, Any]:
        given = self.evaluations
        max_evals = given and (str(given) if given.per_dim else given.number)
        return {"algorithm": self.algorithm.name, "max_evals": max_evals}

    def preparation(self) -> str | None:
        if self.algorithm.is_compiled():
            return None
        return f"Compiling {self.algorithm.label} and the functions: under a minute, and only once."

    def prepare(self) -> None:
        self.algorithm.compile()
        self.example.compile()

    def prepare_for(self, instance: Instance) -> None:
        instance.value.compile()

    def run(self, run: Run, stop: Stop) -> Result:
        choice: ProblemChoice = run.instance.value
        problem = choice.problem(run_number(choice, run.seed))
        try:
            outcome = solve(
                problem,
                self.algorithm,
                run.candidate.config,
                max_evals=self.evaluations and self.evaluations.in_dim(problem.dim),
                seed=run.seed,
                stop=stop.flag,
            )
        except InputError as error:  # settings that are valid one by one, but not together
            return Result(failure=str(error))
        where = {
            "suite": problem.suite,
            "function": problem.function,
            "dim": problem.dim,
            "instance": problem.instance,
        }
        cost = min(max(outcome.error, problem.target_error), WORST_ERROR)
        return Result(cost, details=where | {"evaluations": outcome.nfev})


@dataclass(frozen=True, kw_only=True)
class SuiteChoices:
    """What the command line says about the optimiser and its problems."""

    suites: Sequence[str]
    algorithm: str = DEFAULT_ALGORITHM
    dims: Sequence[int] | None = None
    functions: Sequence[int] | None = None
    evaluations: Evaluations | None = None
    test_suite: str | None = None
    shifts: str | None = None
    parameters_file: str | None = None
    changes: Sequence[str] = ()
    against: Sequence[Any] | None = None  # by default, the rivals of the algorithm's paper


def suite_study(choices: SuiteChoices, options: Options) -> Study:
    algorithm = get_algorithm(choices.algorithm)
    space = optimiser_space(algorithm, choices.parameters_file, choices.changes)
    initial = given_configurations(options.initial, space)
    training, testing = _problems(choices)
    each = choices.evaluations
    if each:
        each.in_dim(max(choice.dim for choice in training))  # refuses too many, before any run
    target = OptimiserTarget(algorithm, each, training[0])
    job = Job(target=target, space=space, instances=_instances(training), options=options, initial=initial)
    if (validation_runs := options.validation_runs) is None:
        validation_runs = _usual_validation_runs(options.budget, (testing or training)[0].suite.runs)
    validation = None
    if whole_number("The number of validation runs", validation_runs, 0):
        default = default_settings(algorithm, space)
        validation = ValidationPlan(
            _instances(testing or training), validation_runs, default, unseen=bool(testing)
        )
    evaluations = f", {each.number:,}{'·D' * each.per_dim} evaluations a run" if each else ""
    suites = "+".join(dict.fromkeys(choice.suite.name for choice in training))
    dims = "+".join(map(str, sorted({choice.dim for choice in training})))
    return Study(
        job,
        title=f"{algorithm.label} on {describe_problems(training)}{evaluations}",
        short_title=f"{algorithm.name}_{suites}_d{dims}",
        validation=validation,
        notes=suite_notes(training + testing),
        rivals=Rivals.asked(choices.against, algorithm.name, validation, each),
    )


def _problems(choices: SuiteChoices) -> tuple[list[ProblemChoice], list[ProblemChoice]]:
    """Those to tune on, and those of the test suite that are not among them."""
    tuned_on = {suite.name for suite in open_suites(choices.suites)}
    test_names = [suite.name for suite in open_suites(filter(None, [choices.test_suite]))]
    suites = open_suites([*choices.suites, *test_names], choices.shifts)
    training = choose_problems([s for s in suites if s.name in tuned_on], choices.dims, choices.functions)
    dims = sorted({choice.dim for choice in training})
    testing = choose_problems([s for s in suites if s.name in test_names], dims, None)
    testing = [choice for choice in testing if choice not in training]
    if test_names and not testing:
        raise InputError(
            f"The tuning sees all of {test_names[0]}. Test on another suite, or tune on fewer functions."
        )
    return training, testing


def _instances(problems: Sequence[ProblemChoice]) -> list[Instance]:
    several = len({choice.suite.name for choice in problems}) > 1
    return [
        Instance(
            key=f"{choice} {choice.suite.variant}".strip(),
            name=str(choice),
            value=choice,
            family=f"{choice.dim} ({choice.suite.name})" if several else str(choice.dim),
        )
        for choice in problems
    ]


def _usual_validation_runs(budget: Budget, protocol_runs: int) -> int:
    """The protocol's, or fewer where that would dwarf the budget."""
    if budget.unit != "runs":
        return protocol_runs
    return min(protocol_runs, max(3, int(budget.amount) // _BUDGET_PER_VALIDATION_RUN))
