import math

import numpy as np
import pytest

from racetune.algorithms.box import Box
from racetune.algorithms.python_objective import PythonObjective
from racetune.algorithms.run import new_run


@pytest.fixture
def run_on():
    """Makes a run of a Python function on [low, high]^dim, for calling kernels directly."""
    alive = []

    def make(function, dim, low=0.0, high=1.0, max_evals=10**6, seed=1):
        stop = np.zeros(1, np.int8)
        alive.append(PythonObjective(function, dim, stop))
        box = Box(np.full(dim, low), np.full(dim, high), True)
        limits = {"max_evals": max_evals, "target": -math.inf, "starts": np.empty((0, dim))}
        return new_run(alive[-1].__enter__(), box, seed=seed, stop=stop, **limits)

    yield make
    for objective in alive:
        objective.__exit__()
