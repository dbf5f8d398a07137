import math
from itertools import product

import pandas as pd
import pytest

from racetune._errors import InputError
from racetune.stats.runtime import best_2009, ert_ratio, loss_ratios
from support import reference


def test_values_that_voglis_prints():
    assert [best_2009(2, 5, target).ert for target in (10, 1, 0.1, 1e-7)] == [83, 87, 88, 94]
    assert best_2009(24, 20, 1e-8)[1:] == (3, 15)


def test_all_of_voglis_table_2():
    table = pd.read_csv(reference("data/papers/voglis2013_ert_bbob_noiseless.csv"))
    printed = table.dropna(subset="best2009_ert")
    assert len(printed) == 334
    for row in printed.itertuples():
        tolerance = 0.05 if row.best2009_ert >= 1e5 else 0.001  # from there on, two digits are printed
        ours = best_2009(row.function, row.dim, row.target).ert
        assert ours == pytest.approx(row.best2009_ert, rel=tolerance, abs=1), row
    counts = table.dropna(subset="best2009_successes")
    assert len(counts) >= 47
    for row in counts.itertuples():
        assert best_2009(row.function, row.dim, 1e-8).successes == row.best2009_successes, row


def test_every_curve_starts_at_one_evaluation_and_rises():
    for function, dim in product([*range(1, 25), *range(101, 131)], (2, 3, 5, 10, 20, 40)):
        curve = [best_2009(function, dim, 10.0**power).ert for power in range(15, -9, -1)]
        assert curve[0] == 1
        assert curve == sorted(curve)


def test_a_target_that_nobody_reached():
    assert best_2009(126, 20, 1e-8)[:2] == (math.inf, 0)


def test_what_has_no_reference_is_refused(make_trials):
    with pytest.raises(InputError, match="f1 in 7-D"):
        best_2009(1, 7, 1)
    with pytest.raises(InputError, match="not for cec2005"):
        ert_ratio(make_trials({1: 0}, suite="cec2005"), 1)


# On f1 in 5-D the reference has 39.8 after 1 evaluation, 25.1 after 5, 15.8 after 8, 10 after 11 and all
# the rest after 12.


def test_ert_ratio(make_trials):
    assert ert_ratio(make_trials({1: 99, 22: 10, 120: 0}), 10) == 2


def test_loss_ratios(make_trials):
    trials = make_trials({1: 99, 6: 25, 22: 10, 120: 0})
    # Within 7 the reference gets no further than we do, so we are charged 6. At 1e-8 we are charged 120.
    assert loss_ratios(trials, [4, 7, 50, 1000]) == pytest.approx([4 / 1, 6 / 5, 50 / 11, 120 / 12])
    assert loss_ratios(trials, [7, 1000], whole_budget=True) == pytest.approx([7 / 5, 1000 / 12])
    assert loss_ratios(trials, [1000], crafting_effort=1) == pytest.approx([10 * math.e])


def test_an_optimiser_that_reaches_nothing_loses_its_budget(make_trials):
    assert loss_ratios(make_trials({}), [10, 500]).tolist() == [10, 500]
