import json

import numpy as np
import pytest
from scipy import stats

from racetune.tuner.racing.elimination import decide
from support import reference

TESTS = {"F-test": "friedman", "t-test": "t-test"} | {
    name: name for name in ("t-test-bonferroni", "t-test-holm")
}
QUIRKS = ("two_identical", "constant_best_column")


@pytest.mark.parametrize("irace_name", TESTS)
def test_decisions_match_irace_but_for_its_quirks(irace_name):
    cases = json.loads(reference("data/irace/race_decisions.json").read_text())["cases"]
    assert len(cases) == 16
    for case in cases:
        decision = decide(np.array(case["costs"], float), TESTS[irace_name], 1 - case["confidence"])
        expected = case["results"][irace_name]
        if case["name"] in QUIRKS:
            assert decision.survives.all(), case["name"]
        else:
            assert np.flatnonzero(decision.survives).tolist() == expected["survivors"], case["name"]
            p = 1 if expected["p_value"] is None else expected["p_value"]
            assert decision.p == pytest.approx(p, rel=1e-8), case["name"]


@pytest.mark.parametrize("seed", range(10))
def test_p_values_match_scipy(seed):
    costs = np.random.default_rng(seed).integers(0, 6, (12, 5)).astype(float)
    assert decide(costs, "friedman", 0.05).p == pytest.approx(stats.friedmanchisquare(*costs.T).pvalue)
    pair = np.random.default_rng(seed).normal(size=(12, 2))
    assert decide(pair, "t-test", 0.05).p == pytest.approx(stats.ttest_rel(*pair.T).pvalue)


@pytest.mark.parametrize("test", TESTS.values())
@pytest.mark.parametrize("columns", [2, 6])
def test_the_order_of_columns_changes_nothing_and_someone_survives(test, columns):
    rng = np.random.default_rng(1)
    for _ in range(30):
        costs = rng.normal(size=(8, columns)) + rng.normal(size=columns)
        order = rng.permutation(columns)
        survives = decide(costs, test, 0.05).survives
        assert survives.any()
        assert (decide(costs[:, order], test, 0.05).survives == survives[order]).all()


@pytest.mark.parametrize("test", TESTS.values())
def test_identical_columns_all_stay(test):
    assert decide(np.tile([[3.0], [5], [2], [8], [4]], 2), test, 0.05).survives.all()


def test_huge_costs_do_not_overflow_the_t_test():
    costs = np.random.default_rng(2).normal(size=(20, 3)) + np.array([0, 0.1, 2])
    assert decide(costs * 1e300, "t-test", 0.05).survives.tolist() == [True, True, False]
