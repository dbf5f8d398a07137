"""What a run costs the coordinator, how a tuning grows with its budget, and how busy Dask's workers stay.

    python benchmarks/scale.py [overhead] [growth] [dask] [dask-tuning] [--sampler NAME] [--asynchronous]

The exit status is 1 if a target is missed: 0.3 ms a run on local workers; linear growth from 10,000 to
100,000 runs, with a quarter to spare for noise; resuming within 30 s; 64 Dask threads 80 % busy.
"""

import argparse
import logging
import multiprocessing
import random
import resource
import sqlite3
import sys
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from racetune import Real, Space
from racetune.studies.tuning.study import Study, run_study
from racetune.tuner.budget import Budget
from racetune.tuner.failures import FailurePolicy
from racetune.tuner.job import Job
from racetune.tuner.options import Options
from racetune.tuner.progress import Progress
from racetune.tuner.runner import Runner
from racetune.tuner.runs import Instance, Result, Run, Stop, Target
from racetune.tuner.store import Phase, open_store
from racetune.tuner.targets.function import FunctionTarget
from racetune.tuner.workers import Where, backend_of

SPACE = Space([Real(f"x{i}", 0, 1) for i in range(9)])
INSTANCES = [Instance(str(i), str(i), i) for i in range(1, 51)]
THREADS, PROCESSES = 64, 4


class Sleeper(Target):
    """Sleeps for `seconds`, give or take half of that."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds

    def identity(self) -> dict[str, Any]:
        return {}

    def run(self, run: Run, stop: Stop) -> Result:
        config: dict[str, Any] = run.candidate.config
        rng = random.Random(run.candidate.id * 2**32 + run.seed)
        if self._seconds:
            time.sleep(self._seconds * rng.uniform(0.5, 1.5))
        return Result(sum((x - 0.3) ** 2 for x in config.values()) + rng.gauss(0, 0.3))


@contextmanager
def runner_on_disk(target: Target, where: Where) -> Iterator[Runner]:
    with (
        TemporaryDirectory() as folder,
        backend_of(where) as backend,
        open_store(Path(folder), {"job": "scale"}) as store,
        Runner(store, target, backend.starter(target, Progress()), Progress(), FailurePolicy()) as runner,
    ):
        yield runner


def stream(target: Target, where: Where, runs: int, together: int) -> tuple[float, float, float]:
    """Seconds on the clock, of this process's CPU, and inside the target; each for one run."""
    with runner_on_disk(target, where) as runner:
        (candidate,) = runner.store.candidates([{"x": 0.5}])
        asked = [Run(candidate, INSTANCES[0], seed) for seed in range(runs + THREADS)]
        runner.answer(asked[runs:], Phase.BENCHMARK)
        clock, cpu, inside = time.perf_counter(), time.process_time(), 0.0
        for start in range(0, runs, together):
            answers = runner.answer(asked[start : min(runs, start + together)], Phase.BENCHMARK)
            inside += sum(result.seconds for result in answers.results)
        return (time.perf_counter() - clock) / runs, (time.process_time() - cpu) / runs, inside / runs


def overhead() -> bool:
    targets = {
        "threads": Sleeper(0),
        "processes": FunctionTarget(lambda config, instance, seed: 0.0, INSTANCES, workers=2),
    }
    costs = {kind: stream(target, 2, 20_000, 50)[0] for kind, target in targets.items()}
    for kind, seconds in costs.items():
        print(f"Dispatching and storing, 2 {kind}, 50 runs at a time: {1000 * seconds:.3f} ms a run")
    return max(costs.values()) < 0.3e-3


def study(budget: int, sampler: str, seconds: float = 0, **more: Any) -> Study:
    options = Options(**{"budget": Budget(budget), "sampler": sampler, "workers": 2} | more)
    return Study(
        Job(target=Sleeper(seconds), space=SPACE, instances=INSTANCES, options=options), "scale", "scale"
    )


def tuning_cost(budget: int, sampler: str, folder: str, asynchronous: bool) -> tuple[float, float]:
    """Seconds, and the megabytes that it adds to the peak of a process that has made a small tuning."""

    def peak() -> float:
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    run_study(study(200, sampler), Progress())
    start, before = time.perf_counter(), peak()
    run_study(study(budget, sampler, out=folder, asynchronous=asynchronous), Progress())
    return time.perf_counter() - start, peak() - before


def growth(sampler: str, asynchronous: bool) -> bool:
    costs = []
    context = multiprocessing.get_context("spawn")
    for budget in (10_000, 100_000):
        with TemporaryDirectory() as folder, ProcessPoolExecutor(1, context, max_tasks_per_child=1) as fresh:
            arguments = budget, sampler, folder, asynchronous
            seconds, megabytes = fresh.submit(tuning_cost, *arguments).result()
            with closing(sqlite3.connect(Path(folder, "store.sqlite"), isolation_level=None)) as store:
                store.execute("DELETE FROM notes WHERE name = 'answer'")  # or nothing would be replayed
            resuming, _ = fresh.submit(tuning_cost, *arguments).result()
            size = Path(folder, "store.sqlite").stat().st_size / 1e6
        print(
            f"{budget:,} runs, sampler {sampler}: {seconds:.1f} s, {megabytes:.0f} MB of memory, "
            f"a store of {size:.1f} MB; resuming just before the end {resuming:.1f} s",
            flush=True,
        )
        costs.append((seconds, megabytes, resuming))
    (time_1, memory_1, _), (time_10, memory_10, resuming) = costs
    print(f"Ten times the runs: {time_10 / time_1:.1f} times the time, {memory_10 / memory_1:.1f} the memory")
    return max(time_10 / time_1, memory_10 / memory_1) <= 12.5 and resuming < 30


def cluster() -> Any:
    """Its scheduler is in this process, as with --cluster."""
    from distributed import Client

    return Client(
        n_workers=PROCESSES,
        threads_per_worker=THREADS // PROCESSES,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.ERROR,
    )


def dask() -> bool:
    shares = []
    with cluster() as client:
        for seconds, runs in ((0.1, 6_000), (1.0, 900)):
            clock, cpu, inside = stream(Sleeper(seconds), client, runs, runs)
            shares.append(inside / clock / THREADS)
            print(
                f"{THREADS} threads, runs of {seconds:g} s: {shares[-1]:.0%} busy; "
                f"coordinator and scheduler take {1000 * cpu:.2f} ms of CPU a run",
                flush=True,
            )
        clock, _, _ = stream(Sleeper(0), client, 30_000, 30_000)
        print(f"{THREADS} threads, runs of no length: {1 / clock:,.0f} runs a second", flush=True)
    return min(shares) >= 0.8


def dask_tuning(sampler: str) -> bool:
    with cluster() as client:
        stream(Sleeper(0.1), client, THREADS, THREADS)  # so that the workers have imported racetune
        usage = run_study(study(10_000, sampler, 0.25, workers=client, run_ahead=True), Progress()).usage
    assert usage
    print(f"{THREADS} threads, a tuning of 10,000 runs of 0.25 s, sampler {sampler}, running ahead. {usage}")
    return usage.utilisation >= 0.8


def main() -> bool:
    parts = {
        "overhead": overhead,
        "growth": lambda: growth(args.sampler, args.asynchronous),
        "dask": dask,
        "dask-tuning": lambda: dask_tuning(args.sampler),
    }
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--sampler", default="model")
    parser.add_argument("--asynchronous", action="store_true", help="for growth")
    args = parser.parse_args()
    return all([parts[name]() for name in args.parts])  # noqa: C419 (every part runs)


if __name__ == "__main__":
    raise SystemExit(not main())
