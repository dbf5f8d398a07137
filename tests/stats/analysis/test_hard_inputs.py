"""Inputs on which other tools give NaN, a wrong verdict or a misleading one."""

import json

import numpy as np
import pandas as pd
import pytest

from racetune import InputError, compare
from racetune.stats.formatting import format_p


def table(**columns):
    frame = pd.DataFrame(columns, dtype=float)
    return frame.set_axis([f"P{i + 1}" for i in frame.index])


def test_differences_equal_in_decimal_are_tied():
    row = compare(table(A=[0.775, 0.375, 95.31, 0.02], B=[0.825, 0.325, 95.32, 0.01])).wilcoxon.iloc[0]
    assert (row.r_plus, row.r_minus) == (5, 5)


@pytest.mark.parametrize("aggregate", ["mean", "median"])
def test_aggregates_equal_in_decimal_are_tied(aggregate):
    runs = table(A=[0.1, 0.2, 0.1, 0.7], B=[0.15, 0.15, 0.3, 0.5]).set_axis(["P1", "P1", "P2", "P2"])
    assert compare(runs, aggregate=aggregate).values.to_numpy().tolist() == [[0.15, 0.15], [0.4, 0.4]]


def test_many_zero_differences_follow_one_stated_rule():
    found = compare(table(A=[0] * 130, B=[0] * 100 + [1] * 15 + [-1] * 15))
    assert found.wilcoxon.p[0] == 1
    assert "Zero differences are shared" in found.render()


@pytest.mark.parametrize("n", [1, 13, 14, 60])
def test_identical_columns(n):
    row = compare(table(A=range(n), B=range(n))).wilcoxon.iloc[0]
    assert (row.r_plus, row.p, row.rejected) == (row.r_minus, 1, False)


def test_tied_ranks_give_one_p_from_either_side():
    data = table(A=[0] * 7, B=[1, -1, 2, 2, 3, 3, 4])
    forth, back = (compare(data, control=name).wilcoxon.iloc[0] for name in "AB")
    assert (forth.r_plus, forth.r_minus, forth.p, forth.better) == (back.r_minus, back.r_plus, back.p, "A")


@pytest.mark.parametrize("test", ["friedman", "aligned_friedman", "quade"])
@pytest.mark.parametrize("tie_correction", [False, True])
def test_every_row_fully_tied(test, tie_correction):
    found = compare(
        table(A=range(9), B=range(9), C=range(9)), test=test, tie_correction=tie_correction
    ).to_dict()
    assert [(found[key]["statistic"], found[key]["p"]) for key in (test, "iman_davenport")] == [(0, 1)] * 2


def test_the_same_order_on_every_problem():
    found = compare(table(A=[1] * 30, B=[2] * 30, C=[3] * 30), all_pairs="nemenyi")
    data = json.loads(found.render("json"), parse_constant=pytest.fail)
    assert (found.iman_davenport.statistic, data["iman_davenport"]["statistic"]) == (np.inf, None)
    assert [row[3].text for row in found.tables["omnibus"].rows] == ["9.36e-14", "0"]
    assert all(pair["rejected"] for pair in data["all_pairs"])


def test_two_algorithms(wide):
    found = compare(wide[["C", "A"]])
    assert list(found.tables) == ["ranks", "wilcoxon", "sign-test"]
    assert "With two algorithms" in found.render()
    assert "finds A significantly better than C" in found.conclusion
    assert found.to_dict()["friedman"] is None


def test_missing_cells_stop_or_are_dropped_and_listed(wide):
    wide.loc["F3", "B"] = wide.loc["F7", "C"] = np.nan
    with pytest.raises(
        InputError, match=r'row 3, column "B" \(F3\).*row 7, column "C" \(F7\).*--drop-incomplete'
    ):
        compare(wide)
    found = compare(wide, drop_incomplete=True)
    assert found.dropped == ("F3", "F7")
    assert "F3 and F7" in found.render()
    assert found.ranks.equals(compare(wide.dropna()).ranks)


def test_infinity_ranks_last_and_ties_with_itself():
    data = table(A=[1, np.inf, 1], B=[np.inf, np.inf, 2], C=[1e300, 0, np.inf])
    found = compare(data, control="A", bayesian=True)
    assert found.ranks.to_dict() == pytest.approx({"A": 4.5 / 3, "C": 2, "B": 7.5 / 3})
    assert found.wilcoxon.set_index("b").loc["B", ["zeros", "r_plus"]].tolist() == [1, 3]
    assert "nan" not in found.render().lower()
    for options in ({"test": "quade"}, {"test": "aligned"}, {"contrasts": True}):
        with pytest.raises(InputError, match='"B" has inf on problem "P1"'):
            compare(data, **options)


def test_long_wide_and_transposed_tables_agree(wide):
    expected = compare(wide).render()
    assert "N = 12" in expected and "k = 3" in expected
    assert compare(wide.reset_index().melt("function", var_name="solver")).render() == expected
    assert compare(wide.T, transpose=True).render() == expected
    assert compare(wide.T.rename_axis("Algorithm")).render() == expected
    assert any("--transpose" in note for note in compare(wide.T).notes)


@pytest.mark.parametrize(("maximize", "direction", "best"), [(False, "lower", "A"), (True, "higher", "C")])
def test_every_caption_names_the_direction(runs, maximize, direction, best):
    options = {"all_pairs": "holm", "sign_test": True, "contrasts": True, "rope": 1, "per_problem": True}
    found = compare(runs, maximize=maximize, **options)
    assert (found.control, len(found.tables)) == (best, 10)
    assert all(f"{direction} is better" in table.caption for table in found.tables.values())


def test_tiny_p_values_keep_their_digits():
    found = compare(table(A=[1] * 200, B=[2] * 199 + [4], C=[3] * 200))
    assert 0 < found.friedman.p < 1e-80 and 0 < found.wilcoxon.p.max() < 1e-30
    assert f"{found.friedman.p:.2e}" in found.render()
    assert [format_p(p) for p in (0.0, 1.234e-9, 0.05, 1.0)] == ["<1e-300", "1.23e-09", "0.0500", "1"]


def test_too_few_problems_or_runs_bring_a_warning(wide, runs):
    assert "Too few problems for the Wilcoxon test" in compare(wide[["A", "B"]][:5]).warnings[0]
    assert not compare(wide[["A", "B"]][:6]).warnings
    assert "with Holm's adjustment" in compare(wide[:6]).warnings[0]
    assert "post-hoc" in compare(wide[:2]).warnings[1]
    assert "differs from B" in compare(table(A=[0] * 20, B=[0] * 18 + [1, 2])).warnings[0]
    assert "Too few runs" in compare(runs[runs.run < 3], per_problem=True).warnings[-1]
    conclusion = compare(wide[:3]).conclusion
    assert "may still exist" in conclusion and "too few problems" in conclusion and "equal" not in conclusion


def test_rendering_never_changes_the_result(runs):
    found = compare(runs, by="dim", per_problem=True, all_pairs="holm")
    formats = ["text", "latex", "markdown", "csv", "json", "html"]
    first = [found.render(format) for format in formats]
    found.to_dict()["ranks"].clear()
    values = found.values
    values.iloc[:] = 0
    assert [found.render(format) for format in formats] == first
