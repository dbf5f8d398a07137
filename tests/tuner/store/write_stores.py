"""Writes the stores that test_formats.py reads, with the racetune that this Python imports.

    python tests/tuner/store/write_stores.py tests/tuner/store/format-N [SET-UP or SET-UP/STORE ...]

Each set-up gets a folder with its target's files, copied from format-1, and in it an output folder for each
store. A store that is there already is left alone. Only the command line and the `runs` table are used, so
that the script outlives a format. Paths of this machine are the one thing that it changes in a store.

`expected.json` beside a store has:

    command, limit  what resumes it: the words, and the flag and amount of its budget
    parallel        further words that it was written with, which do not change the answer
    finished        whether the command ended by itself
    stored          the numbers of runs by phase, paid and failed, the paid time, and the sum of all costs
    answer          what the command printed with --json, if it finished
    results         the rows of results.csv without the seconds, if it finished
    measure         the number given to `racetune report --measure`
    report          what `racetune report` printed
    tables          some of the tables that it wrote
    resumed         as `stored`, after the same version carried an unfinished store on
    larger          as `stored`, after it gave a finished one twice the budget
"""

import csv
import json
import os
import re
import shlex
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing, suppress
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

SOURCES = Path(__file__).resolve().with_name("format-1")
RACETUNE = [sys.executable, "-m", "racetune"]
KEPT = ("store.sqlite", "store.sqlite-wal", "outputs.txt")  # the last is what the evaluator reads
TABLES = ("races", "elites", "measured-ablation", "sweeps")
RUNS_IN_LOG = 4  # that a killed store has only in its write-ahead log, at 8 kB each


class Plan(NamedTuple):
    command: str  # {out} is the output folder
    limit: tuple[str, int]
    stop: dict[str, int] | None = None  # interrupt it once each of these phases has so many runs
    kill: bool = False  # by SIGKILL instead of SIGINT
    parallel: str = ""
    first: int | None = None  # a smaller budget, which is finished before
    measure: int | None = None
    suspend: dict[str, int] | None = None  # as `stop`, but hold it still until its time limit has passed


OWN = "--parameters parameters.txt --initial initial.txt --instances a bb ccc dddd"
FUNCTION = f"tune --target target.py:run {OWN}"
MODEL = Plan(f"{FUNCTION} --retries 1 --test-instances e ff ggg --validation-runs 2", ("--budget", 150))
IRACE = Plan(f"{FUNCTION} --sampler irace --validation-runs 2", ("--budget", 200))
CAPPING = Plan(
    f"tune --command './solver.sh {{instance}} {{seed}} {{bound}} {{parameters}}' {OWN} "
    "--capping --cutoff 10 --par 2",
    ("--budget", 150),
)
TIME_BUDGET = Plan(FUNCTION, ("--time-budget", 150))
TIME_LIMIT = Plan(FUNCTION, ("--time-limit", 3))
TPE = Plan(f"{FUNCTION} --sampler tpe", ("--budget", 200))
EVALUATOR = Plan("tune --scenario scenario.txt --exec-dir {out}", ("--budget", 100))
PROBLEMS = "--suite soco2011 --dim 10 --functions 1-3 --max-evals 5000"
SUITE = Plan(f"tune {PROBLEMS} --algorithm de --validation-runs 4", ("--budget", 100))
BENCHMARK = Plan(f"run {PROBLEMS} --algorithms de 3some", ("--runs", 3))

PLANS = {
    "model/finished": MODEL,
    "model/killed-in-first-race": MODEL._replace(stop={"tuning": 14}, kill=True),
    "model/interrupted": MODEL._replace(stop={"tuning": 85}),
    "model/interrupted-in-final-race": MODEL._replace(stop={"tuning": 145}),
    "model/interrupted-in-extension": MODEL._replace(first=100, stop={"tuning": 117}),
    "model/measured": MODEL._replace(limit=("--budget", 100), measure=60),
    "model/asynchronous": MODEL._replace(command=f"{MODEL.command} --asynchronous", stop={"tuning": 85}),
    "irace/finished": IRACE,
    "irace/interrupted": IRACE._replace(stop={"tuning": 70, "ahead": 9}, parallel="--workers 6 --run-ahead"),
    "capping/finished": CAPPING,
    "capping/interrupted": CAPPING._replace(stop={"tuning": 75}),
    "time-budget/finished": TIME_BUDGET,
    "time-budget/interrupted": TIME_BUDGET._replace(stop={"tuning": 70}),
    "time-limit/finished": TIME_LIMIT,
    "time-limit/cut-off": TIME_LIMIT._replace(suspend={"tuning": 60}),
    "time-limit/interrupted": TIME_LIMIT._replace(stop={"tuning": 45}),
    "tpe/finished": TPE,
    "tpe/killed": TPE._replace(stop={"tuning": 125}, kill=True),
    "tpe/interrupted-in-first-race": TPE._replace(stop={"tuning": 17}),
    "evaluator/finished": EVALUATOR,
    "evaluator/interrupted": EVALUATOR._replace(stop={"tuning": 95}),
    "suite/finished": SUITE,
    "suite/interrupted": SUITE._replace(stop={"tuning": 55}),
    "suite/interrupted-in-validation": SUITE._replace(stop={"validation": 7}),
    "run/finished": BENCHMARK,
    "run/interrupted": BENCHMARK._replace(stop={"benchmark": 5}),
}


def main(folder, *wanted):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on its deafness
    for name, plan in PLANS.items():
        setup, out = name.split("/")
        if (not wanted or {name, setup} & set(wanted)) and not Path(folder, name).exists():
            with tempfile.TemporaryDirectory() as scratch:
                write(plan, Path(scratch).resolve() / setup, out, Path(folder, setup))
            print(name, dict(phases(Path(folder, name), untouched=True)), flush=True)


def write(plan, home, out, destination):
    (home / out).mkdir(parents=True)
    destination.mkdir(parents=True, exist_ok=True)
    for file in filter(Path.is_file, (SOURCES / home.name).glob("*")):
        shutil.copy(file, home)
        if not (destination / file.name).exists():
            shutil.copy(file, destination)

    command, (flag, amount) = shlex.split(plan.command.replace("{out}", out)), plan.limit
    expected = {"command": command, "limit": plan.limit, "parallel": plan.parallel.split()}

    def words(amount, workers=("--workers", "1")):
        return [*command, flag, str(amount), *workers, "--out", out, "--no-report", "--json"]

    if plan.first:
        racetune(home, words(plan.first))
    expected["finished"] = not plan.stop
    printed = supervise(home, out, words(amount, plan.parallel.split() or ("--workers", "1")), plan)
    if not plan.stop:
        expected["answer"] = json.loads(printed)
        if (home / out / "results.csv").exists():
            with (home / out / "results.csv").open(newline="") as file:
                rows = [row for row in csv.DictReader(file) if row.pop("seconds")]
            expected["results"] = [",".join(rows[0]), *(",".join(row.values()) for row in rows)]
    if plan.measure:
        racetune(home, ["report", out, "--measure", str(plan.measure), "--workers", "1"])
        expected["measure"] = plan.measure
        expected["answer"] = json.loads(racetune(home, words(amount)))  # it counts failed measurements too
    if not plan.kill:
        remove_paths(home, out)

    # What follows works on a copy in another folder, as the tests do.
    kept = shutil.copytree(home, home.with_name("kept")) / out
    copy = shutil.copytree(home, home.with_name("copy"))
    expected["stored"] = totals(copy / out)
    report = subprocess.run([*RACETUNE, "report", out], cwd=copy, capture_output=True, text=True)
    expected["report"] = (report.stdout or report.stderr).splitlines()
    expected["tables"] = tables(copy / out)
    racetune(copy, words(amount if plan.stop else 2 * amount))
    expected["resumed" if plan.stop else "larger"] = totals(copy / out)
    (kept / "expected.json").write_text(json.dumps(expected, indent=1) + "\n")

    files = [kept / name for name in (*KEPT, "expected.json") if (kept / name).exists()]
    places = "|".join(map(re.escape, ["/tmp", "/work", "/root", "/home", "/usr", *machine_paths(home)]))
    for file in files:
        if found := re.search(f"({places}).{{0,80}}".encode(), file.read_bytes()):
            sys.exit(f"{home.name}/{out}/{file.name} holds a path: {found[0]}")
    (destination / out).mkdir()
    for file in files:
        shutil.copy(file, destination / out)


def racetune(home, words):
    done = subprocess.run([*RACETUNE, *words], cwd=home, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"racetune {shlex.join(words)} failed:\n{done.stderr}")
    return done.stdout


def supervise(home, out, words, plan):
    """Runs the command, disturbs it as planned, and returns what it printed."""
    if not (plan.stop or plan.suspend):
        return racetune(home, words)
    slowly = os.environ | {"TARGET_PAUSE": "0.03"}
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL, "text": True}
    with subprocess.Popen([*RACETUNE, *words], cwd=home, env=slowly, **streams) as process:

        def wait_for(least):
            while not phases(home / out) >= Counter(least):
                if process.poll() is not None:
                    sys.exit(f"racetune {shlex.join(words)} ended before it had {least}.")
                time.sleep(0.002)

        if plan.kill:
            # Opening the store after the kill would empty its log. So the paths go shortly before,
            # and the log then holds just what racetune wrote since.
            wait_for({"tuning": plan.stop["tuning"] - RUNS_IN_LOG})
            remove_paths(home, out)
        wait_for(plan.stop or plan.suspend)
        if plan.suspend:
            process.send_signal(signal.SIGSTOP)
            time.sleep(plan.limit[1] * 2 / 3)
            process.send_signal(signal.SIGCONT)
        else:
            process.send_signal(signal.SIGKILL if plan.kill else signal.SIGINT)
        printed, _ = process.communicate()
    if process.returncode != (0 if plan.suspend else -signal.SIGKILL if plan.kill else 130):
        sys.exit(f"racetune {shlex.join(words)} ended with status {process.returncode}.")
    return printed


def tables(folder):
    files = (folder / "report" / f"{name}.csv" for name in TABLES)
    return {file.stem: file.read_text(encoding="utf-8").splitlines() for file in files if file.exists()}


def read(folder, query, untouched=False):
    if untouched:  # even a reader leaves files beside a killed store
        with tempfile.TemporaryDirectory() as scratch:
            return read(shutil.copytree(folder, Path(scratch, "copy")), query)
    address = f"{(folder / 'store.sqlite').resolve().as_uri()}?mode=ro"
    with closing(sqlite3.connect(address, uri=True)) as database:
        return database.execute(query).fetchall()


def phases(folder, untouched=False):
    with suppress(sqlite3.OperationalError):  # not made yet
        return Counter(dict(read(folder, "SELECT phase, count(*) FROM runs GROUP BY phase", untouched)))
    return Counter()


def totals(folder):
    query = """SELECT count(*) FILTER (WHERE phase = 'tuning' AND rivals = ''), count(failure),
        total(time) FILTER (WHERE phase = 'tuning'), total(cost) FROM runs"""
    [row] = read(folder, query)
    return {"phases": phases(folder), **dict(zip(("paid", "failed", "time", "cost"), row, strict=True))}


def machine_paths(home):
    """Each with what takes its place. Tracebacks name the package's files."""
    package = Path(find_spec("racetune").origin).parent
    return {str(home): ".", str(package): "racetune", sys.prefix: "python", sys.base_prefix: "python"}


def remove_paths(home, out):
    """From the text in every column of every table, and then from the free pages."""
    columns = """SELECT t.name, c.name FROM sqlite_master AS t, pragma_table_info(t.name) AS c
        WHERE t.type = 'table'"""
    with closing(sqlite3.connect(home / out / "store.sqlite", isolation_level=None)) as database:
        database.execute("BEGIN IMMEDIATE")
        for table, column in database.execute(columns).fetchall():
            for path, replacement in machine_paths(home).items():
                database.execute(
                    f'UPDATE "{table}" SET "{column}" = replace("{column}", :path, :replacement) '
                    f'WHERE typeof("{column}") = \'text\' AND instr("{column}", :path)',
                    {"path": path, "replacement": replacement},
                )
        database.execute("COMMIT")
        database.execute("VACUUM")
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")


if __name__ == "__main__":
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    main(*sys.argv[1:])
