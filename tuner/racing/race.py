"""One race: candidates run on entry after entry, and those who are shown to be worse leave."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..runner import OutOfTime
from ..runs import Candidate
from ..settings import RaceSettings
from ..stream import Entry
from .capping import time_bound, undominated
from .elimination import decide
from .evidence import Evidence, Task


class Outcome(NamedTuple):
    entrants: list[Candidate]
    entries: list[Entry]  # in the order raced
    eliminated: dict[int, int]  # the step at which each loser left
    survivors: list[Candidate]  # best first


class Race:
    def __init__(
        self,
        evidence: Evidence,
        settings: RaceSettings,
        entrants: Sequence[Candidate],
        order: Iterator[Entry],
        min_survivors: int,
        allowance: float,
        required_entries: int = 0,
    ) -> None:
        """`allowance` is the race's share of the runs. It may go over that, but never over the budget.

        It goes on until the survivors, between them, have seen the stream's first `required_entries`.
        """
        self._evidence = evidence
        self._settings = settings
        self._entrants = list(entrants)
        self._alive = list(entrants)
        self._order = order
        self._entries: list[Entry] = []  # taken from the order so far; the first `_step` have been raced
        self._step = 0
        self._min_survivors = min_survivors
        self._last_run = evidence.spending.runs + allowance
        self._first_test = settings.first_test_step
        self._eliminated: dict[int, int] = {}
        self._fruitless_tests = 0
        # An elite is safe until the race has passed every entry on which it already had a result.
        self._old_results = {c.id: set(evidence.costs[c.id]) if settings.elitist else set() for c in entrants}
        self._required_entries = required_entries

    def run(self) -> Outcome:
        with suppress(OutOfTime):
            if opening := self._upcoming(self._settings.first_test_step):
                self._evidence.probe(self._alive, opening)
            while self._alive and self._upcoming(1) and not self._is_over() and self._can_pay():
                self._take_step()
        raced = self._entries[: self._step]
        return Outcome(self._entrants, raced, self._eliminated, self._ranked(self._contenders()))

    def _ranked(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Best first. Without elitism, only the entries of this race count."""
        raced = {entry.position for entry in self._entries[: self._step]}
        return self._evidence.ranked(candidates, None if self._settings.elitist else raced)

    def _take_step(self) -> None:
        (entry,) = self._upcoming(1)
        self._run_entry(entry)
        self._evidence.score_among_rivals(self._alive, entry)
        self._step += 1
        has_news = any(entry.position not in self._old_results[candidate.id] for candidate in self._alive)
        for old in self._old_results.values():
            old.discard(entry.position)
        self._keep([candidate.id not in self._evidence.rejected for candidate in self._alive])
        if has_news and len(self._alive) > 1:
            self._eliminate()

    def _is_over(self) -> bool:
        settings = self._settings
        if self._step < self._first_test or self._step % settings.steps_between_tests:
            return False
        covered = set[int]().union(*(self._evidence.costs[candidate.id] for candidate in self._alive))
        if not covered.issuperset(range(self._required_entries)):
            return False  # those who beat the elites must first see all that the elites saw
        next_runs = settings.steps_between_tests * len(self._missing(self._upcoming(1)))
        return (
            len(self._alive) <= self._min_survivors
            or self._evidence.spending.runs + next_runs > self._last_run
            or self._fruitless_tests >= settings.most_fruitless_tests
        )

    def _can_pay(self) -> bool:
        return len(self._missing(self._upcoming(1))) <= self._evidence.runs_left

    def _run_entry(self, entry: Entry) -> None:
        elites = [candidate for candidate in self._alive if self._is_protected(candidate)]
        if self._settings.capping and elites:
            self._evidence.gather(
                [Task(elite, entry) for elite in elites], reserve=len(self._missing([entry]))
            )
            self._evidence.gather([self._capped(task, elites) for task in self._missing([entry])])
            return
        tasks: list[Task] = []
        for certain in self._upcoming(self._certain_steps()):
            more = self._missing([certain])
            if len(tasks) + len(more) > self._evidence.runs_left:
                break
            tasks += more
        self._evidence.gather(tasks, likely=self._likely_tasks())

    def _likely_tasks(self) -> Iterator[Task]:
        """What the living will need if they all stay, as far as the race can pay for it."""
        left = self._last_run - self._evidence.spending.runs
        for steps in count(1):
            entries = self._upcoming(steps)
            if self._settings.capping or len(entries) < steps or left <= 0:
                return
            tasks = self._missing(entries[-1:])
            left -= len(tasks)
            yield from tasks

    def _certain_steps(self) -> int:
        """Steps up to the next test, whose runs can all start at once.

        The first step goes alone, since it is where most rejections show.
        """
        if self._step == 0 or self._settings.capping or self._evidence.budget.unit != "runs":
            return 1
        between = self._settings.steps_between_tests
        return max(self._first_test - self._step, between - self._step % between)

    def _capped(self, task: Task, elites: list[Candidate]) -> Task:
        settings, times = self._settings, self._evidence.times
        assert settings.capping and settings.cutoff
        positions = [entry.position for entry in self._entries[: self._step + 1]]
        elite_times = [[times[elite.id][position] for position in positions] for elite in elites]
        used = sum(times[task.candidate.id][position] for position in positions[:-1])
        bound = time_bound(settings.capping, settings.cutoff, settings.min_time, elite_times, used)
        return task._replace(bound=bound)

    def _eliminate(self) -> None:
        settings, step = self._settings, self._step
        tests = step >= self._first_test and step % settings.steps_between_tests == 0
        capping = settings.capping if self._checks_dominance() else None
        if not (tests or capping):
            return
        costs = self._evidence.table(self._alive, [entry.position for entry in self._entries[:step]])
        protected = np.array([self._is_protected(candidate) for candidate in self._alive])
        survives = np.ones(len(self._alive), bool)
        if tests:
            survives = decide(costs, settings.test_name, 1 - settings.confidence).survives
        if capping:
            fast_enough = undominated(capping, costs, protected, self._min_survivors)
            survives = survives & fast_enough if (survives & fast_enough).any() else fast_enough
        if tests and step > self._first_test and not protected.any():
            self._fruitless_tests = self._fruitless_tests + 1 if survives.all() else 0
        self._keep(self._spare(survives | protected))

    def _checks_dominance(self) -> bool:
        capping = self._settings.capping
        if (
            capping is None
            or len(self._alive) <= self._min_survivors
            or self._step % self._settings.block_size
        ):
            return False
        return self._step >= self._first_test or not capping.after_first_test

    def _spare(self, survives: NDArray[np.bool_]) -> Sequence[bool]:
        """The last word on who stays."""
        return survives.tolist()

    def _contenders(self) -> list[Candidate]:
        """Those who are ranked at the end. A budget that ends early may leave some without any result."""
        return [c for c in self._alive if self._evidence.costs[c.id] and c.id not in self._evidence.rejected]

    def _keep(self, survives: Sequence[bool]) -> None:
        verdicts = list(zip(self._alive, survives, strict=True))
        self._eliminated |= {candidate.id: self._step for candidate, stays in verdicts if not stays}
        self._alive = [candidate for candidate, stays in verdicts if stays]

    def _is_protected(self, candidate: Candidate) -> bool:
        return bool(self._old_results[candidate.id])

    def _missing(self, entries: Sequence[Entry]) -> list[Task]:
        return [Task(c, entry) for entry in entries for c in self._alive if not self._evidence.has(c, entry)]

    def _upcoming(self, steps: int) -> list[Entry]:
        """The entries of the next steps; fewer where a deterministic target has no more."""
        end = self._step + steps
        self._entries.extend(islice(self._order, max(0, end - len(self._entries))))
        return self._entries[self._step : end]
