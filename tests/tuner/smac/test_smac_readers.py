"""SMAC's scenarios, instance lists and result lines."""

import random
import re
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from racetune import InputError
from racetune.tuner.budget import Budget
from racetune.tuner.irace import OPTIONS
from racetune.tuner.irace.outputs import Unreadable
from racetune.tuner.smac import is_smac_scenario, read_smac_scenario, read_wrapper_instances
from racetune.tuner.smac.instances import InstanceSource
from racetune.tuner.smac.protocol import RESULT_LINE, read_answer

USUAL = {
    "algo": f'"{sys.executable}" wrap.py',
    "paramfile": "p.pcs",
    "run_obj": "runtime",
    "cutoff_time": "7",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("p.pcs").touch()
    Path("list.txt").touch()


def read(flags=None, file="scenario.txt", **changes):
    lines = [f"{key} = {value}\n" for key, value in (USUAL | changes).items() if value is not None]
    Path(file).write_text("".join(lines))
    return read_smac_scenario(file, flags)


SPELLINGS = [
    (["algo", "algo-exec", "ta"], f'"{sys.executable}" wrap.py --mode=a'),
    (["paramfile", "pcs-file", "pcs_fn"], "p.pcs"),
    (["instance_file", "train_inst_fn"], "list.txt"),
    (["run_obj", "runObjective"], "RUNTIME"),
    (["overall_obj", "intra-obj"], "MEAN1000"),
    (["cutoff_time", "cutoff", "target_run_cputime_limit"], "2.5"),
    (["cutoff_length"], "max"),
    (["runcount_limit", "numberOfRunsLimit"], "1e3"),
    (["tuner-timeout", "algo_runs_timelimit"], "600"),
    (["wallclock_limit"], "900"),
    (["deterministic"], "True"),
]


@pytest.mark.parametrize("seed", range(20))
def test_spelling_order_and_encoding_do_not_matter(seed, caplog):
    rng, lines = random.Random(seed), ["# Größe", ""]
    for keys, value in SPELLINGS:
        key = rng.choice([str, str.upper, str.title])(
            re.sub("[-_]", rng.choice(["", "-", "_"]), rng.choice(keys))
        )
        lines.append(rng.choice(["", " "]) + key + rng.choice(["=", " = ", "\t=\t", " "]) + value)
        lines[-1] += rng.choice(["", "  ", " # why"])
    lines = [line.replace(" wrap", rng.choice(" \xa0") + "wrap") for line in rng.sample(lines, len(lines))]
    Path("s").write_bytes(rng.choice(["\n", "\r\n"]).join(lines).encode(rng.choice(["utf-8-sig", "utf-16"])))
    assert is_smac_scenario("s")
    scenario = read_smac_scenario("s")
    assert scenario.command == (sys.executable, "wrap.py", "--mode=a")
    assert (scenario.parameter_file, scenario.training.path) == (
        Path.cwd() / "p.pcs",
        Path.cwd() / "list.txt",
    )
    assert (scenario.objective, scenario.penalty, scenario.cutoff) == ("runtime", 1000, 2.5)
    assert (scenario.cutoff_length, scenario.deterministic) == (2147483647, True)
    assert scenario.budget == Budget(600, "time", (Budget(1000), Budget(900, "clock")))
    assert not caplog.text


@pytest.mark.parametrize(
    "text", ["", "seed = 1\ndeterministic = 1", 'paramFile = "typo"\nmaxTime = 9', "\n".join(OPTIONS), "\0"]
)
def test_other_scenarios_are_left_to_irace(text):
    Path("s").write_text(text)
    assert not is_smac_scenario("s") and not is_smac_scenario("missing")


def test_each_ignored_option_is_named(caplog):
    scenario = read(
        feature_file="f.csv",
        rf_num_trees=9,
        wallclok_limit=5,
        cutoff=9,
        run_obj="quality",
        overall_obj="par10",
    )
    assert (scenario.cutoff, scenario.penalty, scenario.budget) == (9, 1, None)
    named = re.findall(r"line (\d+): (\w+) is ignored", caplog.text)
    assert named == [
        ("5", "feature_file"),
        ("6", "rf_num_trees"),
        ("7", "wallclok_limit"),
        ("4", "cutoff_time"),
        ("9", "overall_obj"),
    ]
    assert 'Did you mean "wallclock_limit"' in caplog.text


def test_flags_win_and_a_budget_replaces_all_limits():
    scenario = read(
        {"--bound-max": "3", "--par": 2.0, "--max-time": "50"}, overall_obj="mean10", runcount_limit=9
    )
    assert (scenario.cutoff, scenario.penalty, scenario.budget) == (3, 2, Budget(50, "time"))
    assert read(runcount_limit=2147483647, tunerTimeout="inf", wallclock_limit=5).budget == Budget(5, "clock")


def test_paths_start_from_the_current_folder_or_else_from_the_scenarios(caplog):
    (home := Path.cwd() / "home").mkdir()
    (home / "own.pcs").touch()
    assert read(file="home/s", execdir=".", paramfile="home\\own.pcs").exec_dir == Path.cwd()
    assert read(file="home/s", execdir=".", paramfile="own.pcs").exec_dir == home
    assert not caplog.text
    (home / "p.pcs").touch()
    assert read(file="home/s").parameter_file == Path.cwd() / "p.pcs"
    assert f"and not {home / 'p.pcs'}" in caplog.text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"algo": None}, "algo is missing"),
        ({"algo": "./nothing"}, "line 1: There is no program"),
        ({"algo": "cd x && y"}, "no shell runs it"),
        ({"paramfile": "q.pcs"}, "line 2: There is no .*q.pcs"),
        ({"run_obj": "speedup"}, "runtime, quality or runlength"),
        ({"overall_obj": "median"}, "must be a mean"),
        ({"overall_obj": "mean10", "par_factor": 2}, "contradicts"),
        ({"multi_objectives": "time, cost"}, "one objective"),
        ({"cutoff_time": None}, "needs a cutoff"),
        ({"cutoff_time": "2,5"}, "decimal point"),
        ({"cutoff_time": "nan"}, "above 0"),
        ({"runcount_limit": "10.5"}, "whole number"),
        ({"deterministic": "maybe"}, "true or false"),
        ({"use-instances": "true"}, "Set instance_file"),
        ({"run_obj": "quality", "adaptive-capping": "true"}, "for running times"),
        ({"flags": {"--mu": "3"}}, "only to irace's"),
        ({"x": "y" * 100_001}, "100,000 characters"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


@pytest.mark.parametrize(
    ("text", "has_seeds", "expected"),
    [
        ("# all\r\na.cnf\r\n\r\nb#1\t SAT  12 \r\n", False, [("a.cnf", "0"), ("b#1", "SAT 12")]),
        ('my file\n"c d" 5\ndir\\e', False, [("my file", "0"), ("c d", "5"), ("dir\\e", "0")]),
        ('"a b","1, 2"', False, [("a b", "1, 2")]),
        ("1 10\n2 20", False, [("1", "10"), ("2", "20")]),
        ("5 a x\n6 a x\n7 b", True, [("a", "x"), ("b", "0")]),
        ("5 p.pcs", False, [("p.pcs", "0")]),
    ],
)
def test_instance_lists(text, has_seeds, expected):
    Path("my file").touch()
    Path("list.txt").write_bytes(text.encode("utf-16"))
    assert read_wrapper_instances(InstanceSource(Path("list.txt"), "", has_seeds), Path.cwd()) == expected


def test_a_folder_of_instances():
    source = read(instance_dir=".", instance_suffix="pcs").training
    assert read_wrapper_instances(source, Path.cwd()) == [((Path.cwd() / "p.pcs").as_posix(), "0")]


FINITE = st.floats(allow_nan=False, allow_infinity=False)
OPENINGS = ["Result of this algorithm run:", "Result for SMAC: ", "Result for ParamILS: "]


@given(
    st.sampled_from(OPENINGS), st.sampled_from([",", ", "]), FINITE, FINITE, st.sampled_from(["", ", a: 1,2"])
)
def test_a_result_line_gives_its_figures_back(opening, comma, runtime, quality, remark):
    line = opening + comma.join(["sat", repr(runtime), "-1", repr(quality), "42"]) + remark
    assert read_answer(RESULT_LINE.search(f"c log\n{line}\nbye"))[:4] == ("SAT", runtime, -1, quality)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("echo Result for SMAC: SAT, 1, 0, 0, 7", "no line"),
        ("Result for SMAC: SAT, 1, 0, 7", "five fields"),
        ("Result for SMAC: SAT, 1,5, 0, 0, 7", "decimal comma"),
        ("Result for SMAC: SAT, 1, 0, 0,25, 7", "decimal comma"),
    ],
)
def test_a_doubtful_result_line_is_not_read(line, message):
    with pytest.raises(Unreadable, match=message):
        read_answer(RESULT_LINE.search(line))
