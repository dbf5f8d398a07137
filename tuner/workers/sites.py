"""Where a command's runs are made: on this machine, or on a Dask cluster."""

import sys
from collections.abc import Callable
from importlib.util import find_spec
from typing import TYPE_CHECKING, Self, TypeAlias, cast

from ..._errors import InputError, unknown
from ...stats.formatting import counted
from ..progress import Progress
from ..runs import Target
from . import local_workers, worker_count
from .base import Workers

if TYPE_CHECKING:
    from distributed import Client

Where: TypeAlias = "int | Site | Client | None"  # a number of local workers, or None for all cores

QUEUES = ("slurm", "sge", "pbs", "htcondor", "lsf")


class Site:
    """This machine. Studies enter a site, perhaps one inside another; the last to leave releases it."""

    def __init__(self, count: int) -> None:
        self.count = count  # runs at a time, as far as is known

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        pass

    def describe(self, target: Target | None = None) -> str:
        return counted(1 if target and target.needs_calling_thread else self.count, "worker")

    def starter(self, target: Target, progress: Progress) -> Callable[[], Workers]:
        """What a Runner calls once it has a run to make."""
        return lambda: local_workers(target, self.count)


def site_of(where: Where) -> Site:
    if isinstance(where, Site):
        return where
    if "distributed" in sys.modules and isinstance(where, sys.modules["distributed"].Client):
        from .dask_sites import GivenClient

        return GivenClient(cast("Client", where))
    return Site(worker_count(cast("int | None", where)))


def chosen_site(workers: int | None, scheduler: str | None, cluster: str | None) -> Where:
    """From the flags --workers, --scheduler and --cluster. Nothing is contacted before the first run."""
    if scheduler is not None and cluster is not None:
        raise InputError("--scheduler uses a running cluster, and --cluster starts one. Give only one.")
    if scheduler is not None:
        if workers is not None:
            raise InputError("--scheduler uses all the workers of its cluster. Drop --workers.")
        _require("--scheduler", "distributed")
        from .dask_sites import RunningScheduler

        return RunningScheduler(scheduler)
    if cluster is not None:
        if cluster.lower() not in QUEUES:
            raise unknown("--cluster", cluster, QUEUES)
        _require("--cluster", "distributed", "dask_jobqueue")
        from .job_queues import JobQueue

        return JobQueue(cluster.lower(), None if workers is None else worker_count(workers))
    return workers


def _require(flag: str, *modules: str) -> None:
    if missing := [module for module in modules if find_spec(module) is None]:
        raise InputError(
            f'{flag} needs Dask, and {missing[0]} is not installed. Run: pip install "racetune[dask]"'
        )
