"""The driver: what stands between a schedule and whoever makes its runs."""

from .driver import Driver, is_finished

__all__ = ["Driver", "is_finished"]
