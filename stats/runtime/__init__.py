"""Run-time measures: how many evaluations an optimiser needs to reach each error, as BBOB reports them."""

from .measures import Ert, ert, runtime_ecdf, simulated_restarts
from .reference import best_2009, ert_ratio, loss_ratios
from .trials import Trials

__all__ = [
    "Ert",
    "Trials",
    "best_2009",
    "ert",
    "ert_ratio",
    "loss_ratios",
    "runtime_ecdf",
    "simulated_restarts",
]
