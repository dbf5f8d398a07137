"""The test phase alone: given configurations on the test instances, with no tuning."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from ..._errors import InputError
from ...stats.formatting import counted
from ...tuner.progress import Progress
from ...tuner.records import ValidationRecord
from ...tuner.space import Configuration
from ...tuner.store import Phase, default_folder
from ...tuner.workers import backend_of
from .files import write_test_results
from .given import given_configurations
from .penalties import validation_runs
from .result import failures_in
from .study import Study, runner_of, store_of
from .validating import measure_configurations
from .validation import Validation


@dataclass(frozen=True, eq=False)
class Tested:
    configurations: dict[str, Configuration]  # by label, in the order of the file
    validation: Validation
    failures: pd.DataFrame
    out: Path

    def to_dict(self) -> dict[str, Any]:
        return {
            "configurations": self.configurations,
            "test": self.validation.to_dict(),
            "failures": len(self.failures),
            "out": str(self.out),
        }


class OnlyTest:
    def __init__(self, study: Study, file: str) -> None:
        job = study.job
        if study.validation is None or not study.validation.unseen:
            raise InputError(
                "--only-test needs test instances, and at least one run on each. Add --test-instances."
            )
        self._study, self._plan = study, study.validation
        self._configs = given_configurations(file, job.space)
        if not self._configs:
            raise InputError(f"{file} has nothing to test. Give it a row of values.")
        for number, config in enumerate(self._configs, 1):
            if job.space.forbids(config):
                raise InputError(f"{file}: Configuration {number} is forbidden. Remove it, or the rule.")
        self._setup = {part: job.setup()[part] for part in ("target", "space", "seed", "race", "retries")} | {
            "job": "test",
            "instances": [instance.describe() for instance in self._plan.instances],
            "configurations": self._configs,
        }

    def default_folder(self) -> Path:
        title = f"{self._study.short_title}_test_seed{self._study.job.options.seed}"
        return default_folder(title, [self._setup, self._plan.runs])

    def run(self, folder: Path, progress: Progress) -> Tested:
        job, plan = self._study.job, self._plan
        with (
            backend_of(job.options.workers) as backend,
            store_of(job, folder, setup=self._setup) as store,
            runner_of(job, store, backend, progress, folder) as runner,
        ):
            progress.say(
                f"Testing {counted(len(self._configs), 'configuration')} of {self._study.title} on "
                f"{counted(len(plan.instances), 'instance')}; seed {job.options.seed}; output in {folder}"
            )
            contestants = {f"#{candidate.id}": candidate for candidate in store.candidates(self._configs)}
            rows = measure_configurations(
                contestants, plan, (job.options.seed, Phase.VALIDATION.value), job.options.race, runner
            )
            failures = failures_in(store, plan.instances)
            ids = {label: candidate.id for label, candidate in contestants.items()}
            record = ValidationRecord(True, list(plan.instances), rows)
            runs = validation_runs(record, ids, store.runs(), job.options.race)
        validation = Validation(
            runs, job.options.maximize, unseen=True, default_won=False, settings=job.options.race
        )
        write_test_results(folder, validation, failures)
        configurations = {label: candidate.config for label, candidate in contestants.items()}
        return Tested(configurations, validation, failures, folder)
