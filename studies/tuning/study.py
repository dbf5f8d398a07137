"""Carries out a tuning from start to finish."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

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
from ...tuner.workers import Backend, Where, backend_of
from ..report.folders import harmless, remove_report
from ..report.origin import Invocation, keep_origin
from .files import write_files
from .measuring import ValidationPlan, measure
from .result import Tuning, keep_answer, load_tuning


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

    def default_folder(self) -> Path:
        job = self.job
        title = f"{self.short_title}_budget{job.budget.amount:.12g}_seed{job.seed}"
        validation = self.validation and self.validation.describe()
        return default_folder(title, [job.setup(), job.budget.amount, validation])


def carry_out(
    study: Study,
    out: str | os.PathLike[str] | None,
    workers: Where,
    progress: Progress,
    same_target: bool = False,
    run_ahead: bool = False,
    report: bool = True,
) -> Tuning:
    folder = None if out is None else user_path(out)
    with backend_of(workers) as backend:
        tuning = _race_and_validate(study, folder, backend, progress, same_target, run_ahead)
    tuning = replace(tuning, _job=study.job, _workers=workers)
    if folder and report:
        with harmless(folder):
            tuning.write_report()
    return tuning


def _race_and_validate(
    study: Study,
    folder: Path | None,
    backend: Backend,
    progress: Progress,
    same_target: bool,
    run_ahead: bool,
) -> Tuning:
    job = study.job
    with (
        open_store(folder, job.setup(), harmless=["target"] if same_target else []) as store,
        runner_of(job, store, backend, progress, run_ahead) as runner,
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


def runner_of(
    job: Job, store: Store, backend: Backend, progress: Progress, run_ahead: bool = False
) -> Runner:
    return Runner(store, job.target, backend.starter(job.target, progress), progress, job.failures, run_ahead)


def _plan(study: Study, folder: Path | None, backend: Backend) -> list[str]:
    job, parameters = study.job, len(study.job.space.free)
    lines = [
        f"Tuning {study.title}",
        *(f"  {label + ':':<12}{text}" for label, text in study.details.items()),
        f"  Space:      {counted(parameters, 'parameter')}; {counted(len(job.instances), 'instance')}",
        f"  Budget:     {job.budget}; sampler {sampler_name(job.sampler)}; {job.settings.test_name} races",
    ]
    if plan := plan_line(job):
        lines.append(f"  Plan:       {plan}")
    if study.validation:
        lines.append(f"  Validation: {study.validation}")
    output = f"output in {folder}" if folder else "nothing is written"
    lines.append(f"  Seed {job.seed}; {backend.describe(job.target)}; {output}")
    return lines
