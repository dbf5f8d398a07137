import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune.stats.formatting import format_ranks, format_results, format_spread


@pytest.mark.parametrize(
    ("rows", "texts"),
    [
        ([[92.7, 85.4], [90, 100]], "92.7 85.4 90.0 100.0"),
        ([[0.95321, 0.9]], "0.95321 0.90000"),
        ([[1.2e-8, 3.4, 210], [0, -1.5, math.inf]], "1.2e-08 3.4 210 0 -1.5 inf"),
        ([[123456789, 5]], "123456789 5"),
        ([[0.1 + 0.2, 0.25]], "0.30 0.25"),
        ([[200 / 3, 85.8, 12345.678912]], "66.67 85.80 12346"),
        ([[1000.0123456, 1000.0134567]], "1000.012 1000.013"),
        ([[1e-8, 1e120 / 3]], "1e-08 3.333e+119"),
    ],
)
def test_results_are_written_as_a_person_would(rows, texts):
    assert " ".join(text for row in format_results(rows) for text in row) == texts


@given(st.lists(st.floats(-1e300, 1e300), min_size=2, max_size=5), st.booleans())
def test_what_is_written_is_the_value_to_four_digits(row, as_given):
    [texts] = format_results([row], as_given=as_given)
    assert list(map(float, texts)) == pytest.approx(row, rel=5.1e-4, abs=0)


def test_a_spread_is_never_rounded_to_nothing():
    spreads = [format_spread(spread, "92.70") for spread in (1.234, 0.004, 0.0)]
    assert spreads == ["1.23", "0.0040", "0"]


def test_a_rank_that_lies_halfway_is_not_rounded():
    assert format_ranks([1.125, 2.75]) == ["1.125", "2.750"]
    assert format_ranks([4 / 3, 2.75]) == ["1.33", "2.75"]
