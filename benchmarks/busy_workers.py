"""Wall-clock time of a tuning with 32 workers, on a target that sleeps for log-normal times.

    python benchmarks/busy_workers.py [--median SECONDS] [--budget RUNS]

The baseline waits at every instance, as irace does. The exit status is 1 unless each sampler, running
ahead, is at least twice as fast.
"""

import argparse
import random
import time
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from racetune import Real, Space
from racetune.tuner.budget import Budget
from racetune.tuner.job import Job
from racetune.tuner.progress import Progress
from racetune.tuner.racing.iterated import IteratedRace
from racetune.tuner.runner import Runner
from racetune.tuner.runs import Instance, Result, Run, Stop, Target
from racetune.tuner.store import open_store
from racetune.tuner.workers.base import Deliver
from racetune.tuner.workers.local import Threads
from racetune.tuner.workers.usage import read_usage

WORKERS = 32
SPACE = Space([Real(f"x{i}", 0, 1) for i in range(9)])


class Sleeper(Target):
    def __init__(self, median: float) -> None:
        self._median = median

    def identity(self) -> dict[str, Any]:
        return {}

    def run(self, run: Run, stop: Stop) -> Result:
        config: dict[str, Any] = run.candidate.config
        rng = random.Random(repr((config, run.seed)))
        time.sleep(self._median * rng.lognormvariate(0, 1))
        return Result(sum((x - 0.3) ** 2 for x in config.values()) + rng.gauss(0, 0.3))


class InstanceByInstance(Threads):
    def make(
        self, runs: Sequence[Run], deliver: Deliver, seconds: float | None = None, ahead: Sequence[Run] = ()
    ) -> None:
        for _, step in groupby(runs, key=lambda run: run.seed):
            super().make(list(step), deliver, seconds)


def seconds(target: Target, budget: int, sampler: str, workers: type[Threads], run_ahead: bool) -> float:
    instances = [Instance(str(i), str(i), i) for i in range(50)]
    job = Job(target=target, space=SPACE, instances=instances, budget=Budget(budget), sampler=sampler)
    with (
        open_store(None, job.setup()) as store,
        Runner(
            store, target, lambda: workers(target, WORKERS), Progress(), job.options.failures, run_ahead
        ) as runner,
    ):
        start = time.perf_counter()
        winner = IteratedRace(job, runner).run()[0]
        elapsed = time.perf_counter() - start
        how = "waiting" if workers is InstanceByInstance else "running ahead" if run_ahead else "as usual"
        print(f"{sampler}, {how}: {elapsed:.1f} s, winner #{winner.id}. {read_usage(store)}", flush=True)
    return elapsed


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--median", type=float, default=0.1)
    parser.add_argument("--budget", type=int, default=1000)
    args = parser.parse_args()
    target, fast_enough = Sleeper(args.median), True
    baseline = seconds(target, args.budget, "irace", InstanceByInstance, False)
    for sampler in ("irace", "model"):
        usual, ahead = (baseline / seconds(target, args.budget, sampler, Threads, on) for on in (False, True))
        print(f"{sampler}: {usual:.1f} times as fast, and {ahead:.1f} times when running ahead")
        fast_enough &= ahead >= 2
    return fast_enough


if __name__ == "__main__":
    raise SystemExit(not main())
