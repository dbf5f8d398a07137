"""Every option of irace 3.5 and 4, declared once. irace's name for a field is its name in camel case."""

# ruff: noqa: RUF009 (`_option` returns a dataclass field, not a shared default)

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from ..space.ranges import MAX_DIGITS
from .kinds import (
    AMOUNT,
    BOOLEAN,
    COUNT,
    FRACTION,
    PATH,
    POSITIVE,
    PROGRAM,
    R_OBJECT,
    TEXT,
    TEXTS,
    Kind,
    one_of,
    real,
    whole,
)


@dataclass(frozen=True)
class Option:
    flags: tuple[str, ...]  # none if it can be set only in the scenario file
    kind: Kind
    default: Any  # as irace's user would write it
    meaning: str
    only_in: int | None = None  # the major version of irace, if only one has the option
    instead: str | None = None  # what to use in place of an option that has no effect here
    refused: bool = False  # whether going on without it would give a wrong result


def _option(flags: str, kind: Kind, default: Any, meaning: str, **more: Any) -> Any:
    return field(metadata={"option": Option(tuple(flags.split()), kind, default, meaning, **more)})


def _r_only(meaning: str, instead: str, *, refused: bool = True, only_in: int | None = None) -> Any:
    return _option("", R_OBJECT, None, meaning, instead=instead, refused=refused, only_in=only_in)


_RESUME = "Every run is saved in the output folder (--out), and the same command resumes from it."
_DASK = (
    "Use --cluster slurm|sge|pbs|htcondor|lsf with --workers N, or --scheduler for a running Dask cluster."
)
_CLUSTER = f"{_DASK} The runner then submits no job: it makes the run and prints the result."
_TESTS = one_of(
    *("F-test", "t-test", "t-test-bonferroni", "t-test-holm"),
    also={
        "friedman": "F-test",
        "t.none": "t-test",
        "t.bonferroni": "t-test-bonferroni",
        "t.holm": "t-test-holm",
    },
)
_QUEUES = one_of("0", "sge", "pbs", "torque", "slurm", "htcondor", also={"false": "0"})
_CMDLINE = "{configurationID} {instanceID} {seed} {instance} {bound} {targetRunnerArgs}"


# fmt: off
@dataclass(frozen=True, kw_only=True)
class Scenario:
    """An irace scenario with defaults filled in and absolute paths. `read_scenario` makes one."""

    given: Mapping[str, str] = field(hash=False)
    """For each option that the user set, by irace's name: where, as "file, line N" or as the flag."""

    # Files
    scenario_file: Path | None = _option("-s --scenario", PATH, "./scenario.txt", "the scenario itself")
    exec_dir: Path = _option("--exec-dir", PATH, "./", "working folder of the runner and the evaluator")
    parameter_file: Path = _option("-p --parameter-file", PATH, "./parameters.txt", "the parameters")
    forbidden_file: Path | None = _option("--forbidden-file", PATH, None, "forbidden combinations", only_in=3)
    digits: int = _option("--digits", whole(1, MAX_DIGITS), 4, "decimal places of reals", only_in=3)
    configurations_file: Path | None = _option("--configurations-file", PATH, None, "initial configurations")

    # Instances
    train_instances_dir: Path | None = _option("--train-instances-dir", PATH, None, "training folder")
    train_instances_file: Path | None = _option("--train-instances-file", PATH, None, "training list")
    instances: tuple[str, ...] | None = _option("", TEXTS, None, "training instances, written out")
    sample_instances: bool = _option("--sample-instances", BOOLEAN, 1, "shuffle the instances")
    deterministic: bool = _option("--deterministic", BOOLEAN, 0, "use each instance once")
    test_instances_dir: Path | None = _option("--test-instances-dir", PATH, None, "test folder")
    test_instances_file: Path | None = _option("--test-instances-file", PATH, None, "test list")
    test_instances: tuple[str, ...] | None = _option("", TEXTS, None, "test instances, written out")
    test_nb_elites: int = _option("--test-num-elites", COUNT, 1, "elites to test")
    test_iteration_elites: bool = _option(
        "--test-iteration-elites", BOOLEAN, 0, "also test the elites of every iteration")

    # Budget
    max_experiments: int = _option("--max-experiments", COUNT, 0, "budget in runs")
    min_experiments: int | None = _option(
        "--min-experiments", COUNT, None, "budget in runs, raised to the smallest workable one", only_in=4)
    max_time: float = _option("--max-time", AMOUNT, 0, "budget as a sum of reported times")
    budget_estimation: float = _option(
        "--budget-estimation", FRACTION, 0.05, "share of maxTime for estimating the time of a run")
    min_measurable_time: float = _option(
        "--min-measurable-time", AMOUNT, 0.01, "floor for reported times, and slack for bounds")

    # Target
    target_runner: Path = _option("--target-runner", PROGRAM, "./target-runner", "program that makes one run")
    target_runner_launcher: Path | None = _option(
        "--target-runner-launcher", PROGRAM, None, "program that starts the runner")
    target_runner_launcher_args: str = _option(
        "--target-runner-args", TEXT, "{targetRunner} {targetRunnerArgs}", "launcher's arguments", only_in=3)
    target_cmdline: str = _option("--target-cmdline", TEXT, _CMDLINE, "template of the arguments", only_in=4)
    target_runner_retries: int = _option("--target-runner-retries", COUNT, 0, "attempts after a failure")
    target_runner_timeout: float = _option(
        "--target-runner-timeout", AMOUNT, 0, "seconds allowed per call; 0 for no limit", only_in=4)
    target_evaluator: Path | None = _option(
        "--target-evaluator", PROGRAM, None, "program that gives the costs once a step's runs are done")
    aclib: bool = _option("--aclib", BOOLEAN, 0, "use AClib's protocol")
    parallel: int = _option("--parallel", COUNT, 0, "simultaneous runs; 0 and 1 are serial")
    seed: int | None = _option("--seed", COUNT, None, "seed of the tuner")
    quiet: bool = _option("-q --quiet", BOOLEAN, 0, "print little; the flag takes no value")
    debug_level: int = _option(
        "--debug-level", COUNT, 0, "1 shows the race settings, 2 each command, 3 its output")

    # Races
    test_type: str = _option("--test-type", _TESTS, "F-test", "test that eliminates; t-test with capping")
    first_test: int = _option("--first-test", POSITIVE, 5, "blocks before the first test")
    each_test: int = _option("--each-test", POSITIVE, 1, "blocks between tests")
    block_size: int = _option("--block-size", POSITIVE, 1, "instances per block", only_in=4)
    confidence: float = _option("--confidence", FRACTION, 0.95, "level of the tests")
    elitist: bool = _option("-e --elitist", BOOLEAN, 1, "keep and protect the elites' results")
    elitist_new_instances: int = _option(
        "--elitist-new-instances", COUNT, 1, "unseen blocks that open each later race")
    elitist_limit: int = _option(
        "--elitist-limit", COUNT, 2, "fruitless tests in a row that end a race; 0 for no limit")
    nb_iterations: int = _option("--iterations", COUNT, 0, "most iterations; 0 to compute")
    nb_experiments_per_iteration: int = _option(
        "--experiments-per-iteration", COUNT, 0, "runs per iteration; 0 to compute")
    nb_configurations: int = _option("--num-configurations", COUNT, 0, "size of a race; 0 to compute")
    min_nb_survival: int = _option("--min-survival", COUNT, 0, "survivors that end a race; 0 to compute")
    mu: int = _option("--mu", COUNT, 5, "instances budgeted per configuration")
    soft_restart: bool = _option("--soft-restart", BOOLEAN, 1, "widen the models when samples coincide")
    soft_restart_threshold: float = _option(
        "--soft-restart-threshold", FRACTION, 1e-4, "relative distance that counts as coinciding")
    postselection: float = _option("--postselection", FRACTION, 1, "final race; 0 for none")

    # Adaptive capping
    capping: bool = _option("--capping", BOOLEAN, 0, "cap runs; on if elitist, with maxTime and boundMax")
    capping_after_first_test: bool = _option(
        "--capping-after-first-test", BOOLEAN, 0, "no dominance before the first test", only_in=4)
    capping_type: str = _option(
        "--capping-type", one_of("median", "mean", "best", "worst"), "median", "summary of the elites' times")
    bound_type: str = _option(
        "--bound-type", one_of("candidate", "instance"), "candidate", "bound the total time, or each run's")
    bound_max: float = _option("--bound-max", AMOUNT, 0, "cutoff per run; 0 for none")
    bound_digits: int = _option("--bound-digits", whole(0, MAX_DIGITS), 0, "decimals of a bound, rounded up")
    bound_par: float = _option("--bound-par", real(1), 1, "penalty factor at the cutoff")
    bound_as_timeout: bool = _option("--bound-as-timeout", BOOLEAN, 1, "a capped run costs boundMax")

    # Options that have no effect here
    log_file: Path | None = _option("-l --log-file", PATH, None, "irace's results", instead=_RESUME)
    recovery_file: Path | None = _option("--recovery-file", PATH, None, "log to resume from", instead=_RESUME)
    load_balancing: bool = _option(
        "--load-balancing", BOOLEAN, 1, "hand out runs as workers become free",
        instead="Runs always go to the next free worker; --workers sets their number.")
    mpi: bool = _option("--mpi", BOOLEAN, 0, "use MPI", instead=_DASK)
    batchmode: str = _option("--batchmode", _QUEUES, 0, "queue of a cluster", instead=_CLUSTER, refused=True)
    parameters: None = _r_only("the parameters", "Use parameterFile, or build a Space in Python.", only_in=4)
    init_configurations: None = _r_only("initial configurations", "Use configurationsFile.")
    forbidden_exps: None = _r_only("forbidden rules", "Use [forbidden] in the parameters file.", only_in=3)
    repair_configuration: None = _r_only(
        "function that amends configurations",
        "Use [forbidden] or dependent bounds in the parameters file, or repair in the target.")
    target_runner_parallel: None = _r_only("function that makes many runs", _CLUSTER)
    target_runner_data: object = _r_only(
        "data for a runner in R", "A Python target (--target file.py:name) can hold its data.", refused=False)

    @property
    def folder(self) -> Path:
        """Where the paths in the scenario file start."""
        return self.scenario_file.parent.resolve() if self.scenario_file else Path.cwd()

    def departs(self, name: str) -> bool:
        """Whether the user set an option, by irace's name, to something other than its default."""
        return name in self.given and getattr(self, FIELD_NAMES[name]) != OPTIONS[name].default
# fmt: on


def _irace_name(field_name: str) -> str:
    first, *others = field_name.split("_")
    return first + "".join(map(str.capitalize, others))


FIELD_NAMES = {_irace_name(entry.name): entry.name for entry in fields(Scenario) if entry.metadata}
OPTIONS: dict[str, Option] = {
    _irace_name(entry.name): entry.metadata["option"] for entry in fields(Scenario) if entry.metadata
}
