"""How busy 32 workers are, on a Python target that sleeps for log-normal times.

    python benchmarks/busy_workers.py [--median SECONDS] [--budget RUNS] [--all]

The exit status is 1 unless an asynchronous tuning keeps them 85% busy, both on this machine and on Dask.
"""

import argparse
import logging
import random
import time
from typing import Any

from distributed import Client

from racetune import Real, Space, tune

WORKERS, PROCESSES = 32, 2
SPACE = Space([Real(f"x{i}", 0, 1) for i in range(9)])


def share_busy(name: str, median: float, **options: Any) -> float:
    """By the target's own sleep, from the first run's start to the last one's end."""

    def sleeper(config: dict[str, float], instance: int, seed: int) -> tuple[float, float]:
        rng = random.Random(repr((config, seed)))
        time.sleep(seconds := median * rng.lognormvariate(0, 0.8))
        return sum((x - 0.3) ** 2 for x in config.values()) + rng.gauss(0, 0.3), seconds

    tuning = tune(sleeper, SPACE, range(50), **options)
    assert tuning.usage
    share = tuning.runs["time"].sum() / tuning.usage.available
    print(f"{name:30}{tuning.background.clock:6.1f} s, {share:.0%} busy. {tuning.usage}", flush=True)
    return share


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--median", type=float, default=0.5)
    parser.add_argument("--budget", type=int, default=2000)
    parser.add_argument("--all", action="store_true", help="also irace's sampler, and the ways that wait")
    args = parser.parse_args()
    local: dict[str, Any] = {"median": args.median, "budget": args.budget, "workers": WORKERS}
    shares = [share_busy("model, asynchronous", asynchronous=True, **local)]
    with Client(
        n_workers=PROCESSES,
        threads_per_worker=WORKERS // PROCESSES,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.ERROR,
    ) as client:
        shares.append(share_busy("the same on Dask", asynchronous=True, **local | {"workers": client}))
    if args.all:
        share_busy("model", **local)
        share_busy("irace", sampler="irace", **local)
        share_busy("irace, running ahead", sampler="irace", run_ahead=True, **local)
        share_busy("irace, asynchronous", sampler="irace", asynchronous=True, **local)
    return min(shares) >= 0.85


if __name__ == "__main__":
    raise SystemExit(not main())
