"""Starts Dask workers as the jobs of a batch system, with the user's own dask-jobqueue configuration."""

import asyncio
import logging
import math
import time
from contextlib import suppress
from typing import Any

import dask.config
from dask.utils import parse_timedelta
from dask_jobqueue.htcondor import HTCondorCluster
from dask_jobqueue.lsf import LSFCluster
from dask_jobqueue.pbs import PBSCluster
from dask_jobqueue.sge import SGECluster
from dask_jobqueue.slurm import SLURMCluster
from distributed import Client, Security

from ..._errors import InputError, WorkError
from ...stats.formatting import counted
from ..progress import Progress
from .dask_backends import DaskBackend
from .dask_link import POLL_SECONDS

_CLUSTERS = {
    "slurm": SLURMCluster,
    "sge": SGECluster,
    "pbs": PBSCluster,
    "htcondor": HTCondorCluster,
    "lsf": LSFCluster,
}
_log = logging.getLogger("racetune")


class JobQueue(DaskBackend):
    """Keeps enough jobs in the queue for `workers` runs at a time; one job if that is None."""

    def __init__(self, queue: str, workers: int | None) -> None:
        self._queue = queue
        needed = ["cores", "memory", *(["disk"] if queue == "htcondor" else [])]
        if missing := [name for name in needed if not self._setting(name)]:
            raise InputError(
                f"--cluster {queue} needs the size of a job. Set "
                f"{' and '.join(f'jobqueue.{queue}.{name}' for name in missing)} in your Dask "
                "configuration, such as ~/.config/dask/jobqueue.yaml."
            )
        cores = self._setting("cores")
        if not isinstance(cores, int) or cores < 1:
            raise InputError(f"jobqueue.{queue}.cores is {cores!r}. Set it to a whole number above 0.")
        self._jobs = math.ceil((workers or 1) / cores)
        name = f"{counted(self._jobs, f'{queue} job')} of {counted(cores, 'core')}"
        super().__init__(name, self._jobs * cores)

    def _setting(self, name: str) -> Any:
        return dask.config.get(f"jobqueue.{self._queue}.{name}", None)

    def _connect(self, progress: Progress) -> Client:
        self._quieten()
        cluster = self._new_cluster()
        self._resources.callback(_close, cluster)
        progress.say(f"Submitting {self._name}; the scheduler is at {cluster.scheduler_address}.")
        try:
            cluster.sync(self._fill, cluster)
        except (OSError, RuntimeError, ValueError) as error:
            raise WorkError(self._not_submitted(error)) from None
        upkeep = asyncio.run_coroutine_threadsafe(self._replace_lost_jobs(cluster), cluster.loop.asyncio_loop)
        self._resources.callback(upkeep.cancel)
        return self._own_client(cluster.scheduler_address)

    def _new_cluster(self) -> Any:
        # Dask's own default would show the dashboard to the whole network.
        options = {"dashboard_address": "127.0.0.1:0"} | (self._setting("scheduler-options") or {})
        try:
            security = Security()
            return _CLUSTERS[self._queue](
                scheduler_options=options,
                security=security if security.require_encryption else None,
                silence_logs=False,
            )
        except (OSError, RuntimeError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot start a {self._queue} cluster: {_one_line(error)}. "
                f"Check jobqueue.{self._queue} in your Dask configuration."
            ) from None

    async def _fill(self, cluster: Any) -> None:
        """Unlike `cluster.scale`, this raises when the queue refuses a job."""
        while len(cluster.worker_spec) < self._jobs:
            cluster.worker_spec.update(cluster.new_worker_spec())
        await cluster

    async def _replace_lost_jobs(self, cluster: Any) -> None:
        """By hand: dask-jobqueue does not notice the end of a job that has several processes."""
        patience = parse_timedelta(dask.config.get("distributed.deploy.lost-worker-timeout"))
        last_seen: dict[str, float] = {}
        while True:
            await asyncio.sleep(POLL_SECONDS)
            names = {str(worker.name) for worker in cluster.scheduler.workers.values()}
            alive = (names | {name.rpartition("-")[0] for name in names}) & cluster.worker_spec.keys()
            now = time.monotonic()
            last_seen |= dict.fromkeys(alive, now)
            lost = [job for job, seen in last_seen.items() if now - seen > patience]
            if not lost:
                continue
            for job in lost:
                del last_seen[job], cluster.worker_spec[job]
            try:
                await cluster  # cancels what is left of them
                await self._fill(cluster)
            except (OSError, RuntimeError, ValueError) as error:
                _log.warning("%s", self._not_submitted(error))
                refused = [name for name, job in cluster.workers.items() if job.job_id is None]
                last_seen |= dict.fromkeys(refused, now)  # to be tried again

    def _not_submitted(self, error: Exception) -> str:
        return (
            f"Cannot submit a job to {self._queue}: {_one_line(error)}. Run this on a machine that may "
            f"submit jobs, and check jobqueue.{self._queue} in your Dask configuration."
        )


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".")


def _close(cluster: Any) -> None:
    with suppress(AssertionError):  # Dask's last check trips over jobs that it has cancelled
        cluster.close()
