"""What a tuning knows: the cost of each candidate on each entry where it ran."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ..budget import Budget, Spending
from ..failures import OPENING_FAILURES
from ..runner import OutOfTime, Runner
from ..runs import Candidate, Result, Run, config_key
from ..settings import RaceSettings
from ..stream import Entry
from .elimination import Costs, standing

PHASE = "tuning"


class Task(NamedTuple):
    candidate: Candidate
    entry: Entry
    bound: float | None = None  # if below the cutoff


def failure_penalty(best: float, worst: float) -> float:
    """The cost of a failed run, where the successful ones on its instance span from `best` to `worst`."""
    return worst + (max(worst - best, abs(worst)) or 1.0)


class Evidence:
    """Gathers results within a budget. Costs are to be minimised here, whatever the user's direction."""

    def __init__(self, runner: Runner, settings: RaceSettings, budget: Budget, maximize: bool) -> None:
        self.budget = budget
        self.spending = Spending()
        self.candidates: dict[int, Candidate] = {}  # all that have run, oldest first
        self.config_keys: set[str] = set()  # of those candidates
        self.entries: dict[int, Entry] = {}
        self.costs: dict[int, dict[int, float]] = defaultdict(dict)  # by candidate and entry; NaN if failed
        self.ran_on: dict[int, list[Candidate]] = defaultdict(list)  # by entry
        self.times: dict[int, dict[int, float]] = defaultdict(dict)
        self.rejected: set[int] = set()  # for an infinite cost
        self._runner = runner
        self._settings = settings
        self._sign = -1 if maximize else 1
        self._spans: dict[str, tuple[float, float]] = {}  # the best and worst cost on each instance
        self._unscored: set[tuple[int, int]] = set()  # successes whose cost is settled among rivals

    @property
    def runs_left(self) -> float:
        return self.budget.runs_left(self.spending)

    @property
    def entries_seen(self) -> int:
        return max(self.entries, default=-1) + 1

    @property
    def scored_among_rivals(self) -> bool:
        return self._runner.target.scores_among_rivals

    @property
    def goal_is_mean(self) -> bool:
        """Whether the size of a cost matters and is known. That of a capped run is only a lower limit."""
        return self._settings.test_name != "friedman" and self._settings.capping is None

    def has_success(self) -> bool:
        return bool(self._spans or self._unscored)

    def has(self, candidate: Candidate, entry: Entry) -> bool:
        return entry.position in self.costs[candidate.id]

    def gather(self, tasks: Iterable[Task], reserve: int = 0, likely: Iterable[Task] = ()) -> None:
        """Make those of the runs that are new. The caller has checked that they are affordable.

        Retries get what is left after these runs, or after `reserve` runs if that is more. Idle workers
        may start the `likely` ones, unless the budget is one of time, which such runs would use up.
        """
        new = [task for task in tasks if not self.has(task.candidate, task.entry)]
        if not new:
            return
        runs = [self._run(task) for task in new]
        ahead = map(self._run, likely if self.budget.unit == "runs" and not self.scored_among_rivals else ())
        spare = max(0, self.runs_left - max(len(runs), reserve))
        try:
            results, calls = self._runner.answer(
                runs, PHASE, spare_calls=spare, deadline=self.budget.deadline, likely=ahead
            )
        except OutOfTime:
            self.spending.clock = self.budget.deadline
            raise
        self.spending.runs += calls
        for (candidate, entry, _), run, result in zip(new, runs, results, strict=True):
            if candidate.id not in self.candidates:
                self.candidates[candidate.id] = candidate
                self.config_keys.add(config_key(candidate.config))
            self.entries[entry.position] = entry
            self.ran_on[entry.position].append(candidate)
            self._record_time(candidate, entry, run.bound, result)
            self._record_cost(candidate, entry, run.bound, result)
            if self.scored_among_rivals and result.failure is None:
                self._unscored.add((candidate.id, entry.position))
        if self.budget.unit != "runs" and self.runs_left < math.inf:
            self._runner.progress.expect(self.spending.runs + int(self.runs_left))

    def probe(self, candidates: Sequence[Candidate], entries: Sequence[Entry]) -> None:
        """Make single runs until one succeeds, so that a broken set-up shows at once.

        Both the candidate and the entry change each time: either may be the only one that is broken.
        """
        for attempt in range(OPENING_FAILURES):
            if self.has_success() or self.rejected or self.runs_left < 1:
                return
            self.gather([Task(candidates[attempt % len(candidates)], entries[attempt % len(entries)])])

    def score_among_rivals(self, rivals: Sequence[Candidate], entry: Entry) -> None:
        """Replace the costs on `entry`, where the target computes them from all the rivals' results."""
        ran = [candidate for candidate in rivals if (candidate.id, entry.position) in self._unscored]
        if not ran:
            return
        runs = [Run(candidate, entry.instance, entry.seed) for candidate in ran]
        for candidate, result in zip(ran, self._runner.score_among_rivals(runs, PHASE), strict=True):
            if result.time is not None:
                self.times[candidate.id][entry.position] = max(result.time, self._settings.min_time)
            self._record_cost(candidate, entry, self._settings.cutoff, result)

    def table(self, candidates: Sequence[Candidate], positions: Sequence[int]) -> Costs:
        """Costs with a row per entry and a column per candidate. A failure costs more than any success."""
        columns = [self.costs[candidate.id] for candidate in candidates]
        table = np.array([[column[position] for column in columns] for position in positions], float)
        table = table.reshape(len(positions), len(candidates))
        failed = np.isnan(table)
        for row in np.flatnonzero(failed.any(axis=1)).tolist():
            table[row, failed[row]] = self._penalty(self.entries[positions[row]])
        return table

    def ranked(
        self, candidates: Iterable[Candidate], within: Collection[int] | None = None
    ) -> list[Candidate]:
        """Best first: by the number of results, then as the test orders them on their common entries."""

        def positions(candidate: Candidate) -> set[int]:
            known = self.costs[candidate.id].keys()
            return set(known) if within is None else known & within

        ranking: list[Candidate] = []
        by_results = sorted(((positions(c), c) for c in candidates), key=lambda pair: -len(pair[0]))
        for _, pairs in groupby(by_results, key=lambda pair: len(pair[0])):
            known, group = zip(*pairs, strict=True)
            common = sorted(set[int].intersection(*known))
            scores = (
                standing(self.table(group, common), self._settings.test_name) if common else [0] * len(group)
            )
            ranking += [group[i] for i in np.argsort(scores, kind="stable")]
        return ranking

    def _run(self, task: Task) -> Run:
        return Run(task.candidate, task.entry.instance, task.entry.seed, task.bound or self._settings.cutoff)

    def _record_time(self, candidate: Candidate, entry: Entry, bound: float | None, result: Result) -> None:
        time = max(result.seconds if result.time is None else result.time, self._settings.min_time)
        self.spending.time += time
        self.spending.clock = max(self.spending.clock, result.clock)
        self.times[candidate.id][entry.position] = min(time, bound or math.inf)

    def _record_cost(self, candidate: Candidate, entry: Entry, bound: float | None, result: Result) -> None:
        cost = math.nan if result.cost is None else self._sign * result.cost
        if math.isinf(cost):
            self.rejected.add(candidate.id)
            cost = math.nan
        elif not math.isnan(cost):
            cost = self._settings.charged(cost, bound)
            best, worst = self._spans.get(entry.instance.key, (cost, cost))
            self._spans[entry.instance.key] = min(best, cost), max(worst, cost)
        self.costs[candidate.id][entry.position] = cost

    def _penalty(self, entry: Entry) -> float:
        best, worst = self._spans.get(entry.instance.key, (0.0, 0.0))
        return failure_penalty(best, max(worst, self._settings.timeout_cost))
