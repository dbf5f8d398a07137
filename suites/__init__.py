"""Benchmark functions, with their boxes, optima and protocols."""

from .catalogue import SUITES, get_suite
from .problem import Problem
from .suite import Suite

__all__ = ["SUITES", "Problem", "Suite", "get_suite"]
