import math
import sqlite3
from contextlib import closing

import pytest

from racetune import InputError
from racetune.tuner.runs import Instance, Result, Run
from racetune.tuner.store import FILE_NAME, default_folder, open_store, read_store

SETUP = {"job": "tuning", "seed": 1, "target": {"source": "abc"}, "space": [{"name": "x", "upper": 1}]}
AWKWARD = "a'); DROP TABLE runs; -- é\0"


def save_one(store, result=Result(1.5), **fields):  # noqa: B008
    (candidate,) = store.candidates([{"x": 0.1, AWKWARD: None}])
    run = Run(candidate, Instance(AWKWARD, "name", None), 7, **fields)
    store.save(run, "tuning", result)
    return run


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "my résults #1?"
    with open_store(folder, SETUP) as store:
        save_one(store)
    return folder


@pytest.mark.parametrize(
    "result",
    [
        Result(0.1 + 0.2, 3.0, details={"evaluations": 5}, seconds=0.25, clock=9.0),
        Result(-math.inf),
        Result(failure=AWKWARD, command="a 'b c'", output="line\n"),
    ],
)
def test_a_result_comes_back_exactly(folder, result):
    with open_store(folder, SETUP) as store:
        run = save_one(store, result, bound=2.5)
    with open_store(folder, SETUP) as store:
        assert store.result(run) == result
        assert store.result(run._replace(attempt=2)) is None
        assert store.configurations() == {1: run.candidate.config}
    assert [path.name for path in folder.glob("store*")] == [FILE_NAME]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": 2}, "seed was 1 and is now 2"),
        ({"space": [{"name": "x", "upper": 2}]}, r"space\[x\].upper was 1 and is now 2"),
        ({"target": {"source": "abd"}}, "target.source.*--same-target"),
        ({"job": "benchmark"}, "holds a tuning, not a benchmark"),
    ],
)
def test_another_set_up_is_named_and_nothing_is_lost(folder, change, words):
    with pytest.raises(InputError, match=words), open_store(folder, SETUP | change):
        pass
    with open_store(folder, SETUP) as store:
        assert len(store.runs()) == 1


def test_a_change_declared_harmless_is_accepted_from_then_on(folder):
    edited = SETUP | {"target": {"source": "abd"}}
    for harmless in (["target"], []):
        with open_store(folder, edited, harmless) as store:
            assert len(store.runs()) == 1


def test_a_second_writer_is_refused_but_a_reader_is_not(folder):
    with open_store(folder, SETUP) as store:
        save_one(store, attempt=2)
        with pytest.raises(InputError, match="Another process"), open_store(folder, SETUP):
            pass
        with read_store(folder) as reader:
            assert len(reader.runs()) == 2


def execute(file, statement):
    with closing(sqlite3.connect(file)) as connection:
        connection.execute(statement)


def foreign(file):
    file.unlink()
    execute(file, "CREATE TABLE theirs (x)")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda file: file.write_text("not a database " * 100), "damaged or not a store"),
        (lambda file: file.write_bytes(file.read_bytes()[:5000]), "damaged"),
        (foreign, "not a store of racetune"),
        (lambda file: execute(file, "PRAGMA user_version = 99"), "format 99.*Upgrade"),
    ],
)
def test_a_store_that_cannot_be_ours_is_refused_and_left_untouched(folder, spoil, words):
    spoil(file := folder / FILE_NAME)
    before = file.read_bytes()
    with pytest.raises(InputError, match=words), open_store(folder, SETUP):
        pass
    assert file.read_bytes() == before


def test_a_file_in_place_of_the_folder_is_refused(tmp_path):
    (tmp_path / "out").write_text("mine")
    with pytest.raises(InputError, match="Cannot write to"), open_store(tmp_path / "out", SETUP):
        pass


def test_default_folders_are_readable_and_differ_with_the_set_up():
    one, other = (default_folder("../my solver/v2", {"seed": seed}) for seed in (1, 2))
    assert one != other
    assert one.parent.name == "racetune-results"
    assert one.name.startswith("my-solver-v2-")
