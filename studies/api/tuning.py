"""A tuning's result with its report, and the way from a study to both."""

import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Self

from ..._errors import InputError
from ..._paths import user_path
from ...stats.tables import render
from ...tuner.job import Job
from ...tuner.progress import Progress
from ...tuner.sensitivity.measurement import Measurement
from ...tuner.store import read_store
from ..output_folder import harmless
from ..tuning.result import TuningResult, load_tuning
from ..tuning.study import Study, run_study
from ..tuning.summary import values_table, warning_lines
from .measuring import measure_tuning

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Tuning(TuningResult):
    """What `tune` returns.

    In `elites` and `runs`, a parameter named like one of the other columns gets the prefix `param_`.
    """

    _job: Job | None = None  # for `measure`

    @classmethod
    def of(cls, result: TuningResult, job: Job | None = None) -> Self:
        return cls(**{field.name: getattr(result, field.name) for field in fields(TuningResult)}, _job=job)

    def measure(self, runs: int) -> Measurement:
        """Spend up to `runs` real runs on the ablation and on sweeps round the winner; renew the report."""
        if self._job is None:
            raise InputError("This result has no target to run. Only a result of `tune` can be measured.")
        measurement = measure_tuning(self, self._job, runs, Progress())
        vars(self).update(measurement=measurement)
        if self.out:
            with read_store(self.out) as store:
                now = load_tuning(store, self.out)
            vars(self).update(failures=now.failures, output=now.output, background=now.background)
            with harmless(self.out):
                self.write_report()
        return measurement

    def figure(self, name: str) -> "Figure":
        """A figure of the report, such as "importance", by the name of its file."""
        from ..report.tuning.page import tuning_figure  # Matplotlib is slow to import

        return tuning_figure(self, name)

    def write_report(self, folder: str | os.PathLike[str] | None = None) -> Path:
        """Write report.html with its figures and tables, by default into `out`."""
        from ..report.tuning.page import tuning_page
        from ..report.writing import write_page

        if (target := folder or self.out) is None:
            raise InputError('This tuning has no output folder. Name one, as in write_report("my-report").')
        return write_page(tuning_page(self), user_path(target))

    def _repr_html_(self) -> str:
        unfinished = [] if self.finished else ["This tuning is unfinished: these are the values so far."]
        tables = self.paper.parts() if self.paper else []
        return render([*unfinished, *warning_lines(self), values_table(self), *tables], "html")


def tune_and_report(study: Study, progress: Progress) -> Tuning:
    tuning = Tuning.of(run_study(study, progress), study.job)
    if tuning.out and study.job.options.report:
        with harmless(tuning.out):
            tuning.write_report()
    return tuning
