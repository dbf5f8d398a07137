"""Nelder-Mead, Hooke-Jeeves, CRS2 and 3SOME."""

from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import rosen

from racetune import InputError, get_suite, minimize
from racetune.algorithms import solve


def sphere(x):
    return x @ x


def bumpy(x):
    """It makes the simplex shrink."""
    return x @ x + 3 * np.sin(7 * x).sum()


@pytest.mark.parametrize(
    ("function", "dim", "count"), [(rosen, 2, 120), (rosen, 5, 300), (bumpy, 1, 18), (bumpy, 3, 100)]
)
def test_nelder_mead_takes_the_steps_of_scipys(visited, scipy_simplex, function, dim, count):
    for x0 in np.random.default_rng(1).uniform(-2, 2, (10, dim)):
        ours = visited("nelder-mead", function, [(-99, 99)] * dim, count, {"value_tolerance": 0}, x0=x0)
        theirs = scipy_simplex(function, x0, 1.0, count + dim)
        # A shrink moves the vertices in another order, so a point may come up to D places off.
        for k, x in enumerate(ours):
            assert np.abs(theirs[max(0, k - dim + 1) : k + dim] - x).max(axis=1).min() < 1e-8


def test_a_simplex_is_built_inside_the_box(visited):
    points = visited("nelder-mead", sphere, [(0, 5), (0, 5), (0, 1.5), (0, 0.1)], 5, x0=[1, 4.5, 0.9, 0])
    np.testing.assert_allclose(points[1:] - points[0], np.diag([1, -1, -0.9, 0.1]))


def test_nelder_mead_restarts_from_a_false_minimum():
    # The first two vertices have equal values, and so have the next two.
    result = minimize(lambda x: min(abs(x[0] + 0.3), 0.3), [(-5, 5)], algorithm="nelder-mead", x0=[0])
    assert result.reason == "converged" and result.fun < 1e-3


def test_hooke_jeeves_by_hand(visited):
    points = visited("hooke-jeeves", lambda x: abs(x[0] - 4.4), [(-10, 10)], 15, x0=[0])[:, 0]
    explorations = [(1, -1), (3, 1), (6, 4), (6, 4), (5, 3), (4.5, 3.5), (5.5, 4.5)]
    assert points.tolist() == [0, *np.ravel(explorations)]


def test_hooke_jeeves_has_19_levels_and_skips_points_outside_the_box(visited):
    points = visited("hooke-jeeves", sphere, [(0, 5)], 1000, x0=[0])[:, 0]
    assert points.tolist() == [0, *0.5 ** np.arange(19)]


@pytest.mark.parametrize("algorithm", ["hooke-jeeves", "nelder-mead", "crs2"])
def test_rosenbrocks_valley_is_followed(algorithm):
    assert minimize(rosen, [(-5, 5)] * 2, algorithm=algorithm, x0=[-1.2, 1]).x == pytest.approx(
        [1, 1], abs=5e-3
    )


@pytest.mark.parametrize("algorithm", ["hooke-jeeves", "nelder-mead"])
def test_steps_fit_a_narrow_box(algorithm):
    assert minimize(lambda x: sphere(1e9 * x - 0.3), [(0, 1e-9)] * 2, algorithm=algorithm).fun < 1e-4


def test_crs2_reflects_and_after_a_failure_mutates_round_the_best(visited):
    points = visited("crs2", bumpy, [(-3, 3)] * 3, 80, {"population": 6}, bounded=False)
    members, failed, mutations = sorted(points[:6], key=bumpy), None, 0
    for trial in points[6:]:
        best = members[0]
        if failed is None:
            reflections = [2 * (best + a + b) / 3 - c for a, b, c in permutations(members[1:], 3)]
            assert np.abs(reflections - trial).max(axis=1).min() < 1e-13
        else:
            shares, mutations = (trial - best) / (best - failed), mutations + 1
            assert ((shares >= 0) & (shares <= 1)).all() and np.ptp(shares) > 1e-6
        success = bumpy(trial) < bumpy(members[-1])
        failed = None if success or failed is not None else trial
        members = sorted([*members, trial], key=bumpy)[:6]
    assert mutations > 5


def test_crs2_needs_more_members_than_variables():
    with pytest.raises(InputError, match=r'"population" of crs2 is 3.*the 3 variables'):
        minimize(sphere, [(0, 1)] * 3, algorithm="crs2", options={"population": 3})


def test_the_stages_of_3some(visited):
    # Only the 2001st long trial succeeds, so Middle, Short and Long follow each other.
    dim, values = 20, iter([1] + [2] * 2000 + [0] + [2] * 10_000)
    points = visited("3some", lambda _: next(values), [(0, 1)] * dim, 8100)
    long, elite, middle, short, again = np.split(points[1:], np.cumsum([2000, 1, 4 * dim, 150 * 2 * dim]))
    rate = 0.5 ** (1 / (0.95 * dim))
    assert (long != points[0]).sum(axis=1).mean() == pytest.approx((1 - rate**dim) / (1 - rate), rel=0.03)
    moves = (middle - elite + 0.5) % 1 - 0.5
    assert 0.09 < np.abs(moves).max() <= 0.1 and (moves != 0).sum(axis=1).mean() == pytest.approx(2, rel=0.2)
    steps = [radius * share * axis for radius in (0.4, 0.2) for axis in np.eye(dim) for share in (-1, 0.5)]
    np.testing.assert_allclose(short[: 4 * dim], (elite + steps) % 1)
    assert (short[-1] == elite).all() and (again != elite).sum(axis=1).mean() > 10


def test_3some_solves_separable_rastrigin():
    assert solve(
        get_suite("cec2005").problem(9, dim=10), "3some"
    ).success  # Lacroix et al. (2014), Table B.14
