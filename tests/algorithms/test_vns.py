"""The VNS of García-Martínez and Lozano (2009) and its three parts."""

from bisect import bisect

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.distance import cdist

from racetune import get_suite, minimize
from racetune.algorithms import solve
from racetune.algorithms.box import Box
from racetune.algorithms.local.descent import UNLIMITED, new_descent, start_from
from racetune.algorithms.members import Members, draw_members
from racetune.algorithms.vns.generator import has_stagnated, new_stagnation
from racetune.algorithms.vns.local_ea import admit, find_nearest, improve, nearest_improving, new_local_ea
from racetune.algorithms.vns.micro_chc import hamming_distance, new_micro_chc, perturb, shake


def sphere(x):
    return x @ x


def unit_box(dim, bounded=True):
    return Box(np.zeros(dim), np.ones(dim), bounded)


def local_ea(run, size, patience=100):
    ea = new_local_ea(run, size, patience)
    draw_members(run, ea.members)
    for member in range(size):
        find_nearest(ea, member)
    return ea


@pytest.mark.parametrize(("dim", "published"), [(5, 870), (20, 3000)])
def test_the_papers_run_times_on_the_sphere_with_moderate_noise(dim, published):
    problems = [get_suite("bbob-noisy").problem(101, dim, instance=1 + seed % 5) for seed in range(15)]
    results = [solve(problem, "vns", seed=seed) for seed, problem in enumerate(problems)]
    assert all(result.success for result in results)
    assert np.mean([result.nfev for result in results]) == pytest.approx(published, rel=0.1)


def test_the_generator_stops_when_the_median_has_not_fallen():
    values = np.maximum(0, 50 - np.arange(200)) + np.random.default_rng(1).standard_normal(200)
    stagnation = new_stagnation(lag=30)
    verdicts = [has_stagnated(stagnation, g, value) for g, value in enumerate(values)]
    medians = [np.median(values[end - 20 : end]) for end in range(20, 201)]
    assert verdicts == [False] * 49 + [now >= then for now, then in zip(medians[30:], medians, strict=False)]
    assert any(verdicts)


def test_the_generator_starts_at_the_best_given_point(visited):
    x0 = [[4, 4], [-3, 1], [4, -4]]
    points = visited("vns", sphere, [(-5, 5)] * 2, 106, {"step": 1e-6}, x0=x0)
    np.testing.assert_allclose(points[100:], [x0[1]] * 6, atol=1e-3)


def test_the_mate_is_the_nearest_better_member_beyond_the_threshold():
    members = Members(np.array([[0.004, 0.004], [0.1, 0], [0.3, 0.3], [0.5, 0]]), np.array([0.0, 5, 1, 2]))
    mates = [nearest_improving(members, np.zeros(2), value, 0.01) for value in (6.0, 5.0, 2.0, 1.0)]
    assert mates == [1, 3, 2, -1]


def test_a_newcomer_ousts_the_worse_of_the_closest_pair(run_on):
    ea, rng = local_ea(run_on(sphere, 3), 12), np.random.default_rng(1)
    expected = ea.members.points.copy()
    for x in rng.random((300, 3)):
        expected = np.vstack([expected, x])
        distances = cdist(expected, expected, "cityblock") + np.diag(np.full(13, np.inf))
        pair = np.unravel_index(distances.argmin(), distances.shape)
        expected = np.delete(expected, max(pair, key=lambda i: sphere(expected[i])), axis=0)
        admit(ea, x, sphere(x))
        assert sorted(ea.members.points.tolist()) == sorted(expected.tolist())


@pytest.mark.parametrize(
    ("mate_value", "deviations"), [(0.0, [0.05, 0.1] / np.sqrt(3)), (1.0, [0.005, 0.005])]
)
def test_children_are_pbx_with_a_mate_and_else_gaussian(run_on, mate_value, deviations):
    points = []
    run = run_on(lambda x: points.append(x) or 2.0, 2)
    ea, descent, x = new_local_ea(run, 2, 2000), new_descent(run), np.array([0.5, 0.5])
    ea.members.points[:], ea.members.values[:] = [0.6, 0.3], mate_value
    start_from(descent, x, 1.0, UNLIMITED)
    improve(descent, ea, 0.01, 0.5)
    assert len(points) == 2000
    np.testing.assert_allclose(np.sqrt(np.mean((points - x) ** 2, axis=0)), deviations, rtol=0.05)


@pytest.mark.parametrize(("last", "accepted"), [(3.9, True), (4.0, False)])
def test_the_acceptance_bound_moves_halfway_to_each_new_best(run_on, last, accepted):
    points, values = [], iter([4.0, 2.0, last])  # the bound goes from 8 to 6 and 4
    run = run_on(lambda x: points.append(x) or next(values), 2)
    ea, descent = new_local_ea(run, 2, 1), new_descent(run)
    start_from(descent, np.array([0.5, 0.5]), 8.0, UNLIMITED)
    improve(descent, ea, 0.01, 0.5)
    np.testing.assert_array_equal([descent.best, ea.current], [points[1], points[2 if accepted else 1]])


def test_the_hamming_distance_of_gray_codes():
    def code(x):
        levels = np.round((2**20 - 1) * x).astype(int)
        return "".join(f"{level ^ level >> 1:020b}" for level in levels)

    for a, b in [*np.random.default_rng(1).random((20, 2, 3)), (np.zeros(3), np.ones(3))]:
        assert hamming_distance(unit_box(3), a, b) == sum(map(str.__ne__, code(a), code(b)))


def test_a_neighbourhood_is_equation_3_mirrored_into_the_box():
    centre, (free, mirrored) = np.full(2000, 0.3), np.empty((2, 2000))
    perturb(np.random.default_rng(1), unit_box(2000, False), centre, 15, 20, free)
    perturb(np.random.default_rng(1), unit_box(2000), centre, 15, 20, mirrored)
    assert stats.kstest(20 * (free - centre) - 15 * np.sign(free - centre), "norm").pvalue > 0.01
    np.testing.assert_allclose(mirrored, np.where(free > 1, 2 - free, np.abs(free)), atol=1e-14)


@pytest.mark.parametrize("k", [1, 20])
def test_shaking_spends_its_allowance_and_gives_its_best_point(run_on, k):
    points, centre = [], np.full(3, 0.5)
    descent = new_descent(run_on(lambda x: points.append(x) or sphere(x - 0.2), 3))
    start_from(descent, centre, np.inf, 1000)
    shake(descent, new_micro_chc(3, 20), centre, k)
    values = [sphere(x - 0.2) for x in points]
    assert len(values) == 1000 and descent.progress.value == min(values) < min(values[:5])
    assert np.median(values) < min(values[:5])


def test_it_restarts_after_twenty_fruitless_neighbourhoods():
    def first_restart(**options):
        def restarts(max_evals):
            return minimize(
                lambda _: 1, [(0, 1)] * 2, algorithm="vns", max_evals=max_evals, options=options
            ).restarts

        return bisect(range(1, 10_000), 0, key=restarts)

    # A neighbourhood costs a shake of 50 evaluations and 100 idle iterations.
    assert first_restart() - first_restart(neighbourhoods=1) == pytest.approx(19 * 150, abs=1)
