import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from racetune.studies.tuning.summary import wilcoxon_table
from racetune.studies.tuning.validation import Validation


def validation(tuned, default, families=1, maximize=False, default_won=False):
    """From costs with a row for each problem and a column for each run."""
    rows = [
        {
            "algorithm": name,
            "problem": f"P{i}",
            "family": str(10 * (1 + i % families)),
            "run": run,
            "cost": cost,
        }
        for name, table in (("tuned", tuned), ("default", default))
        for i, costs in enumerate(table)
        for run, cost in enumerate(costs, 1)
    ]
    return Validation(pd.DataFrame(rows).assign(dim=0), maximize, False, default_won)


@pytest.fixture
def costs():
    return np.random.default_rng(0).normal(size=(24, 5)), np.random.default_rng(1).normal(size=(24, 5))


def test_the_test_is_on_the_means_of_each_problem_by_dimension_and_pooled(costs):
    tuned, default = costs
    result = validation(tuned, default, families=2)
    gains = default.mean(axis=1) - tuned.mean(axis=1)
    for test, part in (
        (result.overall, gains),
        (result.groups["10"], gains[::2]),
        (result.groups["20"], gains[1::2]),
    ):
        assert test.r_plus == stats.wilcoxon(part, alternative="greater").statistic
        assert test.p == pytest.approx(stats.wilcoxon(part, method="exact").pvalue)
    assert [row[0].text for row in wilcoxon_table(result).rows] == ["10", "20", "All"]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["p"] == result.overall.p


@pytest.mark.parametrize(
    ("shift", "maximize", "words"),
    [
        (-2, False, "significantly better"),
        (2, True, "significantly better"),
        (2, False, "significantly worse"),
        (0, False, "No gain is shown: tuned and default settings do not differ significantly"),
    ],
)
def test_the_verdict_follows_the_test_and_the_direction(costs, shift, maximize, words):
    assert words in validation(costs[0] + shift, costs[1], maximize=maximize).verdict


def test_the_verdict_says_when_the_test_could_not_have_rejected(costs):
    assert "cannot reach α" in validation(costs[0][:5] - 9, costs[1][:5]).verdict


def test_the_verdict_says_when_the_default_won(costs):
    result = validation(costs[0], costs[0], default_won=True)
    assert "nothing better than the default" in result.verdict
    assert (result.overall.p, result.overall.r_plus) == (1, result.overall.r_minus)


def test_a_single_problem_is_judged_by_its_runs():
    result = validation([np.arange(10.0)], [np.arange(10.0) * 1.5 + 1])
    assert (result.overall.n, result.overall.r_minus) == (10, 0)


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("failure", [None, np.inf, -np.inf])
def test_failed_runs_count_against_their_configuration(maximize, failure):
    result = validation([[failure, failure]] * 8, [[-i, 5.0] for i in range(8)], maximize=maximize)
    assert result.overall.r_plus == 0
