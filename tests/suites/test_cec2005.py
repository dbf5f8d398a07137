import csv
import random

import numpy as np
import pytest
from optproblems import cec2005 as optproblems
from scipy import stats

from racetune import get_suite
from support import reference

SUITE = get_suite("cec2005")
# The organisers compute in long double; these functions magnify the rounding of doubles.
TOLERANCES = {22: 1e-8, 24: 1e-7, 25: 1e-7}


def close(expected, function):
    tolerance = TOLERANCES.get(function, 1e-9)
    return pytest.approx(expected, rel=tolerance, abs=tolerance)


@pytest.mark.parametrize(("file", "count"), [("golden.csv", 840), ("official_50d.csv", 250)])
def test_values_match_the_organisers_program(file, count):
    rows = list(csv.DictReader(reference(f"data/cec2005/{file}").read_text().splitlines()))
    assert len(rows) == count
    for row in rows:
        problem = SUITE.problem(int(row["function"]), int(row["dim"]), noise=False)
        x = np.array(row["x"].split(), dtype=float)
        assert problem(x) == close(float(row["f"]), problem.function), problem
        if "error" in row:
            assert problem.error(x) == close(float(row["error"]), problem.function), problem
        if row.get("kind") == "optimum":
            assert problem.optimum == pytest.approx(x, abs=1e-12), problem


@pytest.mark.parametrize("dim", [2, 10, 30, 50])
@pytest.mark.parametrize("function", SUITE.functions)
def test_values_match_optproblems(function, dim, monkeypatch):
    monkeypatch.setattr(random, "gauss", lambda *_: 0.0)
    oracle = getattr(optproblems, f"F{function}")(dim)
    problem = SUITE.problem(function, dim, noise=False)
    rng = np.random.default_rng([function, dim])
    near = np.clip(problem.optimum + rng.normal(0, [[1e-3], [0.3]], (2, dim)), problem.lower, problem.upper)
    points = np.array([*rng.uniform(problem.lower, problem.upper, (3, dim)), *near])
    # There optproblems has its optimum at (-100, 100), and the organisers' program at (100, 100).
    moved = [-200, 0] if (function, dim) == (5, 2) else 0
    expected = [oracle.objective_function(list(x + moved)) for x in points]
    assert problem(points) == close(expected, function)
    assert problem.bias == oracle.bias


@pytest.mark.parametrize(("function", "strength"), [(4, 0.4), (17, 0.2)])
def test_noise_multiplies_the_error_by_a_half_normal(function, strength):
    points = np.ones((5000, 10))
    ratios = SUITE.problem(function, 10).error(points) / SUITE.problem(function, 10, noise=False).error(
        points
    )
    assert stats.kstest((ratios - 1) / strength, "halfnorm").pvalue > 0.01


@pytest.mark.parametrize("function", [24, 25])
def test_only_the_last_component_of_the_fourth_composition_is_noisy(function, monkeypatch):
    monkeypatch.setattr(random, "gauss", lambda *_: 0.0)
    oracle, x = getattr(optproblems, f"F{function}")(10), [3.0] * 10
    quiet = oracle.objective_function(x)
    monkeypatch.setattr(random, "gauss", lambda *_: 1.0)
    per_unit = oracle.objective_function(x) - quiet
    draws = (SUITE.problem(function, 10)(np.tile(x, (5000, 1))) - quiet) / per_unit
    assert stats.kstest(draws, "halfnorm").pvalue > 0.01


def test_far_from_every_centre_the_components_weigh_alike(monkeypatch):
    monkeypatch.setattr(random, "gauss", lambda *_: 0.0)
    monkeypatch.setattr(optproblems.F25, "sigmas", [1e100] * 10)  # makes every weight the same
    ring = 1000 * np.column_stack([np.cos(np.arange(20)), np.sin(np.arange(20))])
    expected = [optproblems.F25(2).objective_function(list(x)) for x in ring]
    assert SUITE.problem(25, 2, noise=False)(ring) == close(expected, 25)


def test_protocol():
    problems = [SUITE.problem(function, 30) for function in SUITE.functions]
    assert {(each.max_evals, each.target_error) for each in problems} == {(300_000, 1e-8)}
    assert [each.success_error for each in problems] == [1e-6] * 5 + [1e-2] * 11 + [1e-1] * 9
    assert [each.function for each in problems if each.noisy] == [4, 17, 24, 25]
    unbounded = {each.function: (each.lower[0], each.upper[0]) for each in problems if not each.bounded}
    assert unbounded == {7: (0, 600), 25: (2, 5)}
    radii = [100, 100, 100, 100, 100, 100, 600, 32, 5, 5, 0.5, np.pi, 1, 100] + [5] * 11
    assert [each.upper[0] for each in problems] == radii
    lopsided = {each.function: each.lower[0] for each in problems if each.lower[0] != -each.upper[0]}
    assert lopsided == {7: 0, 13: -3, 25: 2}
    groups = [1, 1, 1, 1, 5, 6, 7, 8, 9, 9, 11, 12, 13, 14, 15, 15, 15, 18, 18, 18, 21, 21, 21, 24, 24]
    assert [SUITE.start_group(function) for function in SUITE.functions] == groups
    assert (SUITE.runs, SUITE.dims, SUITE.checkpoints) == (25, (10, 30, 50), (1e3, 1e4, 1e5))
    assert SUITE.instance_of_run(7) == 1
