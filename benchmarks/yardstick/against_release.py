"""The default tuner's regret and its own CPU time, beside those of another installation, taking turns.

    python benchmarks/yardstick/against_release.py PATH/TO/OTHER/python [--rounds N]

The exit status is 1 if our default sampler has the higher mean regret, or takes more time, with 5% for noise.
"""

import argparse
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

_FIRST_VARIANT = 300
_CASES = (("racetune-model", 1000), ("racetune-model", 5000), ("racetune-irace", 5000))


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("other", help="a Python that has the other racetune installed")
    parser.add_argument("--rounds", type=int, default=2, help="variants of each problem")
    args = parser.parse_args()
    pythons, script = {"ours": sys.executable, "other": args.other}, Path(__file__).with_name("run.py")
    with TemporaryDirectory() as folder:
        for variant in range(_FIRST_VARIANT, _FIRST_VARIANT + args.rounds):
            for tuner, budget in _CASES:
                for name, python in pythons.items():
                    options = ["--tuners", tuner, "--budget", str(budget), "--variants", str(variant)]
                    subprocess.run([python, script, Path(folder, name), *options], check=True)
        scores = pd.concat({name: pd.read_csv(Path(folder, name)) for name in pythons}, names=["side"])
    scores["ms a run"] = 1000 * scores["cpu_seconds"] / scores["budget"]
    table = scores.pivot_table(["regret", "ms a run"], ["tuner", "budget"], "side")
    print(table.round(4).to_string())
    table = table.loc["racetune-model"]
    is_as_good = table["regret"]["ours"] <= table["regret"]["other"]
    return bool((is_as_good & (table["ms a run"]["ours"] <= 1.05 * table["ms a run"]["other"])).all())


if __name__ == "__main__":
    raise SystemExit(not main())
