"""Dask clusters as backends. One connection serves all the studies of a command."""

import logging
import re
import warnings
from abc import abstractmethod
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, Self

from distributed import Client
from distributed.versions import VersionMismatchWarning

from ..._errors import InputError, WorkError
from ..progress import Progress
from ..runs import Target
from ..targets.calling import error_text
from ..targets.pickling import pickled
from .base import Backend, Workers
from .dask_host import versions
from .dask_link import CLOSING_SECONDS, Link
from .dask_workers import DaskWorkers

_ADDRESS = re.compile(r"(\w+://)?[^\s/]+:(?P<port>\d{1,5})")


class DaskBackend(Backend):
    def __init__(self, name: str, count: int = 1) -> None:
        super().__init__(count)
        self._name = name
        self._client: Client | None = None
        self._resources = ExitStack()
        self._entered = 0

    def __enter__(self) -> Self:
        self._entered += 1
        return self

    def __exit__(self, *error: object) -> None:
        self._entered -= 1
        if not self._entered:
            self._client = None
            self._resources.close()

    def describe(self, target: Target | None = None) -> str:
        return self._name

    def starter(self, target: Target, progress: Progress) -> Callable[[], Workers]:
        packed = pickled(target)  # now, before it is prepared and holds processes

        def start() -> Workers:
            self._client = self._client or self._connect(progress)
            workers = DaskWorkers(Link(self._client, packed, self._check), target, progress)
            self.count = max(self.count, workers.count)
            return workers

        return start

    @abstractmethod
    def _connect(self, progress: Progress) -> Client: ...

    def _check(self) -> None:
        """Raise if it is known that no worker will join any more."""

    def _quieten(self) -> None:
        """Dask logs tracebacks for what we report in a line."""
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            self._resources.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)

    def _own_client(self, address: str) -> Client:
        with warnings.catch_warnings(action="ignore", category=VersionMismatchWarning):  # we check them
            client = Client(address, set_as_default=False, name="racetune")
        self._resources.callback(_close, client)
        return client


class GivenClient(DaskBackend):
    """The caller's own client, which stays open."""

    def __init__(self, client: Client) -> None:
        if client.asynchronous or client.status != "running" or client.scheduler is None:
            raise InputError("The Dask client is closed or asynchronous. Pass an open Client(address).")
        super().__init__(f"the Dask cluster at {client.scheduler.address}")
        self._given = client

    def _connect(self, progress: Progress) -> Client:
        return self._given


class RunningScheduler(DaskBackend):
    def __init__(self, address: str) -> None:
        match = _ADDRESS.fullmatch(address)
        if not match or int(match["port"]) > 65535:
            raise InputError(f'--scheduler "{address}" is no address. Write it as in tcp://HOST:8786.')
        super().__init__(f"the Dask cluster at {address}")
        self._address = address

    def _connect(self, progress: Progress) -> Client:
        progress.say(f"Connecting to {self._address}.")
        self._quieten()
        try:
            client: Any = self._own_client(self._address)
            packages = client.sync(client.scheduler.versions)["packages"]
        except (OSError, ValueError, TypeError, RuntimeError, ImportError) as error:
            raise WorkError(
                f"Cannot reach a Dask scheduler at {self._address} ({error_text(error)}). Check the "
                "address, that `dask scheduler` runs there, and for tls:// your Dask configuration."
            ) from None
        if packages["distributed"] != (ours := versions()["distributed"]):
            raise InputError(
                f"The scheduler at {self._address} has distributed {packages['distributed']}, and this "
                f"machine has {ours}. Install the same version on both."
            )
        return client


def _close(client: Client) -> None:
    with suppress(OSError):  # the scheduler is gone
        client.close(timeout=CLOSING_SECONDS)
