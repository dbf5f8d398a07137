import math

import numpy as np
import pytest
from scipy import optimize

from racetune import minimize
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


@pytest.fixture
def visited():
    """Gives the points that `minimize` evaluates, in order."""

    def points_of(algorithm, function, bounds, max_evals, options=None, **arguments):
        points = []
        arguments |= {"algorithm": algorithm, "max_evals": max_evals, "options": options}
        minimize(lambda x: points.append(x) or function(x), bounds, **arguments)
        return np.array(points)

    return points_of


@pytest.fixture
def scipy_simplex():
    """Gives the first points that SciPy's Nelder-Mead evaluates, from a simplex with edges along the axes."""

    def points_of(function, x0, edge, count):
        points, simplex = [], np.vstack([x0, x0 + edge * np.eye(len(x0))])
        options = {"initial_simplex": simplex, "maxfev": count, "xatol": 0, "fatol": 0}
        optimize.minimize(
            lambda x: points.append(x.copy()) or function(x), x0, method="Nelder-Mead", options=options
        )
        return np.array(points[:count])

    return points_of
