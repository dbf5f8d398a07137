import csv
from collections import defaultdict

import minionpy
import numpy as np
import pytest

from racetune import InputError, get_suite
from racetune.studies.problems import choose_problems
from racetune.suites.cec.definitions import AVAILABLE
from support import reference

YEARS = (2014, 2017, 2022)


def close(expected):
    return pytest.approx(expected, rel=1e-10, abs=1e-10)


def test_values_match_the_organisers_programs_on_every_problem():
    rows = list(csv.DictReader(reference("data/cec-suites/golden.csv").read_text().splitlines()))
    assert len(rows) == 2092
    by_problem = defaultdict(list)
    for row in rows:
        by_problem[int(row["suite"][3:]), int(row["function"]), int(row["dim"])].append(row)
    assert set(by_problem) == {(y, f, dim) for y in YEARS for dim, own in AVAILABLE[y].items() for f in own}
    for (year, function, dim), own in by_problem.items():
        problem = get_suite(f"cec{year}").problem(function, dim)
        for row in own:
            x = np.array(row["x"].split(), dtype=float)
            assert problem(x) == close(float(row["f"])), (problem, row["kind"])
            if row["kind"] == "optimum":
                assert problem.optimum == pytest.approx(x, abs=1e-9), problem
                assert problem.error(problem.optimum) < 1e-14, problem


@pytest.mark.parametrize("dim", [10, 20, 50])
@pytest.mark.parametrize("year", YEARS)
def test_values_match_minionpy_from_the_optimum_to_far_outside(year, dim):
    dim = min(dim, max(AVAILABLE[year]))
    for function in AVAILABLE[year][dim]:
        problem = get_suite(f"cec{year}").problem(function, dim)
        oracle = getattr(minionpy, f"CEC{year}Functions")(function, dim)
        rng = np.random.default_rng([year, function, dim])
        steps = rng.normal(0, [[1e-3], [0.1], [1], [10], [300], [1000]], (6, dim))
        points = np.array([*rng.uniform(-100, 100, (6, dim)), *(problem.optimum + steps)])
        assert problem(points) == close(oracle(points.tolist())), problem


def test_the_protocols():
    def protocol(name):
        suite = get_suite(name)
        return len(suite.functions), suite.runs, {dim: suite.problem(1, dim).max_evals for dim in suite.dims}

    budgets = {10: 100_000, 30: 300_000, 50: 500_000, 100: 1_000_000}
    assert protocol("cec2014") == (30, 51, budgets)
    assert protocol("cec2017") == (29, 51, budgets)
    assert protocol("cec2022") == (12, 30, {10: 200_000, 20: 1_000_000})


def test_a_function_that_lacks_a_dimension_names_those_that_it_has():
    with pytest.raises(
        InputError, match=r"F11 has no dimension 20. Choose from: 10, 30, 50, 100; .* 10, 20, 21"
    ):
        get_suite("cec2017").problem(11, 20)


def test_the_two_numberings_of_2017_are_told_apart():
    suite = get_suite("cec2017")
    assert [choice.function for choice in choose_problems([suite], None, None)] == [1, *range(3, 31)]
    assert (suite.problem(3, 10).name, suite.problem(3, 10).bias) == ("Zakharov, rotated", 300)
    assert "organisers' program" in suite.notes([5])[0]
    assert "withdrawn" in suite.notes([2])[1]
    with pytest.raises(InputError, match="1,3-30"):
        choose_problems([suite], None, range(1, 30))
    assert len(choose_problems([get_suite("cec2014")], None, range(1, 30))) == 29
