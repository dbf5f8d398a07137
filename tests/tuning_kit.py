"""Small targets and shortcuts for the tests of the tuner."""

import random
import threading
from contextlib import contextmanager

from racetune.tuner.budget import Budget
from racetune.tuner.failures import FailurePolicy
from racetune.tuner.job import Job
from racetune.tuner.options import Options
from racetune.tuner.progress import Progress
from racetune.tuner.racing.certainty import read_certainty
from racetune.tuner.racing.iterated import IteratedRace
from racetune.tuner.runner import Runner
from racetune.tuner.runs import Instance, Result, Target
from racetune.tuner.space import Real, Space
from racetune.tuner.store import open_store
from racetune.tuner.workers import backend_of
from racetune.tuner.workers.usage import read_usage

PLANE = Space([Real("x", 0, 1), Real("y", 0, 1)])


def noise(*key):
    return random.Random(repr(key)).gauss(0, 1)


def bowl(run):
    """Lowest at (0.3, 0.7), with noise, on instances whose scales span ten orders of magnitude."""
    config = run.candidate.config
    distance = (config["x"] - 0.3) ** 2 + (config["y"] - 0.7) ** 2
    return (1 + distance + 0.01 * noise(config, run.seed)) * 10.0 ** (run.instance.value % 11 - 8)


class Recording(Target):
    """Runs `function(run)`, which returns a cost or a Result, on worker threads, and notes each call."""

    def __init__(self, function=bowl, interrupt_after=None):
        self.function = function
        self.interrupt_after = interrupt_after
        self.calls = []
        self._lock = threading.Lock()

    def identity(self):
        return {"name": "recording"}

    def run(self, run, stop):
        with self._lock:
            if len(self.calls) == self.interrupt_after:
                raise KeyboardInterrupt
            self.calls.append(run)
        outcome = self.function(run)
        return outcome if isinstance(outcome, Result) else Result(outcome)

    def signatures(self):
        return sorted(
            (repr(run.candidate.config), run.instance.key, run.seed, run.attempt) for run in self.calls
        )


def numbered(count, families=1):
    return [Instance(str(i + 1), f"instance {i}", i, str(i % families)) for i in range(count)]


@contextmanager
def runner_for(target, folder=None, workers=1, setup=None, policy=None, run_ahead=False):
    with (
        open_store(folder, setup or {"job": "test"}) as store,
        Runner(
            store,
            target,
            backend_of(workers).starter(target, Progress()),
            Progress(),
            policy or FailurePolicy(),
            run_ahead,
        ) as runner,
    ):
        yield runner


def job_for(target, budget, *, space=PLANE, instances=20, initial=(), **options):
    budget = budget if isinstance(budget, Budget) else Budget(budget)
    options = Options(**{"budget": budget, "sampler": "irace", "workers": 1} | options)  # the quickest
    return Job(target=target, space=space, instances=numbered(instances), options=options, initial=initial)


def race(target, budget, *, folder=None, **fields):
    """A finished iterated race, with the store's record of each race as `records`."""
    job = job_for(target, budget, **fields)
    options = job.options
    with runner_for(
        target, folder, options.workers, job.setup(), options.failures, options.run_ahead
    ) as runner:
        tuning = IteratedRace(job, runner)
        tuning.run()
        tuning.records = [runner.store.note(f"race/{i + 1}") for i in range(len(tuning.elites_by_race))]
        tuning.certainty, tuning.usage = read_certainty(runner.store), read_usage(runner.store)
        tuning.stored = runner.store.runs()
    return tuning
