"""The time that `compare` takes to read large clean files, against that of an earlier release.

Run: python benchmarks/reading_speed.py PYTHON, where PYTHON is the interpreter of an environment in which the
release is installed. Exits with 1 if a file takes more than a fifth longer.
"""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

TARGET = 1.2
TURNS = 5
READER = """
import sys, time
from racetune.stats.reading.layout import Layout
from racetune.stats.reading.loading import load

for line in sys.stdin:
    start = time.process_time()
    load(line.strip(), Layout())
    print(time.process_time() - start, flush=True)
"""


def tables() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(0)

    def results(problems: pd.Index, algorithms: int) -> pd.DataFrame:
        values = 10 ** rng.uniform(-2, 3, (len(problems), 1)) * rng.lognormal(
            size=(len(problems), algorithms)
        )
        return pd.DataFrame(values, problems).add_prefix("A")

    numbered = pd.Index([f"P{i}" for i in range(10_000)], name="problem")
    named = pd.Index(["".join(rng.choice(list("abcdefghij"), 12)) for _ in numbered], name="problem")
    runs = pd.MultiIndex.from_product([numbered[:500], range(30)], names=["problem", "run"])
    return {
        "10,000 numbered problems × 50 algorithms": results(numbered, 50),
        "10,000 named problems × 50 algorithms": results(named, 50),
        "50,000 problems × 4 algorithms": results(pd.Index(range(50_000), name="problem"), 4),
        "300,000 runs, a row for each": results(runs, 20).melt(var_name="algorithm", ignore_index=False),
    }


def main(release: str) -> int:
    met = True
    alone = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        readers = [
            stack.enter_context(
                subprocess.Popen(
                    [python, "-P", "-c", READER],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                    env=env,
                )
            )
            for python, env in ((sys.executable, None), (release, alone))
        ]
        for name, table in tables().items():
            table.to_csv(file := Path(folder, "results.csv"))
            now, before = np.min(
                [[seconds(reader, file) for reader in readers] for _ in range(TURNS)], axis=0
            )
            print(f"{name}: {now:.2f} s against {before:.2f} s, ratio {now / before:.2f} (target {TARGET})")
            met &= now <= TARGET * before
    return 0 if met else 1


def seconds(reader: subprocess.Popen[str], file: Path) -> float:
    assert reader.stdin and reader.stdout
    print(file, file=reader.stdin, flush=True)
    return float(reader.stdout.readline())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
