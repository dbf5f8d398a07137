"""Real runs on what mattered in a finished tuning."""

from ..._errors import InputError
from ...tuner.job import Job
from ...tuner.progress import Progress
from ...tuner.sensitivity.experiments import Experiment, design
from ...tuner.sensitivity.measurement import Measurement
from ...tuner.store import notes
from ...tuner.workers import backend_of
from ..tuning.result import TuningResult
from ..tuning.study import runner_of, store_of


def measure_tuning(tuning: TuningResult, job: Job, runs: float, progress: Progress) -> Measurement:
    """The runs and their outcome go into the tuning's store, if it has a folder."""
    if not tuning.background.finished:
        raise InputError("Only a finished tuning can be measured. Repeat its command, and let it end.")
    source = tuning.background.source(tuning.default, tuning.best)
    plan = design(job, source, tuning.best, [p.name for p in tuning.by_importance], runs)
    with (
        backend_of(job.options.workers) as backend,
        store_of(job, tuning.out) as store,
        runner_of(job, store, backend, progress, tuning.out) as runner,
    ):
        progress.say(
            f"Measuring {plan}: at most {plan.pairs * plan.configurations:,} runs, on top of the budget"
        )
        kept = Experiment(job, runner, plan, int(runs)).run(source, tuning.best)
        store.write(notes.MEASUREMENT, kept)
        return Measurement(store.get(notes.MEASUREMENT))
