import dataclasses
import pickle
import re
import shutil
from pathlib import Path

import pytest

from racetune import InputError
from racetune.tuner.irace import OPTIONS, Setup, read_scenario
from support import reference


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sub").mkdir()
    return tmp_path.resolve()


@pytest.fixture
def read(here):
    def read(text, *flags):
        (here / "sub" / "s.txt").write_text(f"maxExperiments = 100\n{text}", encoding="utf-8")
        return read_scenario("sub/s.txt", flags)

    return read


def test_the_table_has_every_option_with_its_flags_and_default():
    text = reference("specs/irace-formats.md").read_text(encoding="utf-8")
    rows = re.findall(
        r"^\| `(\w+)` \| (.*?) \| (\S+).*? \| (.*?) \|", text.split("Scenario options")[-1], re.M
    )
    assert {row[0] for row in rows} == OPTIONS.keys()
    for name, flags, default, meaning in rows:
        option = OPTIONS[name]
        assert list(option.flags) == re.findall("`(.*?)`", flags)
        assert option.only_in == (3 if "**3.5 only**" in meaning else 4 if "**4.x**" in meaning else None), (
            name
        )
        assert not default[0].isdigit() or option.default == float(default)


def test_priorities_and_types(read):
    scenario = read(
        '.n <- 22*5; seed = 1; seed = 2L\nmaxExperiments = .n\nfirstTest = "10"; mu = 7; mu = NULL\n'
        'elitist = F; testType = "T.Holm"; parallel = 4; confidence = NA',
        *("--parallel=2", "-q", "--deterministic", "1"),
    )
    assert (scenario.seed, scenario.max_experiments, scenario.first_test, scenario.mu) == (2, 110, 10, 5)
    assert (scenario.elitist, scenario.quiet, scenario.deterministic) == (False, True, True)
    assert (scenario.test_type, scenario.parallel, scenario.confidence) == ("t-test-holm", 2, 0.95)
    assert (scenario.given["parallel"], scenario.given["firstTest"]) == ("--parallel", "sub/s.txt, line 4")
    assert not {"mu", "confidence"} & scenario.given.keys()
    assert pickle.loads(pickle.dumps(scenario)) == scenario
    with pytest.raises(dataclasses.FrozenInstanceError):
        scenario.seed = 3


def test_where_paths_start(read, here):
    scenario = read(
        'execDir = "../run"; logFile = "log"; trainInstancesDir = "sh"; testInstancesDir = "~/x"\n'
        'targetRunnerLauncher = "sh"; targetRunner = "ls"; forbiddenFile = ""',
        *("--configurations-file", "c.txt"),
    )
    assert (scenario.exec_dir, scenario.log_file) == (here / "run", here / "run/log")
    assert (scenario.train_instances_dir, scenario.target_runner) == (here / "sub/sh", here / "sub/ls")
    assert (scenario.parameter_file, scenario.configurations_file) == (
        here / "parameters.txt",
        here / "c.txt",
    )
    assert scenario.target_runner_launcher == Path(shutil.which("sh"))
    assert (scenario.test_instances_dir, scenario.forbidden_file) == (Path.home().resolve() / "x", None)


def test_which_file_is_read(here):
    assert read_scenario(None, {"maxExperiments": 7}).scenario_file is None
    with pytest.raises(InputError, match="no budget"):
        read_scenario()
    assert read_scenario(needs_budget=False).max_experiments == 0
    (here / "scenario.txt").write_text("maxExperiments = 8")
    (here / "other.txt").write_text("maxExperiments = 9")
    assert (read_scenario().max_experiments, read_scenario(None, ["-s", "other.txt"]).max_experiments) == (
        8,
        9,
    )


@pytest.mark.parametrize(
    ("more", "capping", "test"),
    [
        ("", True, "t-test"),
        ("testType = 'friedman'", True, "F-test"),
        ("capping = 0", False, "F-test"),
        ("elitist = 0", False, "F-test"),
        ("digits = 2", False, "F-test"),
    ],
)
def test_capping_and_its_test(read, more, capping, test):
    scenario = read(f"maxExperiments = 0; maxTime = 100; boundMax = 5; {more}")
    assert (scenario.capping, scenario.test_type) == (capping, test)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("maxExperiment = 5", 'Did you mean "maxExperiments"'),
        ("seed = -1", "whole number of at least 0, not -1\\."),
        ("seed = 1.5", "whole number"),
        ("seed = 9^9^9", "whole number"),
        ("seed = c(1, 2)", "whole number"),
        ("seed = 1:1e12", "100,000 values"),
        ("confidence = 95", "from 0 to 1"),
        ("elitist = 2", "0, 1, TRUE or FALSE"),
        ("testType = 'anova'", "one of F-test"),
        ("execDir = 3", "path in quotes"),
        ("execDir = runs", "Text needs quotes"),
        (r'execDir = "C:\Users\me"', "Windows path"),
        (r'execDir = "C:\temp"', "control character"),
        (f"execDir = '{'x' * 300}'", "cannot be used"),
        ("maxTime = 10", "each a budget"),
        ("eachTest = 2", "multiple of eachTest"),
        ("capping = 1", "boundMax"),
        ("capping = 1; boundMax = 1; elitist = 0", "needs elitist"),
        ("targetCmdline = '{instance} {targetRunnerArgs}'", "lacks {seed}"),
        ("batchmode = 'slurm'", "--cluster slurm.*--workers.*--scheduler"),
        ("targetRunner = function(experiment, scenario) {\n 1 }", "--target file.py:name"),
        ("repairConfiguration <- function(x) x", r"\[forbidden\]"),
        ("targetRunnerParallel = mclapply", "--workers"),
        ("parameters = readParameters('p.txt')", "parameterFile"),
        ("initConfigurations = data.frame(a = 1)", "configurationsFile"),
        ("forbiddenExps = 'a > 1'", r"\[forbidden\]"),
        ("source('other.R')", "included files"),
        ("seed = system('touch made')", "never run"),
    ],
    ids=lambda text: text[:25],
)
def test_faults_give_the_line(read, line, message):
    with pytest.raises(InputError, match=message) as caught:
        read(line)
    assert "sub/s.txt, line 2: " in str(caught.value)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--max-experimets", "5"], 'Did you mean "--max-experiments"'),
        (["--nbIterations=5"], 'Did you mean "--iterations"'),
        (["--seed"], "needs a value"),
        (["--exec-dir", "--quiet"], "needs a value"),
        (["--seed", "x"], "--seed: seed must be"),
        (["5"], "follows no flag"),
    ],
)
def test_bad_flags(read, flags, message):
    with pytest.raises(InputError, match=message):
        read("", *flags)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("logFile = './irace.Rdata'", "--out"),
        ("recoveryFile = 'old.Rdata'", "same command resumes"),
        ("mpi = 1", "--cluster slurm|sge|pbs|htcondor|lsf with --workers N, or --scheduler"),
        ("loadBalancing = 0", "next free worker"),
        ("targetRunnerData = 3", "Python target"),
        ("postselection = 0.1", "left of the budget"),
        ("scenarioFile = 'x'", "--scenario"),
        ("targetRunnerLauncherArgs = '-x {targetRunnerArgs}'", "targetCmdline"),
        ("mpi = 0; batchmode = 0; logFile = ''; loadBalancing = 1; repairConfiguration = ''", None),
    ],
)
def test_options_without_effect_name_their_replacement(read, caplog, line, advice):
    read(line)
    assert [advice in text and "line 2" in text for text in caplog.messages] == ([True] if advice else [])


@pytest.mark.parametrize(
    ("line", "digits"), [("", [4, None]), ("digits = 2", [2, 2]), ("aclib = 1", [None, None])]
)
def test_digits_of_a_setup(read, here, line, digits):
    (here / "parameters.txt").write_text('a "" r (0, 1)\nb "" r,log (1e-6, 1)')
    assert [parameter.digits for parameter in Setup(read(line)).space] == digits


def test_files_of_a_setup(read, here):
    files = {"p": 'a "" i (0, 9)', "f": "a > 5", "c": "a\n3", "t": "x\ny"}
    for name, text in files.items():
        (here / "sub" / name).write_text(text)
    setup = Setup(
        read(
            "parameterFile='p'; forbiddenFile='f'; configurationsFile='c'\n"
            "testInstancesFile='t'; instances=1:2*1e5"
        )
    )
    assert (len(setup.space.enumerate(10)), setup.initial_configurations) == (6, [{"a": 3}])
    assert [instance.text for instance in setup.train_instances] == ["100000", "200000"]
    assert [instance.text for instance in setup.test_instances] == ["x", "y"]


def test_the_instances_folder_of_irace_3(read, here):
    with pytest.raises(InputError, match="no training instances"):
        _ = Setup(read("")).train_instances
    (here / "Instances").mkdir()
    (here / "Instances/a").touch()
    (here / "sub/there").write_text("a")
    (here / "sub/names").write_text("a\nb")
    found = (here / "Instances/a").as_posix()
    for line, first in [
        ("", found),
        ("trainInstancesFile = 'there'", found),
        ("trainInstancesFile = 'there'; trainInstancesDir = ''", "a"),
        ("trainInstancesFile = 'names'", "a"),
    ]:
        assert Setup(read(line)).train_instances[0].text == first
    with pytest.raises(InputError, match="whole blocks of 2"):
        _ = Setup(read("blockSize = 2")).train_instances


def test_programs_are_checked(read, here):
    with pytest.raises(InputError, match="default of targetRunner: There is no file"):
        Setup(read("")).check_programs()
    (here / "target-runner").touch()
    with pytest.raises(InputError, match="chmod"):
        Setup(read("")).check_programs()
    with pytest.raises(InputError, match="line 2: There is no folder"):
        Setup(read("execDir = 'absent'")).check_programs()
    Setup(read("targetRunnerLauncher = 'sh'")).check_programs()
