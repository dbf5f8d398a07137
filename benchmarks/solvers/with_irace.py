"""R's irace 4, with its capping. `Rscript` must be on the PATH."""

import subprocess
import tempfile
from pathlib import Path

from irace_format import default_file, parameter_file, parse
from problem import Config
from target import Target


def version() -> str:
    words = ["Rscript", "-e", 'cat(format(packageVersion("irace")[, 1:3]))']
    return subprocess.check_output(words, text=True)


def tune(target: Target, seed: int) -> Config:
    """irace.R asks for each run through a pipe."""
    problem = target.problem
    with tempfile.TemporaryDirectory() as folder:
        (parameters := Path(folder, "parameters.txt")).write_text(parameter_file(problem))
        (default := Path(folder, "default.txt")).write_text(default_file(problem))
        arguments = [parameters, default, len(problem.train), target.budget, problem.cutoff, seed]
        command = ["Rscript", Path(__file__).with_name("irace.R"), *map(str, arguments)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as r:
            assert r.stdin and r.stdout
            for line in r.stdout:
                match line.split():
                    case ["@run", instance, run_seed, bound, *pairs]:
                        seconds = target(parse(problem, pairs), int(instance), int(run_seed), float(bound))
                        print(seconds, file=r.stdin, flush=True)
                    case ["@best", *pairs]:
                        return parse(problem, pairs)
    raise RuntimeError("irace ended without a result.")
