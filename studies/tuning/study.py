"""Runs a tuning from start to finish."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from ..._errors import WorkError
from ..._paths import user_path
from ...stats.formatting import counted
from ...tuner.job import Job
from ...tuner.progress import Progress
from ...tuner.racing.iterated import IteratedRace
from ...tuner.racing.outline import plan_line
from ...tuner.runner import Runner
from ...tuner.samplers import sampler_name
from ...tuner.space import Configuration
from ...tuner.store import Store, default_folder, open_store
from ...tuner.workers import Backend, backend_of
from ..origin import Invocation, keep_origin
from ..output_folder import remove_report
from .files import write_files
from .result import TuningResult, keep_answer, load_tuning
from .validating import ValidationPlan, measure


@dataclass(frozen=True)
class Study:
    job: Job
    title: str  # what is tuned on what
    short_title: str  # the same for a folder's name
    validation: ValidationPlan | None = None
    notes: Sequence[str] = ()  # what the results must mention
    own_target: bool = False  # a user's, as against a built-in optimiser
    arguments: Callable[[Configuration], str] | None = None  # a configuration as the program receives it
    details: Mapping[str, str] = field(default_factory=dict)  # further lines of the plan, by label
    invocation: Invocation | None = None  # the command that asked for it

    def with_options(self, **changes: Any) -> Self:
        return replace(self, job=replace(self.job, options=replace(self.job.options, **changes)))

    def default_folder(self) -> Path:
        job = self.job
        title = f"{self.short_title}_budget{job.options.budget.amount:.12g}_seed{job.options.seed}"
        validation = self.validation and self.validation.describe()
        return default_folder(title, [job.setup(), job.options.budget.amount, validation])


def run_study(study: Study, progress: Progress) -> TuningResult:
    job, options = study.job, study.job.options
    folder = None if options.out is None else user_path(options.out)
    with (
        backend_of(options.workers) as backend,
        store_of(job, folder) as store,
        runner_of(job, store, backend, progress) as runner,
    ):
        race = IteratedRace(job, runner)
        for line in _plan(study, folder, backend):
            progress.say(line)
        store.keep(
            "study", {"title": study.title, "notes": list(study.notes), "own_target": study.own_target}
        )
        keep_origin(store, study.invocation)
        if folder:
            remove_report(folder)
        race.run()
        keep_answer(store, race, study.validation and study.validation.default, study.arguments)
        write_files(tuning := load_tuning(store, folder))  # safe, whatever becomes of the validation
        if tuning.usage and backend.count > 1:
            progress.say(str(tuning.usage))
        if study.validation:
            try:
                measure(study.validation, job, race.elites_by_race, runner)
            except WorkError as error:
                return replace(
                    tuning, validation_error=f"The tuning is done, but its validation is not. {error}"
                )
            write_files(tuning := load_tuning(store, folder))
    return tuning


def store_of(job: Job, folder: Path | None) -> AbstractContextManager[Store]:
    return open_store(folder, job.setup(), harmless=["target"] if job.options.same_target else [])


def runner_of(job: Job, store: Store, backend: Backend, progress: Progress) -> Runner:
    options = job.options
    start = backend.starter(job.target, progress)
    return Runner(store, job.target, start, progress, options.failures, options.run_ahead)


def _plan(study: Study, folder: Path | None, backend: Backend) -> list[str]:
    job, options, parameters = study.job, study.job.options, len(study.job.space.free)
    lines = [
        f"Tuning {study.title}",
        *(f"  {label + ':':<12}{text}" for label, text in study.details.items()),
        f"  Space:      {counted(parameters, 'parameter')}; {counted(len(job.instances), 'instance')}",
        f"  Budget:     {options.budget}; sampler {sampler_name(options.sampler)}; {options.race.test_name} races",
    ]
    if plan := plan_line(job):
        lines.append(f"  Plan:       {plan}")
    if study.validation:
        lines.append(f"  Validation: {study.validation}")
    output = f"output in {folder}" if folder else "nothing is written"
    lines.append(f"  Seed {job.options.seed}; {backend.describe(job.target)}; {output}")
    return lines
