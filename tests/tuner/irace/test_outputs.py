import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune.tuner.irace.outputs import ACLIB_RESULT, Unreadable, read_aclib_report, read_report


def aclib(text, needs_time=False):
    match = ACLIB_RESULT.search(f"noise\nResult of this algorithm run: {text}\n")
    return read_aclib_report(match, needs_time=needs_time)


@pytest.mark.parametrize(
    ("stdout", "stderr", "has_cost", "needs_time", "report"),
    [
        ("1.5\n", "warning: 7 of 8", True, False, (1.5, None)),
        ("1.5\n", "7", True, False, (1.5, None)),
        (" -1e3\r\n 0\n", "", True, True, (-1000, 0)),
        ("-Infinity", "", True, False, (-math.inf, None)),
        ("", "4", True, False, (4, None)),
        ("4", "0.25\n", True, True, (4, 0.25)),
        ("", "", False, False, (None, None)),
        ("3", "", False, True, (None, 3)),
    ],
)
def test_reports(stdout, stderr, has_cost, needs_time, report):
    assert read_report(stdout, stderr, has_cost=has_cost, needs_time=needs_time) == report


@pytest.mark.parametrize("stdout", ["", "cost 3", "1 2 3", "NaN", "NA", "1 -1", "1 Inf", "1_000", "1,5"])
def test_unreadable_reports(stdout):
    with pytest.raises(Unreadable):
        read_report(stdout, "error in line 3", has_cost=True, needs_time=False)


def test_a_missing_time():
    with pytest.raises(Unreadable, match='"cost time"'):
        read_report("1", "", has_cost=True, needs_time=True)


def test_aclib_reports():
    assert aclib('{"status": "TIMEOUT", "cost": 1e2, "runtime": 5, "misc": {"cost": 0}}') == (100, 5)
    assert aclib('{"status": "SUCCESS", "runtime": 5}') == (5, 5)
    for text in ('{"status": "CRASHED", "cost": 1}', '{"status": "SUCCESS"}', '{"cost": 1}', "SAT, 1, 0"):
        with pytest.raises(Unreadable):
            aclib(text)


PIECES = [
    *'1.e- \n{}:,"x',
    "0x",
    "p9999",
    "e999",
    "Inf",
    "NaN",
    '"status":"SUCCESS",',
    '"cost":',
    '"runtime":',
]


@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join), st.booleans())
def test_any_output_gives_a_sound_report_or_a_reason(text, needs_time):
    for read in (
        lambda: read_report(text, "", has_cost=True, needs_time=needs_time),
        lambda: aclib(f"{{{text}}}", needs_time),
    ):
        try:
            cost, time = read()
        except Unreadable as reason:
            assert "\n" not in str(reason)
        else:
            assert not math.isnan(cost)
            assert 0 <= time < math.inf if time is not None else not needs_time
