"""MA-LS-Chains with Solis-Wets, subgrouping Solis-Wets and simplex chains."""

import numpy as np
import pytest
from scipy.optimize import rosen

from racetune import get_suite, minimize
from racetune.algorithms import solve

ALL = pytest.mark.parametrize("algorithm", ["ma-ls-sw", "ma-ls-ssw", "ma-ls-simplex"])


def sphere(x):
    return x @ x


def solis_wets(function, x, step, rng, count):
    """The points of Solis and Wets (1981), written plainly."""
    points, bias, streak = [], np.zeros(len(x)), 0
    while len(points) < count:
        move = bias + step * rng.standard_normal(len(x))
        for sign, next_bias in ((1, 0.2 * bias + 0.4 * move), (-1, bias - 0.4 * move)):
            points.append(x + sign * move)
            if function(points[-1]) < function(x):
                x, bias, streak = points[-1], next_bias, max(streak, 0) + 1
                break
        else:
            bias, streak = bias / 2, min(streak, 0) - 1
        if streak in (5, -3):
            step, streak = step * (2 if streak == 5 else 0.5), 0
    return points[:count]


@pytest.mark.parametrize(
    ("neighbour", "step"), [([3, 3.3, 3.4], 0.5 / 6), ([9, 9, 9], 0.2), ([3, 3, 3], 0.02)]
)
def test_solis_wets_step_by_step(visited, neighbour, step):
    x0 = np.array([[3.0, 3, 3], neighbour])
    ours = visited("ma-ls-sw", sphere, [(-10, 10)] * 3, 202, {"ls_only": True}, x0=x0, seed=7)[2:]
    expected = solis_wets(sphere, x0[0], step, np.random.Generator(np.random.SFC64(7)), 200)
    np.testing.assert_allclose(ours, expected, atol=1e-10)


@pytest.mark.parametrize(("dim", "size"), [(2, 1), (20, 4), (300, 50)])
def test_a_subgroup_is_a_run_of_variables_that_is_redrawn_ten_times_a_stretch(visited, dim, size):
    points = visited("ma-ls-ssw", lambda _: 0, [(-1, 1)] * dim, 501, {"ls_only": True}, x0=np.zeros(dim))
    moved = (points[1:] != 0).reshape(10, 50, dim)
    assert (moved == moved[:, :1]).all() and (moved.sum(axis=2) == size).all()
    assert ((moved & ~np.roll(moved, 1, axis=2)).sum(axis=2) == 1).all()
    assert len(np.unique(moved[:, 0], axis=0)) > 1


def test_the_first_steps_of_a_subgroup_are_half_the_gaps_within_limits(visited):
    x0, options = [[0, 0, 0], [0, 0.2, 3]], {"ls_only": True, "subgroup_share": 1}
    firsts = [visited("ma-ls-ssw", sphere, [(-5, 5)] * 3, 3, options, x0=x0, seed=s)[2] for s in range(300)]
    np.testing.assert_allclose(np.std(firsts, axis=0), [1e-7, 0.1, 0.4], rtol=0.12)


def test_a_subgroups_steps_come_back_when_they_are_spent(visited):
    points = np.abs(visited("ma-ls-ssw", sphere, [(-1, 1)], 1000, {"ls_only": True}, x0=[0])[1:, 0])
    assert points[:400].min() < 1e-15 and points[points[:400].argmin() :].max() > 1e-3


def test_a_simplex_chain_is_one_unbroken_search(visited, scipy_simplex):
    x0, options = np.array([-1.2, 1, 0.7, 0.1]), {"ls_only": True, "ls_intensity": 7, "edge": 0.01}
    ours = visited("ma-ls-simplex", rosen, [(-50, 50)] * 4, 250, options, x0=x0)
    np.testing.assert_allclose(ours, scipy_simplex(rosen, x0, 1.0, 250), atol=1e-8)


@pytest.mark.parametrize(("intensity", "stretches"), [(8, 10), (9, 5)])
def test_building_a_simplex_does_not_end_a_short_chain(intensity, stretches):
    def result(max_evals):
        options = {"population": 5, "ls_intensity": intensity, "ls_ratio": 1}
        return minimize(
            lambda _: 1, [(0, 1)] * 3, algorithm="ma-ls-simplex", options=options, max_evals=max_evals
        )

    first_restart = next(each for each in map(result, range(5, 200)) if each.restarts)
    assert first_restart.ls["phases"] == stretches


@pytest.mark.parametrize("algorithm", ["ma-ls-sw", "ma-ls-ssw"])
def test_a_stretch_of_solis_wets_takes_exactly_its_intensity(algorithm):
    result = minimize(
        sphere, [(-5, 5)] * 10, algorithm=algorithm, options={"ls_intensity": 123}, max_evals=738
    )
    assert (result.ls["evaluations"], result.ls["phases"], result.ga["evaluations"]) == (369, 3, 369)


@ALL
def test_a_chain_resumes_where_it_stopped(algorithm):
    options = {"ls_only": True, "ls_intensity": 20}
    assert solve(get_suite("cec2005").problem(1, dim=10), algorithm, options, max_evals=20_000).success


@pytest.mark.parametrize("algorithm", ["ma-ls-sw", "ma-ls-simplex"])
def test_local_search_only_ends_when_it_has_converged(algorithm):
    result = minimize(lambda x: sphere(x - 1), [(-5, 5)] * 3, algorithm=algorithm, options={"ls_only": True})
    assert result.reason == "converged" and result.fun < 1e-10


@ALL
def test_rastrigin_is_solved(algorithm):
    assert solve(get_suite("cec2005").problem(9, dim=10), algorithm).success
