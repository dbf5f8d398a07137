import csv
import pickle

import numpy as np
import pytest

from racetune import InputError, get_suite
from support import reference

SUITE = get_suite("soco2011")


@pytest.mark.parametrize("shifts", ["packaged", "official"])
def test_values_match_the_organisers_program(shifts):
    folder = reference("data/soco2011")
    suite = SUITE if shifts == "packaged" else get_suite("soco2011", shifts=folder / "shifts_official.csv")
    rows = csv.DictReader((folder / "golden.csv").read_text().splitlines())
    rows = [row for row in rows if row["shifts"] == shifts]
    assert {int(row["function"]) for row in rows} == set(suite.functions)
    for row in rows:
        problem = suite.problem(int(row["function"]), int(row["dim"]))
        x = np.array(row["x"].split(), dtype=float)
        expected = pytest.approx((float(row["f"]), float(row["error"])), rel=1e-10, abs=1e-10)
        assert (problem(x), problem.error(x)) == expected, problem
        if row["kind"] == "optimum":
            assert problem.optimum == pytest.approx(x, abs=1e-12), problem


def chain(z):
    s = z[:-1] ** 2 + z[1:] ** 2
    return np.sum(s**0.25 * (1 + np.sin(50 * s**0.1) ** 2))


def bohachevsky(z):
    a, b = z[:-1], z[1:]
    return np.sum(a**2 + 2 * b**2 + 0.7 - 0.3 * np.cos(3 * np.pi * a) - 0.4 * np.cos(4 * np.pi * b))


def ackley(z):
    return 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(z**2))) - np.exp(np.mean(np.cos(2 * np.pi * z)))


TEXTBOOK = {
    1: lambda z: np.sum(z**2),
    2: lambda z: np.max(np.abs(z)),
    3: lambda z: np.sum(100 * ((z[:-1] + 1) ** 2 - z[1:] - 1) ** 2 + z[:-1] ** 2),
    4: lambda z: np.sum(z**2 - 10 * np.cos(2 * np.pi * z) + 10),
    5: lambda z: 1 + np.sum(z**2) / 4000 - np.prod(np.cos(z / np.sqrt(np.arange(1, len(z) + 1)))),
    6: ackley,
    7: lambda z: np.sum(np.abs(z)) + np.prod(np.abs(z)),
    8: lambda z: np.sum(np.cumsum(z) ** 2),
    9: lambda z: chain(np.append(z, z[0])),
    10: bohachevsky,
    11: chain,
}
# The two blocks, and the coordinates that the first one gets in dimensions 2 and 10.
QUARTER, HALF, MOST = ([], [0, 2]), ([0], [0, 2, 4, 6, 8]), ([0, 1], [0, 2, 4, 5, 6, 7, 8, 9])
HYBRIDS = {
    12: (9, 1, QUARTER),
    13: (9, 3, QUARTER),
    14: (9, 4, QUARTER),
    15: (10, 7, QUARTER),
    16: (9, 1, HALF),
    17: (9, 3, MOST),
    18: (9, 4, MOST),
    19: (10, 7, MOST),
}


@pytest.mark.parametrize("function", TEXTBOOK)
def test_plain_functions_match_their_formulas_at_every_length(function):
    for dim in range(1, 27):
        problem = SUITE.problem(function, dim)
        x = np.random.default_rng(dim).uniform(problem.lower, problem.upper)
        assert problem.error(x) == pytest.approx(TEXTBOOK[function](x - problem.optimum), rel=1e-11), dim


@pytest.mark.parametrize("function", HYBRIDS)
def test_hybrids_deal_out_their_coordinates_and_an_empty_part_counts_nothing(function):
    partner, main, shares = HYBRIDS[function]
    for dim, share in zip((2, 10), shares, strict=True):
        problem = SUITE.problem(function, dim)
        x = np.random.default_rng(dim).uniform(problem.lower, problem.upper)
        z = x - problem.optimum
        parts = [(partner, z[share]), (main, np.delete(z, share))]
        expected = sum(TEXTBOOK[block](part) for block, part in parts if len(part))
        assert problem.error(x) == pytest.approx(expected, rel=1e-11)


def test_the_product_overflows_only_if_all_of_it_does():
    problem = get_suite("soco2011", shifts={7: np.zeros(1000)}).problem(7, 1000)
    assert problem(np.full(1000, 10.0)) == np.inf
    assert problem([10.0] * 999 + [0.0]) == 9990
    assert problem([10.0] * 500 + [0.1] * 500) == pytest.approx(5051)


def test_stand_ins_are_fixed_and_declared():
    assert SUITE.problem(7, 2).optimum == pytest.approx([-1.3765335019568603, 4.601432611048889], rel=1e-15)
    assert SUITE.notes([1, 6, 12, 18]) == []
    (note,) = SUITE.notes([19, 1, 7])
    assert "F7, F19: stand-in shifts" in note


def test_given_shifts_replace_only_their_own_functions(tmp_path):
    file = tmp_path / "shifts.csv"
    file.write_text("\ufeffF7, f1\n1,4\n2,5\n3\n", encoding="utf-8")
    suite = get_suite("soco2011", shifts=file)
    problem = pickle.loads(pickle.dumps(suite.problem(7, 3)))
    assert problem([1, 2, 3]) == 0
    assert problem != SUITE.problem(7, 3)
    assert list(suite.problem(16, 4).optimum) == [0, 4, 0, 5]
    assert suite.problem(8, 3) == SUITE.problem(8, 3)
    assert suite.notes([7]) == []
    assert "F8:" in suite.notes([7, 8])[0]
    assert suite.variant == get_suite("soco2011", shifts={1: [4, 5], "F7": [1, 2, 3]}).variant
    assert len({SUITE.variant, suite.variant, get_suite("soco2011", shifts={7: [1, 2, 3]}).variant}) == 3
    with pytest.raises(InputError, match="F7 has 3 entries, but F7 at D = 4 needs 4"):
        suite.problem(7, 4)


@pytest.mark.parametrize(
    "text",
    [
        "F7;F8\r\n1,5;\N{MINUS SIGN}20,25\r\n2;3\r\n",
        "F7\tF8\n1.5\t-20.25\n2\t3\n",
        "# exported today\nF7,F8,\n1.5,-20.25,\n   \n2,3,\n,,\n",
        'F7,F8\n"1,5","-20,25"\n2,3\n',
    ],
)
def test_shifts_are_read_as_spreadsheets_save_them(text, tmp_path):
    (tmp_path / "shifts.csv").write_bytes(text.encode())
    suite = get_suite("soco2011", shifts=tmp_path / "shifts.csv")
    assert [list(suite.problem(function, 2).optimum) for function in (7, 8)] == [[1.5, 2], [-20.25, 3]]


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ({12: [0]}, "12 names no shift. Choose from: F1, .*F11, F15, F19"),
        ({7: [0], "F7": [0]}, "F7 is given twice"),
        ({7: [0, 11]}, "F7: entry 2 is 11. Give a number within ±10"),
        ({7: [np.nan]}, "entry 1 is nan"),
        ({7: [[0, 1]]}, "a list of numbers"),
        ({7: 3}, "a list of numbers"),
        ({}, "no shifts found"),
        ([1, 2], "not a list"),
        ("no such file.csv", "Cannot read no such file.csv"),
        (b"", "no shifts found"),
        (b"1.5,2.5\n1,2\n", "'1.5' names no shift"),
        (b"F7,F8\n,1\n1,1\n", "shifts.csv, F7: entry 1 is ''"),
        (b"F7\n#DIV/0!\n1\n", "entry 1 is '#DIV/0!'"),
        (b"F7\n1,5\n", "'' names no shift"),
        (b"\xff\xfe", "not CSV in UTF-8"),
    ],
)
def test_bad_shifts_are_refused(shifts, message, tmp_path):
    if isinstance(shifts, bytes):
        (tmp_path / "shifts.csv").write_bytes(shifts)
        shifts = tmp_path / "shifts.csv"
    with pytest.raises(InputError, match=message):
        get_suite("soco2011", shifts=shifts)


def test_protocol():
    problems = [SUITE.problem(function, 100) for function in SUITE.functions]
    assert {(each.max_evals, each.target_error, each.bounded) for each in problems} == {
        (500_000, 1e-14, True)
    }
    radii = [100, 100, 100, 5, 600, 32, 10, 65.536, 100, 15, 100, 100, 100, 5, 10, 100, 100, 5, 10]
    assert [each.upper[0] for each in problems] == [-each.lower[0] for each in problems] == radii
    assert [each.bias for each in problems] == [-450, -450, 390, -330, -180, -140] + [0] * 13
    assert problems[1].optimum[0] == 0
