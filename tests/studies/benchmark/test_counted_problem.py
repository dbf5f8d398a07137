import copy
from contextlib import suppress

import numpy as np
import pytest

from racetune import get_suite, minimize
from racetune.algorithms import solve
from racetune.studies.benchmark.counted_problem import CountedProblem, Counter, RunOver


@pytest.mark.parametrize(("suite", "function"), [("bbob", 1), ("bbob", 15), ("bbob-noisy", 102)])
def test_the_trace_is_that_of_a_built_in_run(suite, function):
    problem = get_suite(suite).problem(function, 3)
    counter = Counter(problem, 700, seed=5)
    with suppress(RunOver):
        bounds = list(zip(problem.lower, problem.upper, strict=True))
        minimize(CountedProblem(counter), bounds=bounds, algorithm="ipop-cma-es", max_evals=9999, seed=5)
    built_in = solve(problem, "ipop-cma-es", max_evals=700, seed=5)
    assert (counter.evaluations, counter.best, counter.outside) == (built_in.nfev, built_in.error, 0)
    for ours, theirs in zip(counter.trace(), built_in.trace, strict=True):
        assert ours.tolist() == theirs.tolist()


def test_a_batch_ends_at_the_budget_also_through_a_copy():
    problem = get_suite("bbob").problem(2, 2)
    counter = Counter(problem, 5, seed=1)
    counted, points = copy.deepcopy(CountedProblem(counter)), np.array([[0, 0], [1, 9], [np.nan, 1]])
    np.testing.assert_array_equal(counted(points), problem.error(points))
    with pytest.raises(RunOver):
        counted(points)
    assert (counter.evaluations, counter.outside, counter.best) == (5, 2, min(problem.error(points[:2])))


def test_a_wrong_shape_is_not_broadcast():
    with pytest.raises(ValueError, match=r"needs the shape \(2,\)"):
        CountedProblem(Counter(get_suite("bbob").problem(1, 2), 5, seed=1))([1.0])
