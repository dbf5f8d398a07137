"""The one object that everything asks for runs."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from types import TracebackType
from typing import NamedTuple, Self

from .._errors import WorkError
from .failures import FailurePolicy, FailureWatch
from .progress import Progress
from .runs import Result, Run, Target
from .store import AHEAD, Store
from .workers import Workers
from .workers.usage import Meter

_AHEAD_PER_WORKER = 2


class OutOfTime(Exception):
    """The deadline passed before every run had ended."""


class Answers(NamedTuple):
    results: list[Result]  # in the order asked, each from its last attempt
    calls: int  # of the target, retries included, now or in an earlier process


class Runner:
    """Answers from the store when it can and from a worker when it must, and saves each result at once."""

    def __init__(
        self,
        store: Store,
        target: Target,
        start_workers: Callable[[], Workers],
        progress: Progress,
        policy: FailurePolicy,
        run_ahead: bool = False,
    ) -> None:
        """With `run_ahead`, idle workers start runs that will probably be asked for. No answer changes."""
        self.store = store
        self.target = target
        self.progress = progress
        self.failures = FailureWatch(policy)
        self._policy = policy
        self._start_workers = start_workers
        self._workers: Workers | None = None
        self._run_ahead = run_ahead
        self._made_ahead = set(store.made_ahead())
        self._meter = Meter()
        self._epoch = time.monotonic() - store.clock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        try:
            if self._workers is not None:
                self._workers.close()
        finally:
            self.target.close()

    def answer(
        self,
        runs: Sequence[Run],
        phase: str,
        *,
        spare_calls: float = math.inf,
        deadline: float = math.inf,
        likely: Iterable[Run] = (),
    ) -> Answers:
        """The results of distinct runs. Failures are retried as far as the policy and `spare_calls` allow.

        `deadline` is on the store's clock; OutOfTime is raised, also in a replay, if a run ends after it.
        `likely` are the runs that the caller expects to ask for next, the surest first.
        """
        results = self._attempt(runs, phase, deadline, likely if self._run_ahead else ())
        retried = 0
        for attempt in range(2, self._policy.retries + 2):
            # In waves and in the order asked, so that the spare calls do not go to whoever fails first.
            failed = [i for i, result in enumerate(results) if result.failure is not None]
            failed = failed[: int(min(len(failed), spare_calls - retried))]
            if not failed:
                break
            again = self._attempt([runs[i]._replace(attempt=attempt) for i in failed], phase, deadline)
            for i, result in zip(failed, again, strict=True):
                results[i] = result
            retried += len(failed)
        self._watch(runs, results)
        return Answers(results, len(runs) + retried)

    def score_among_rivals(self, runs: Sequence[Run], phase: str) -> list[Result]:
        """Costs for finished runs on one instance and seed, from a target that scores them together."""
        rivals = tuple(run.candidate.id for run in runs)
        scorings = [run._replace(rivals=rivals, bound=None) for run in runs]
        results = [self._attempt([scoring], phase, math.inf)[0] for scoring in scorings]  # one at a time
        self._watch(scorings, results)
        return results

    def settle(self) -> None:
        """End the runs made ahead, and put on record how busy the workers were (see `read_usage`)."""
        if self._workers is not None:
            self._meter.record(self.store, cut_short=self._workers.halt(self._save_ahead))

    def give_up(self) -> WorkError:
        """The error for too many failures. They are forgotten, so that a mended set-up makes those runs."""
        self.store.forget(run for run, _ in self.failures.failed)
        return WorkError(self.failures.explanation())

    def _watch(self, runs: Sequence[Run], results: Sequence[Result]) -> None:
        for run, result in zip(runs, results, strict=True):
            self.failures.observe(run, result)
        if self.failures.is_hopeless():
            raise self.give_up()

    def _attempt(
        self, runs: Sequence[Run], phase: str, deadline: float, likely: Iterable[Run] = ()
    ) -> list[Result]:
        results = {run.key: self._stored(run, phase) for run in runs}
        missing = [run for run in runs if results[run.key] is None]

        def deliver(run: Run, result: Result) -> None:
            if run.key not in results:
                self._save_ahead(run, result)
                return
            results[run.key] = self._save(run, phase, result)
            if not run.rivals:
                self.progress.ran(stored=False)
            if result.failure is not None and self._is_fatal(run):
                self._watch([run], [result])

        if missing and self._clock() < deadline:
            workers = self._ready_workers()
            seconds = None if deadline == math.inf else deadline - self._clock()
            unknown = (run for run in likely if run.key not in results and self.store.result(run) is None)
            ahead = list(islice(unknown, _AHEAD_PER_WORKER * (workers.count - 1)))
            self._meter.start(workers.count)
            workers.make(missing, deliver, seconds, ahead)
        in_time = [result for run in runs if (result := results[run.key]) and result.clock <= deadline]
        if len(in_time) < len(runs):
            self.store.keep("clock", self._clock())
            raise OutOfTime
        return in_time

    def _stored(self, run: Run, phase: str) -> Result | None:
        result = self.store.result(run)
        if result is not None and not run.rivals:
            self.progress.ran(stored=run.key not in self._made_ahead)
        if run.key in self._made_ahead:
            self.store.adopt(run, phase)
            self._made_ahead.remove(run.key)
        return result

    def _save(self, run: Run, phase: str, result: Result) -> Result:
        result = result._replace(clock=self._clock())
        self.store.save(run, phase, result)
        self._meter.add(result.seconds)
        return result

    def _save_ahead(self, run: Run, result: Result) -> None:
        self._save(run, AHEAD, result)
        self._made_ahead.add(run.key)

    def _is_fatal(self, failed: Run) -> bool:
        """Whether this failure ends the work, without waiting for the rest of its batch."""
        last_attempt = failed.attempt > self._policy.retries
        return self._policy.on_error == "stop" and last_attempt and not self.failures.failed

    def _ready_workers(self) -> Workers:
        if self._workers is None:
            if wait := self.target.preparation():
                self.progress.say(wait)
            self.target.prepare()
            self._workers = self._start_workers()
        return self._workers

    def _clock(self) -> float:
        return time.monotonic() - self._epoch
