"""Reading a program's cost."""

import json
import math
import random
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune import InputError
from racetune.tuner.irace.outputs import Unreadable
from racetune.tuner.targets.costs import MAX_COST_FILE_BYTES, CostReader
from racetune.tuner.targets.tail import Tail


def read(printed, pattern=None, **options):
    reader = CostReader(pattern, **options)
    stdout = Tail(reader.pattern)
    stdout.add(printed if isinstance(printed, bytes) else printed.encode())
    return reader.read(stdout, Path())


@pytest.mark.parametrize(
    ("printed", "cost"),
    [
        ("best −3.5", -3.5),
        ("best –3.5", -3.5),
        ("best －2e−3", -0.002),
        ("best −inf", -math.inf),
        ("step 3: best ∞", math.inf),
        ("best 1'234'567.5", 1234567.5),
        ("best 1_000", 1000),
        ("best 1\u202f234", 1234),
        ("17,0.25", 0.25),
        ("0.125,0.250", 0.25),
        ("1, 234", 234),
        ("1234,567,89", 89),
        ("time 1,234 s\ncost 7", 7),
    ],
)
def test_signs_and_groups_that_leave_no_doubt(printed, cost):
    assert read(printed)[::2] == (cost, None)


@pytest.mark.parametrize(
    "printed",
    [
        *(
            "best 1,234,567",
            "best -12,345.",
            "1,234.5",
            "12,34,567",
            "1.234.567",
            "1.234.567,8",
            "best 1 034",
        ),
        *("best —3.5", "best − 3.5", "best−3.5", "best -$3.5", b"best \x963.5"),
        "Result for SMAC: SUCCESS, 0.1, 0, 0.5, 77",
        "Result of this algorithm run: SAT, 0.1, 0, 0.5, 77",
    ],
)
def test_what_can_be_read_in_two_ways_is_refused(printed):
    with pytest.raises(Unreadable, match="--cost-pattern"):
        read(printed)


@pytest.mark.parametrize(
    ("printed", "pattern", "whole"),
    [
        ("best 3,5", None, "3,5"),
        ("best 1 234 567", None, "1 234 567"),
        ("best 1,234,567", r"best (\d+)", "1,234,567"),
        ("best 2.5e-3", r"best ([\d.]+)", "2.5e-3"),
        ("−2.5 points", r"([\d.]+) points", "−2.5"),
        ("12,345", r"^(\d+),", None),
        ("12,345", r",(\d+)$", None),
    ],
)
def test_what_may_be_part_of_a_number_raises_a_doubt(printed, pattern, whole):
    doubt = read(printed, pattern).doubt
    assert f'out of "{whole}"' in doubt.text if whole else doubt is None


def test_a_grouped_number_is_right_with_its_decimal_mark_and_never_silently_wrong_without():
    rng = random.Random(1)
    for _ in range(2000):
        plain = f"{rng.uniform(-1, 1) * 10 ** rng.randrange(10):,.{rng.choice([0, 1, 2, 3, 6])}f}"
        point, group = rng.choice([".,", ".'", ". ", ",.", ", ", ",\xa0"])
        written = plain.translate(str.maketrans(".,-", point + group + rng.choice("-−")))
        printed, value = (
            f"step 7\nbest: {written}{rng.choice(['', '.', ' ms', ', done'])}",
            float(plain.replace(",", "")),
        )
        assert read(printed, decimal=point).cost == value, printed
        if point == ".":  # or else 1.234 is a number as it stands
            with suppress(Unreadable):
                reading = read(printed)
                assert reading.cost == value or reading.doubt, printed


def test_a_number_that_contradicts_the_decimal_mark_is_refused():
    for printed, mark in (("3.5", ","), ("3,5", ".")):
        with pytest.raises(Unreadable, match="decimal mark"):
            read(printed, decimal=mark)


@pytest.mark.parametrize(
    ("printed", "key", "cost"),
    [
        ('{"cost": 1.5, "seed": 7}', "cost", 1.5),
        ('{"a": {"b.c": [4, {"d": "2.5"}]}}', "a.b.c.-1.d", 2.5),
        ('[{"cost": 1}, {"cost": 2}]', "0.cost", 1),
        ('{"cost": 3}\n[INFO] result: {"cost": 2}\n{"done": true}\nbye {}', "cost", 2),
        ("log\n" + json.dumps({"cost": 1, "steps": [{"cost": 9}], "z": {"cost": 8}}, indent=0), "cost", 1),
        ('{"oops\n{"cost": Infinity}', "cost", math.inf),
    ],
)
def test_a_json_key(printed, key, cost):
    assert read(printed, key=key).cost == cost


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("{'cost': 1}", "no JSON"),
        ('{"costs": 1}', 'Did you mean "costs"'),
        ('{"steps": [{"cost": 9}]}', "no key"),
        ('{"cost": 9}\n{"steps": [{"cost": 9}], "co', "cut short"),
        ('{"cost": true}', "no number"),
        ('{"cost": 9}\n{"cost": null}', "no number"),
        ('{"cost": NaN}', "NaN"),
        ('{"cost": ' * 5000, "broken"),
    ],
    ids=range(8),
)
def test_json_without_a_cost(printed, words):
    with pytest.raises(Unreadable, match=words):
        read(printed, key="cost")


@given(st.lists(st.sampled_from([*'{}[]":,.-−e 01\n_', '"cost"', "000", "nan"]), max_size=14).map("".join))
def test_any_output_gives_a_number_or_a_reason(printed):
    for options in ({}, {"key": "cost"}, {"decimal": ","}, {"decimal": "."}, {"pattern": r"\d+"}):
        with suppress(Unreadable):
            assert not math.isnan(read(printed, **options).cost)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(encoding):
    Path("out").write_bytes('{\r\n "coût": "é",\r\n "cost": -2.5\r\n}\r\n'.encode(encoding))
    for options in ({}, {"key": "cost"}, {"pattern": r'"cost": (\S+)$'}):
        assert read("99", file="{scratch}/out", **options).cost == -2.5


def test_a_file_that_is_missing_huge_or_elsewhere():
    with pytest.raises(Unreadable, match="wrote no out"):
        read("99", file="out")
    with Path("out").open("wb") as stream:
        stream.truncate(MAX_COST_FILE_BYTES + 1)
    with pytest.raises(Unreadable, match="more than"):
        read("", file="out")
    for name in ("/tmp/out", "../out", "{instance}.out"):
        with pytest.raises(InputError, match="scratch folder"):
            CostReader(file=name)
