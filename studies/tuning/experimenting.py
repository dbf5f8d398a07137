"""Real runs on what mattered in a finished tuning."""

from ..._errors import InputError
from ...tuner.job import Job
from ...tuner.progress import Progress
from ...tuner.sensitivity.experiments import PHASE, Experiment, design
from ...tuner.sensitivity.measurement import Measurement
from ...tuner.store import open_store
from ...tuner.workers import Where, backend_of
from ..report.tuning.findings import by_importance
from .result import Tuning
from .study import runner_of


def measure_tuning(
    tuning: Tuning, job: Job, runs: float, workers: Where, progress: Progress, same_target: bool = False
) -> Measurement:
    """The runs and their outcome go into the tuning's store, if it has a folder."""
    if not tuning.background.finished:
        raise InputError("Only a finished tuning can be measured. Repeat its command, and let it end.")
    source = tuning.background.source(tuning.default, tuning.best)
    plan = design(job, source, tuning.best, [p.name for p in by_importance(tuning)], runs)
    with (
        backend_of(workers) as backend,
        open_store(tuning.out, job.setup(), harmless=["target"] if same_target else []) as store,
        runner_of(job, store, backend, progress) as runner,
    ):
        progress.say(
            f"Measuring {plan}: at most {plan.entries * plan.configurations:,} runs, on top of the budget"
        )
        kept = Experiment(job, runner, plan, int(runs)).run(source, tuning.best)
        store.keep(PHASE, kept)
        return Measurement(store.note(PHASE))
