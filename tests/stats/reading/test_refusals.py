"""What is ambiguous or missing stops with the place and the remedy."""

import numpy as np
import pandas as pd
import pytest

from racetune import InputError, compare
from racetune.stats.reading import delimited

HEAD = "function,DE,ES\nF1,1.5,2.5\nF2,3.5,4.5\n"
LONG = "function,algorithm,{},error\nF1,DE,1,1\nF1,DE,2,2\nF1,ES,1,3\nF1,ES,2,4\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("function,DE,ES\n", "no table of numbers"),
        (b"\x89PNG\0\0\0\r", "not a text file"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        ('{"DE": [1, 2]}', "looks like JSON"),
        ("F1,1.5,2.5\nF2,3.5,4.5\n", "row 1: there is no header"),
        (HEAD + "F3,oops,1\n", 'row 4, column "DE": "oops" is not a number'),
        (HEAD + "F3,1_0,1\n", 'row 4, column "DE": "1_0" is not a number'),
        (HEAD + "F3,crashed,crashed\n", 'row 4, column "DE": "crashed"'),
        (HEAD + "\nF3,crashed,1\n", 'row 5, column "DE": "crashed"'),
        (HEAD + "F3,,\n", r'row 4, column "DE" \(F3\)'),
        (HEAD + "\nF3,,\n", r'row 5, column "DE" \(F3\)'),
        (HEAD + "F3\n", r'row 4, column "DE" \(F3\)'),
        (HEAD + "F3,1\n", r'row 4, column "ES" \(F3\)'),
        ("function,DE,ES\nF0,NA,NA\nF1,1,2\n", r'row 2, column "DE" \(F0\)'),
        ("Landscape,DE,ES\nF0,bad,2\nF1,1,2\nF2,1,2\n", 'row 2, column "DE": "bad"'),
        (HEAD + "F3,1,5,2\n", "row 4, column 4: a value has no header"),
        (HEAD + ",1,2\n", 'row 4, column "function" is empty'),
        (HEAD + '"F3,1,2\nF4,1,2\n', "row 4: a quotation mark"),
        (HEAD + "F1,1,2\n", "row 4.*a second result.*row 2.*--aggregate"),
        (HEAD + 'F3,"1,5",2\n', "row 4.*decimal comma.*row 2.*decimal point"),
        ('function,DE,ES\nF1,"1,234",2\n', 'row 2, column "DE".*--decimal'),
        ("function,DE,DE\nF1,1,2\n", 'second column is called "DE"'),
        ("function,DE,ES,GA\nF1,1,2,\nF2,1,2,\n", 'column "GA".*--exclude'),
        ("Pos,DE,ES\n1,0.5,1.5\n3,2.5,0.5\n4,1.5,2.5\n", "problem numbers or results.*--problem-column"),
        ("Pos,DE,ES\n4,0.5,1.5\n1,2.5,0.5\n3,1.5,2.5\n", "problem numbers or results"),
        ("function,algorithm,error,cost\nF1,DE,1,2\n", '"error" and "cost".*--value-column'),
        ("function,size,error\nF1,10,1\nF1,20,2\n", "--algorithm-column"),
        ("algorithm,run,error\nDE,1,1\nES,1,2\n", '--problem-column, which may be "run"'),
        (LONG.format("noise"), '--run-column "noise".*--by "noise"'),
        (LONG.format("run") + "F1,ES,2,5\n", "row 6.*same run number.*row 5"),
        (LONG.format("run") + "F2,ES,1,5\n", 'no row for "DE" on problem "F2"'),
        (LONG.format("run") + "F2,de,1,5\n", 'both "DE" and "de"'),
        (LONG.format("run") + "F1,DE,3,inf\nF1,DE,4,-inf\n", "both Inf and -Inf"),
    ],
)
def test_one_line_names_the_file_and_the_cause(content, message, write):
    path = write(content)
    with pytest.raises(InputError, match=message) as caught:
        compare(path)
    assert str(path) in str(caught.value) and "\n" not in str(caught.value)


def test_the_remedies_work(write):
    thousands = write('function,DE,ES\nF1,"1,234",2\n')
    assert [compare(thousands, decimal=mark).values.DE.item() for mark in ".,"] == [1234, 1.234]
    assert compare(write(HEAD + "F1,2.5,2\n"), aggregate="mean").values.DE.tolist() == [2, 3.5]
    assert list(compare(write(LONG.format("noise")), by="noise").groups) == ["1", "2"]
    assert list(compare(write(LONG.format("run") + "F2,GA,1,bad\n"), exclude="GA").ranks.index) == [
        "DE",
        "ES",
    ]


def test_files_that_overlap_are_groups_or_runs_only_on_request(write):
    files = [write(HEAD, "a.csv"), write(HEAD, "b.csv")]
    with pytest.raises(InputError, match=r"--by file.*--aggregate mean"):
        compare(files)
    assert len(compare(files, by="file").values) == 4
    assert len(compare(files, aggregate="mean").values) == 2
    with pytest.raises(InputError, match="given twice"):
        compare([files[0], files[0]])


def test_sources_that_are_not_tables(tmp_path):
    for source, message in [
        (tmp_path, "no results.csv"),
        (tmp_path / "x", "no such file"),
        (np.eye(3), "DataFrame"),
    ]:
        with pytest.raises(InputError, match=message):
            compare(source)


def test_limits_of_size(write, monkeypatch):
    with pytest.raises(InputError, match="limit is 500"):
        compare(pd.DataFrame(np.ones((2, 501))).add_prefix("A"))
    monkeypatch.setattr(delimited, "MAX_RUNS", 1000)
    with pytest.raises(InputError, match="limit of 1,000 rows"):
        compare(write(HEAD * 1000))
