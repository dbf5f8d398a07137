"""The GA's operators, and the regions."""

import numpy as np
import pytest
from scipy import stats

from racetune.algorithms.box import Box
from racetune.algorithms.memetic import regions as grid
from racetune.algorithms.memetic.genetic import evolve, new_breeding, populate, resettle, settle
from racetune.algorithms.memetic.population import NOBODY, diversity, lowest_free_slot, new_population
from racetune.algorithms.memetic.variation import (
    blend_crossover,
    breeder_mutation,
    negative_assortative_mating,
)

BOX = Box(np.zeros(2), np.full(2, 10.0), True)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def cells(points, divisions):
    return [tuple(np.minimum(np.floor(x * divisions), divisions - 1)) for x in points]


def test_the_mate_is_the_farthest_of_three_other_members(rng):
    points, permutation = np.array([[0.0], [1.0], [3.0], [7.0], [15.0]]), np.arange(5)
    pairs = np.array([negative_assortative_mating(rng, points, permutation, 3) for _ in range(4000)])
    assert stats.chisquare(np.bincount(pairs[:, 0])).pvalue > 0.001
    mates = pairs[pairs[:, 0] == 0, 1]
    assert set(mates) == {3, 4}
    assert np.mean(mates == 4) == pytest.approx(3 / 4, abs=0.05)


@pytest.mark.parametrize(("bounded", "low"), [(True, 0), (False, -1)])
def test_crossover_is_uniform_on_the_interval_cut_to_the_box(rng, bounded, low):
    children = np.empty((2000, 2))
    for child in children:
        blend_crossover(
            rng, BOX._replace(bounded=bounded), np.array([1.0, 6]), np.array([5.0, 4]), 0.5, child
        )
    assert stats.kstest(children[:, 0], stats.uniform(low, 7 - low).cdf).pvalue > 0.001
    assert stats.kstest(children[:, 1], stats.uniform(3, 4).cdf).pvalue > 0.001


def test_mutation_has_muhlenbeins_distribution(rng):
    points = np.full((10_000, 2), 5.0)
    for x in points:
        breeder_mutation(rng, BOX, x)
    assert (points != 5).sum(axis=1).max() == 1
    steps = (points - 5).sum(axis=1)
    assert np.mean(steps == 0) == pytest.approx((15 / 16) ** 16, abs=0.02)
    assert np.mean(steps > 0) == pytest.approx(np.mean(steps < 0), abs=0.03)
    bits = (np.abs(steps) * 2**15).astype(int)[:, None] >> np.arange(17) & 1
    np.testing.assert_allclose(bits.mean(axis=0), [1 / 16] * 16 + [0], atol=0.01)


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((10, 2, 3, 10, 80), [10, 20, 40, 80]),
        ((6, 4, 2, 10, 40), [6, 24, 96]),
        ((50, 2, 0, 10, 80), [50]),
        ((3, 1.5, 2, 10, 40), [3, 5, 7]),
        ((6, 4, 1, 2, 40), [9, 24]),
        ((2, 1, 1, 1, 120), [240, 240]),
        ((2, 1, 0, 3, 32), [4]),
    ],
)
def test_the_schedule_of_divisions(arguments, expected):
    assert grid.division_schedule(*arguments) == expected


def test_updates_come_at_equal_shares_of_the_budget():
    regions = grid.new_regions(BOX, [6, 24, 24, 96], 4)
    seen = [
        (grid.update_divisions(regions, p), regions.grid.divisions) for p in (0.24, 0.25, 0.3, 0.5, 0.75, 1.0)
    ]
    assert seen == [(False, 6), (True, 24), (False, 24), (False, 24), (True, 96), (False, 96)]


def test_the_upper_bound_is_in_the_last_region_and_regions_go_on_outside():
    regions, points = grid.new_regions(BOX, [5], 1), np.array([[9.0, 1.0]])
    regions.keys[0] = grid.region_key(regions, points[0])
    probes = [(10, 0), (8, 1.9), (7.9, 1), (10.1, 1), (9, -0.1), (1, 9)]
    found = [grid.occupant(regions, np.array(x, float)) for x in probes]
    assert found == [0, 0, NOBODY, NOBODY, NOBODY, NOBODY]


def test_neighbouring_regions_have_different_keys():
    regions = grid.new_regions(Box(np.zeros(4), np.full(4, 8.0), False), [8], 1)
    centres = np.indices((14,) * 4).reshape(4, -1).T - 2.5
    assert len({grid.region_key(regions, x) for x in centres.copy()}) == 14**4


def test_no_region_ever_holds_two_members_and_exhausted_ones_get_no_children(run_on):
    seen = []
    run = run_on(lambda x: seen.append(x) or float(np.sum((x - 0.5) ** 2)), 2)
    population, regions = new_population(20, 2), grid.new_regions(run.box, [7, 8], 20)
    breeding = new_breeding(20, 2, 3, 0.5, 0.125)
    populate(run, population, regions, NOBODY)
    for _ in range(30):
        assert len(set(cells(population.points, 7))) == 20
        before = np.sort(population.values)
        evolve(run, population, regions, breeding, 20)
        assert (np.sort(population.values) <= before).all()

    best = np.argsort(population.values)[:5]
    population.exhausted[best] = True
    seen.clear()
    evolve(run, population, regions, breeding, 500)
    assert len(seen) == 500
    assert not set(cells(seen, 7)) & set(cells(population.points[best], 7))

    least = population.values.min()
    grid.update_divisions(regions, 0.5)
    resettle(run, population, regions)
    assert len(set(cells(population.points, 8))) == 20
    assert population.values.min() == least and not population.exhausted.any()
    np.testing.assert_allclose(population.values, np.sum((population.points - 0.5) ** 2, axis=1))


@pytest.mark.parametrize(("value", "winner"), [(-1.0, 0), (9.0, 1)])
def test_of_two_members_in_a_region_the_better_stays(run_on, value, winner):
    run, population = run_on(np.sum, 2), new_population(4, 2)
    regions = grid.new_regions(run.box, [3], 4)
    populate(run, population, regions, NOBODY)
    contested = population.points[1].copy()
    population.points[0], population.values[0] = contested, value
    settle(run, population, regions, 0)
    np.testing.assert_array_equal(population.points[winner], contested)
    assert len(set(cells(population.points, 3))) == 4 and run.tally.evaluations == 5


def test_a_newcomer_replaces_the_worst_and_has_no_chain(run_on):
    run, population = run_on(lambda _: 0.0, 2), new_population(5, 2)
    population.values[:], population.exhausted[:], population.slots[:] = [0, 3, 0, 7, 0], True, range(5)
    evolve(run, population, None, new_breeding(5, 2, 3, 0.5, 0.125), 1)
    assert population.values.tolist() == [0, 3, 0, 0, 0]
    assert population.exhausted.tolist() == [True, True, True, False, True]
    assert lowest_free_slot(population.slots) == 3


def test_diversity_is_the_mean_distance_to_the_centre_over_the_diagonal(rng):
    points = rng.uniform(0, 10, (7, 2))
    expected = np.linalg.norm(points - points.mean(axis=0), axis=1).mean() / np.sqrt(200)
    assert diversity(points, BOX, np.empty(2)) == pytest.approx(expected)
