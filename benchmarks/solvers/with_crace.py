"""crace, with its adaptive capping."""

import importlib.metadata
import os
import select
import subprocess
import sys
import tempfile
from pathlib import Path

from irace_format import default_file, parameter_file, parse
from problem import PENALTY, Config
from target import Target

# crace looks for a free worker once a second, so without shorter naps every run would take that long.
LAUNCHER = """
import asyncio, pathlib
from crace import Scenario
from crace.configurator.crace import Crace

sleep = asyncio.sleep
asyncio.sleep = lambda seconds: sleep(seconds / 200)
crace = Crace(Scenario.from_input(arguments=["--scenario", "scenario.txt"]))
crace.run()
pathlib.Path("best.txt").write_text(crace.get_elite_configurations()[0].cmd)
"""
# crace starts a program for each run. Ours hands the run to this process, which has the solver loaded.
RUNNER = """#!/bin/sh
echo "$@" > requests
read -r reply < replies
echo "$reply"
"""


def version() -> str:
    return importlib.metadata.version("crace")


def tune(target: Target, seed: int) -> Config:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _write_scenario(target, seed, folder)
        command = [sys.executable, "-c", LAUNCHER]
        with (
            (folder / "output.txt").open("w") as output,
            open(_pipe(folder / "requests")) as requests,
            open(_pipe(folder / "replies"), "w") as replies,
            subprocess.Popen(command, cwd=folder, stdout=output, stderr=output) as crace,
        ):
            try:
                while crace.poll() is None:
                    if select.select([requests], [], [], 0.2)[0]:
                        print(*_answer(target, requests.readline()), file=replies, flush=True)
            finally:
                crace.kill()  # or after an error here it would wait for its reply forever
        if crace.returncode:
            raise RuntimeError(
                "crace ended without a result:\n" + (folder / "output.txt").read_text()[-3000:]
            )
        return parse(target.problem, (folder / "best.txt").read_text().split())


def _pipe(path: Path) -> int:
    """Open for both reading and writing, so that it outlasts each runner."""
    os.mkfifo(path)
    return os.open(path, os.O_RDWR)


def _answer(target: Target, request: str) -> tuple[float, float]:
    """Cost and time. A run that is cut off costs `boundMax`, as in crace's own example of capping."""
    _, _, seed, instance, bound, bound_max, *pairs = request.split()
    seconds = target(parse(target.problem, pairs), int(Path(instance).name), int(seed), float(bound))
    return (seconds if seconds < min(float(bound), target.problem.cutoff) else float(bound_max)), seconds


def _write_scenario(target: Target, seed: int, folder: Path) -> None:
    problem = target.problem
    options = {
        "configurationsFile": '"./default.txt"',
        "trainInstancesDir": '""',
        "trainInstancesFile": '"./instances.txt"',
        "maxTime": round(target.budget),
        "capping": 1,
        # crace ignores `boundPar`, and lowers any cost to `boundMax`. The target applies the cutoff itself.
        "boundMax": round(PENALTY * problem.cutoff),
        # Its guide advises more than 1 for mixed instances. With 1, an easy first instance takes the budget.
        "firstTest": 5,
        "boundDigits": 3,
        "digits": 6,
        "seed": seed,
    }
    files = {
        "scenario.txt": "".join(f"{name} = {value}\n" for name, value in options.items()),
        "parameters.txt": parameter_file(problem),
        "default.txt": default_file(problem),
        "instances.txt": "".join(f"{instance}\n" for instance in problem.train),
        "target-runner": RUNNER,
    }
    for name, text in files.items():
        (folder / name).write_text(text)
    (folder / "target-runner").chmod(0o755)
