import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune._errors import InputError
from racetune.stats.runtime import ert, runtime_ecdf, simulated_restarts
from racetune.stats.runtime.measures import quantiles


@pytest.fixture
def two_of_three(make_trials):
    return make_trials({1: 50, 100: 0}, {1: 50, 300: 0}, {1: 50, 40: 0.5})


def test_ert_counts_the_failures_evaluations(two_of_three):
    found = ert(two_of_three, 1e-8)
    assert (found.value, found.successes, found.trials, found.successful_mean) == (700, 2, 3, 200)
    assert ert(two_of_three, 1).value == pytest.approx(440 / 3)


def test_ert_without_a_success_is_infinite(make_trials):
    found = ert(make_trials({1: 5}, {1: 7}), 1)
    assert (found.value, found.p10, found.p90, found.p10_at_least) == (math.inf, math.inf, math.inf, 2000)
    assert math.isnan(found.successful_mean)


def test_bootstrap_agrees_with_all_resamples_written_out(make_trials):
    costs, solved = np.array([100, 170, 300, 640, 1000, 1000]), np.array([1, 1, 1, 1, 0, 0])
    draws = np.array(list(product(range(6), repeat=6)))
    with np.errstate(divide="ignore"):
        exact = costs[draws].sum(axis=1) / solved[draws].sum(axis=1)
    found = ert(make_trials(*({cost: 0 if s else 1} for cost, s in zip(costs, solved, strict=True))), 1e-8)
    for percentile, share in ((found.p10, 0.1), (found.p90, 0.9)):
        assert (exact < percentile).mean() - 0.01 <= share <= (exact <= percentile).mean() + 0.01


def test_a_percentile_among_resamples_without_success_has_a_lower_bound(make_trials):
    found = ert(make_trials({500: 0}, *[{1: 1}] * 14), 1e-8)  # 36 % of resamples miss the one success
    assert (found.value, found.p90, found.p90_at_least) == (14_500, math.inf, 15_000)
    assert found.p10 == found.p10_at_least == (2 * 500 + 13 * 1000) / 2


def test_simulated_restarts_average_to_the_ert(two_of_three):
    lengths = simulated_restarts(two_of_three, 1e-8, 200_000)
    assert lengths.mean() == pytest.approx(700, rel=0.01)
    assert set(lengths % 1000) == {100, 300}
    assert (lengths < 1000).mean() == pytest.approx(2 / 3, abs=0.01)


def test_ecdf_keeps_unsolved_triples_in_the_denominator(two_of_three, make_trials):
    budgets, shares = runtime_ecdf([two_of_three], [1, 1e-8])
    assert budgets.tolist() == [40, 100, 300]
    assert shares == pytest.approx([1 / 6, 3 / 6, 5 / 6])
    assert runtime_ecdf([two_of_three], [1, 1e-8], restarts=True)[1][-1] == pytest.approx(1)
    unsolved = make_trials({1: 9}, function=2)
    assert runtime_ecdf([two_of_three, unsolved], [1])[1][-1] == pytest.approx(0.5)


def test_ecdf_refuses_several_dimensions(two_of_three, make_trials):
    with pytest.raises(InputError, match="one dim at a time"):
        runtime_ecdf([two_of_three, make_trials({1: 0}, dim=20)], [1])


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=20), st.floats(0, 1))
def test_quantiles_are_hazens(values, share):
    assert quantiles(values, [share])[0] == pytest.approx(
        np.quantile(values, share, method="hazen"), abs=1e-2
    )


def test_quantiles_allow_infinity():
    assert quantiles([1, 2, math.inf], [0, 0.5, 0.6, 1]).tolist() == [1, 2, math.inf, math.inf]


def test_targets_above_the_grid_come_from_the_budgets(make_trials):
    trials = make_trials({1: 1e7, 45: 1e5}, {1: 1e9})
    assert trials.evaluations_to(1e6).tolist() == [50, math.inf]
    assert trials.evaluations_to_best().tolist() == [50, 1]


def test_what_was_not_recorded_is_refused(two_of_three):
    with pytest.raises(InputError, match=r"target 0\.5 was not recorded"):
        two_of_three.evaluations_to(0.5)
    with pytest.raises(InputError, match="Try 50"):
        two_of_three.errors_after(49)
