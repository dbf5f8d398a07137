"""Keeps a second writer out of an output folder, whichever machine it is on."""

import errno
import logging
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLease, Timeout

from ..._errors import InputError
from .errors import without_locks
from .mounts import mount_of

LEASE_SECONDS = 30.0  # every version must use the same, or filelock refuses the other's lease
_RENEWALS = 15  # in that time
_log = logging.getLogger("racetune")


@contextmanager
def locked(folder: Path, patience: float) -> Iterator[threading.Event | None]:
    """Another writer is waited for, up to `patience` seconds.

    A network file system may keep a lock to one machine, and not say so. There a lease is taken too: a file
    that its holder keeps touching. The event is then set if the lease is lost.
    """
    lost = None
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            # The system frees this one when a process dies.
            held.enter_context(FileLock(folder / ".lock", timeout=patience, fallback_to_soft=False))
            # The machine that exports the folder sees a local disk, and others' leases on it.
            if mount_of(folder.resolve()).is_remote or (folder / ".lease").exists():
                lost = threading.Event()
                held.callback(_lease(folder, patience, lost).release)
        except Timeout:
            raise InputError(
                f"Another process is working in {folder}. Wait for it, or choose another folder."
            ) from None
        except OSError as error:
            if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise without_locks(folder) from None
            raise InputError(
                f"Cannot write to {folder}: {error.strerror}. Choose another output folder."
            ) from None
        yield lost


def _lease(folder: Path, patience: float, lost: threading.Event) -> SoftFileLease:
    renewal = LEASE_SECONDS / _RENEWALS
    lease = SoftFileLease(
        folder / ".lease",
        lease_duration=LEASE_SECONDS,
        heartbeat_interval=renewal,
        on_compromise=lambda _: lost.set(),
    )
    try:
        lease.acquire(timeout=max(patience, renewal))
    except Timeout:
        _log.warning(
            "A process on another machine has %s. Waiting %g s to see whether it is still alive.",
            folder,
            LEASE_SECONDS,
        )
        lease.acquire(timeout=LEASE_SECONDS + renewal)
    return lease
