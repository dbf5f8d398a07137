"""Small files in the shape of public ones, which all hold the same results."""

from pathlib import Path

import pytest

from racetune import InputError, compare

CASES = Path(__file__).parent / "cases"


@pytest.mark.parametrize(
    ("pattern", "options"),
    [
        ("cec-matrices/*_10.txt", {}),
        ("cec-matrices", {}),
        ("milestone-workbooks/results_*/table_10.xlsx", {"aggregate": "mean"}),
        ("milestone-workbooks/results_*", {}),
        ("milestone-workbooks", {}),
        ("arff/runs.arff", {}),
        ("quoted-line-break/results.csv", {}),
    ],
)
def test_known_ranks(pattern, options):
    found = compare(sorted(CASES.glob(pattern)), **options)
    assert found.ranks.to_dict() == {"Kite": 1.125, "Heron": 2.125, "Wren": 2.75}
    assert found.values["Kite"].tolist() == pytest.approx([1.2, 0.2, 11, 2.5, 7, 0.03, 120, 4.4])


def test_the_output_of_different_tools_is_not_pooled():
    with pytest.raises(InputError, match=r"a CEC matrix, but .*runs\.arff an ASlib scenario"):
        compare([CASES / "cec-matrices", CASES / "arff/runs.arff"])
    with pytest.raises(InputError, match=r"results\.csv does not"):
        compare([CASES / "cec-matrices", CASES / "quoted-line-break/results.csv"])
