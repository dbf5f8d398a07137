import dataclasses
import math
import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune import Categorical, InputError, Integer, Ordinal, Real

units = st.floats(0, 1) | st.sampled_from([0.0, 1.0, math.nextafter(1, 0), 5e-324])


@pytest.mark.parametrize(
    ("parameter", "expected"),
    [
        (Real("x", -1, 3), [-1.0, 0.0, 1.0, 3.0]),
        (Real("x", 1, 10_000, log=True, digits=4), [1.0, 10.0, 100.0, 10_000.0]),
        (Real("x", 0.00001, 0.999, digits=2), [0.01, 0.25, 0.5, 0.99]),
        (Integer("n", 1, 6), [1, 2, 4, 6]),
        (Integer("n", 1, 49, log=True), [1, 2, 7, 49]),
        (Ordinal("o", ["low", "mid", "high"]), ["low", "low", "mid", "high"]),
        (Categorical("c", [None, True, 2, 0.5]), [None, True, 2, 0.5]),
    ],
)
def test_from_unit(parameter, expected):
    values = [parameter.from_unit(u) for u in (0, 0.25, 0.5, 1)]
    assert values == expected
    assert list(map(type, values)) == list(map(type, expected))
    assert pickle.loads(pickle.dumps(parameter)) == parameter
    with pytest.raises(dataclasses.FrozenInstanceError):
        parameter.name = "other"


@given(st.floats(1e-9, 1e9), st.floats(1.5, 1e6), st.booleans(), st.none() | st.integers(0, 15), units)
def test_reals_stay_in_range_and_on_their_grid(lower, width, log, digits, u):
    real = Real("x", lower, lower + width, log=log, digits=digits)
    value = real.from_unit(u)
    assert lower <= value <= lower + width
    assert digits is None or round(value, digits) == value
    assert real.from_unit(real.to_unit(value)) == pytest.approx(value)


@given(st.integers(1, 10**6), st.integers(0, 10**6), st.booleans(), units)
def test_integers_come_back_from_the_middle_of_their_cell(lower, width, log, u):
    integer = Integer("n", lower, lower + width, log=log)
    value = integer.from_unit(u)
    assert value in integer
    assert integer.from_unit(integer.to_unit(value)) == value


def test_integers_and_levels_have_equal_cells():
    for parameter in (Integer("n", -2, 2), Ordinal("o", range(-2, 3))):
        assert Counter(parameter.from_unit((i + 0.5) / 100) for i in range(100)) == dict.fromkeys(
            range(-2, 3), 20
        )
        assert parameter.to_unit(-2) == 0.1


def test_membership():
    candidates = [0, 1, 1.0, 1.5, 3, True, "1", None, math.nan, np.int64(1), [1], 10**400]
    assert [i for i, v in enumerate(candidates) if v in Integer("n", 1, 2)] == [1, 2, 9]
    assert [i for i, v in enumerate(candidates) if v in Real("x", 1, 2)] == [1, 2, 3, 9]
    assert [i for i, v in enumerate(candidates) if v in Categorical("c", [1, None])] == [1, 2, 7, 9]


def test_fixed():
    assert all(p.fixed for p in (Real("x", 1, 1), Real("x", 0.06, 0.14, digits=1), Ordinal("o", [1])))
    assert not any(p.fixed for p in (Real("x", 0, 1e-9), Integer("n", "a", "a"), Ordinal("o", [1, 2])))


def test_declarations_are_normalised():
    choice = Categorical("c", np.array([1, 2]), default=np.float32(2))
    assert [type(value) for value in (*choice.values, choice.default)] == [int, int, int]
    assert choice.switch == "--c "
    assert Integer("n", "2*5", 1e3).bounds == (10, 1000)
    assert Real("x", 0, 1, digits=1, default=0.26).default == 0.3
    assert Categorical("c", [None, 1], default=None).has_default
    assert not Real("x", 0, 1, default=None).has_default


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Real("p", 1, 0.01), "lower bound comes first"),
        (lambda: Real("p", 0, 1, log=True), "above 0"),
        (lambda: Real("p", 1, "n", log=True), "two numbers"),
        (lambda: Real("p", 0, math.inf), "finite"),
        (lambda: Real("p", -1e308, 1e308), "too far apart"),
        (lambda: Real("p", None, 1), "finite"),
        (lambda: Real("p", 0.001, 0.002, digits=2), "Raise digits"),
        (lambda: Real("p", 0, 1, digits=16), "from 0 to 15"),
        (lambda: Real("p", 0, 1, default=2), "from 0.0 to 1.0"),
        (lambda: Real("p", 0, 1, condition=lambda config: True), "must be text"),
        (lambda: Real("p", 0, 1, condition="a >"), "condition"),
        (lambda: Integer("p", 0.5, 3), "whole number"),
        (lambda: Integer("p", 0, 10**30), "2\\^53"),
        (lambda: Integer("p", 0, 3, default=1.5), "whole number"),
        (lambda: Categorical("p", "abc"), "must be a list"),
        (lambda: Categorical("p", {"a", "b"}), "must be a list"),
        (lambda: Categorical("p", []), "from 1 to"),
        (lambda: Categorical("p", range(10**12)), "100,000"),
        (lambda: Categorical("p", [1, 2, 1]), "more than once"),
        (lambda: Categorical("p", [min, max]), "look that up in the target"),
        (lambda: Categorical("p", [(1, 2)]), "look that up in the target"),
        (lambda: Categorical("p", [math.nan]), "finite"),
        (lambda: Ordinal("p", ["low", "high"], default="hihg"), 'Did you mean "high"'),
    ],
)
def test_bad_declarations_name_the_parameter(make, message):
    with pytest.raises(InputError, match=message) as caught:
        make()
    assert '"p"' in str(caught.value)
