"""Optimisers: operators, local searches, the memetic algorithms and their rivals."""

from .algorithm import Algorithm
from .catalogue import ALGORITHMS, get_algorithm
from .minimizing import minimize
from .settings import Setting
from .solving import solve
from .trace import Trace

__all__ = ["ALGORITHMS", "Algorithm", "Setting", "Trace", "get_algorithm", "minimize", "solve"]
