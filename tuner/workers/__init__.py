"""Where runs are made."""

from ..._errors import whole_number
from ..runs import Target
from .base import Workers
from .local import CallingThread, Threads

__all__ = ["Workers", "local_workers", "worker_count"]


def worker_count(requested: int | None) -> int:
    """The number asked for, or else the cores that this process may use."""
    if requested is not None:
        return whole_number("workers", requested, 1, 4096)
    from loky import cpu_count  # heeds affinity and container limits, unlike os.cpu_count

    return cpu_count()


def local_workers(target: Target, count: int) -> Workers:
    return CallingThread(target) if target.needs_calling_thread else Threads(target, count)
