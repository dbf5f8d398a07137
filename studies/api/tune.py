"""`tune`, for Python callers."""

import logging
import os
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from ..._errors import InputError
from ...tuner.budget import Budget
from ...tuner.failures import OnError
from ...tuner.options import Options, ScheduleName
from ...tuner.progress import Progress, RaceSummary
from ...tuner.samplers import DEFAULT_SAMPLER
from ...tuner.seeds import DEFAULT_SEED
from ...tuner.settings import RaceSettings
from ...tuner.space import Space
from ..tuning.callback import TuningProgress
from ..tuning.failure_summary import warn_of_failures
from ..tuning.given import Initial
from ..tuning.own_targets import OwnInputs, function_study, one_budget
from ..tuning.study import Study, idle_advice
from .tuning import Tuning, tune_and_report

if TYPE_CHECKING:
    from distributed import Client
    from optuna.samplers import BaseSampler

_log = logging.getLogger("racetune")


def tune(
    target: Callable[..., Any],
    space: Space,
    instances: Iterable[Any] | os.PathLike[str] | None = None,
    *,
    budget: int | None = None,
    time_limit: float | None = None,
    time_budget: float | None = None,
    seed: int = DEFAULT_SEED,
    workers: "int | Client | None" = None,
    sampler: "str | BaseSampler" = DEFAULT_SAMPLER,
    out: str | os.PathLike[str] | None = None,
    maximize: bool = False,
    deterministic: bool = False,
    initial: Initial | None = None,
    test_instances: Iterable[Any] | os.PathLike[str] | None = None,
    validation_runs: int | None = None,
    timeout: float | None = None,
    retries: int = 0,
    on_error: OnError = "continue",
    race: RaceSettings | None = None,
    same_target: bool = False,
    run_ahead: bool = False,
    progress: bool = False,
    report: bool = True,
    schedule: ScheduleName | None = None,
    asynchronous: bool = False,
    warm_start: str | os.PathLike[str] | None = None,
    callback: Callable[[TuningProgress], object] | None = None,
) -> Tuning:
    """Find the configuration for which `target(config, instance, seed)` is lowest, by iterated racing.

    Args:
        target: Returns a cost, (cost, time), or a dict with those keys. Parameters named `config`,
            `instance`, `seed` and `bound` (the run's cutoff) are passed by name, and may be left out.
        space: The parameters to tune.
        instances: Any objects, a dict of named ones, or the path of a folder, a list or one; or None.
        budget: The most calls of the target. Give this, `time_limit` or `time_budget`.
        time_limit: Seconds on the clock.
        time_budget: A limit on the sum of the runs' times.
        workers: Processes; all cores by default. With 1 and no `timeout`, the target runs in this process.
            A Dask `Client` makes the runs on its cluster, and stays open.
        out: A folder that keeps every run, and from which the same call resumes. Else nothing is written.
        deterministic: The seed does not matter, so each instance is used once.
        initial: Configurations to start from, besides the space's default: dicts, a DataFrame, an earlier
            `Tuning` or its `elites`, or the path of an output folder, JSON, CSV or irace's table.
        test_instances: Unseen instances, where the winner meets the default or the first of `initial`.
        validation_runs: Runs on each test instance, or without those on each instance; on top of the budget.
        timeout: Seconds after which a run is ended and fails.
        retries: Further attempts at a failed run.
        on_error: "continue" ranks a failed run last; "stop" raises a WorkError.
        race: Options of the races, such as a cutoff, its penalty and capping.
        same_target: Carry on in `out` although the target has changed, because the change is harmless.
        run_ahead: Idle workers start runs that will probably be needed; unused ones are beyond the budget.
        progress: Print the plan, and a line for each race, on standard error.
        report: Write report.html into `out`.
        schedule: "heats" or "iterated" (irace's). By default the sampler and the race's options decide.
        asynchronous: Keep every worker busy. The answer then depends on timing, and not only on the seed.
        warm_start: The output folder of an earlier tuning, from whose runs the search learns for free.
        callback: Called after each run with a `TuningProgress`. If it returns True, the runs under way
            end, and the best so far is returned; with `out`, the same call carries on.
    """
    arguments = locals()
    options = Options.among(arguments, budget=required_budget(budget, time_limit, time_budget))
    return tune_and_warn(
        function_study(target, OwnInputs(space, instances, test_instances), options), progress
    )


def required_budget(budget: int | None, time_limit: float | None, time_budget: float | None) -> Budget:
    limit = one_budget({"budget": budget, "time_limit": time_limit, "time_budget": time_budget})
    if limit is None:
        raise InputError("Say how much to spend: budget=1000 for runs, or time_limit=600 for seconds.")
    return limit


def tune_and_warn(study: Study, progress: bool) -> Tuning:
    tuning = tune_and_report(study, PrintedProgress() if progress else Progress())
    warn_of_failures(tuning.failures, tuning.out)
    if tuning.validation_error:
        _log.warning("%s", tuning.validation_error)
    if tuning.left_workers_idle:
        _log.warning("%s", idle_advice("asynchronous=True"))
    return tuning


class PrintedProgress(Progress):
    """Plain lines, which suit a notebook as well as a log."""

    def say(self, message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    def raced(self, summary: RaceSummary) -> None:
        self.say(
            f"After {summary.runs:,} runs the best is #{summary.best}, with {summary.best_instances} of them"
        )
