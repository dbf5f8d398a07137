"""The model's schedule: many short heats, then a play-off.

In a heat, newcomers get a few runs each and the leaders a few more. The model, which learns from every run,
says who leads afterwards; all others are out. The play-off is an ordinary race on common entries.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..job import Job
from ..runner import OutOfTime
from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..seeds import generator
from ..settings import RaceSettings
from ..stream import Entry, Stream
from .elimination import decide
from .evidence import Evidence
from .final import FinalRace
from .panel import Panel
from .race import Outcome

_SMALL_SPACE = 32  # configurations, which are better raced in full
_OPENING_SHARE = 0.08  # of the runs, spread evenly over the space
_FINAL_SHARE = 0.07
_RUNS_PER_FINALIST = 10
_MOST_FINALISTS = 16
_LARGEST_OPENING = 400  # configurations


def runs_in_heats(job: Job) -> bool:
    """Whether a tuning follows this schedule, or else irace's."""
    return (
        job.options.sampler == "model"
        and not job.options.race.shapes_races
        and not job.target.scores_among_rivals  # such costs compare only within one race
        and job.space.enumerate(_SMALL_SPACE) is None
    )


class HeatPlan(NamedTuple):
    opening: int  # configurations in the first heat
    newcomers: int  # in each later one
    leaders: int
    runs_each: int  # in a heat
    reserve: int  # runs for the play-off

    @classmethod
    def of(cls, settings: RaceSettings, runs: float, entries: int | None) -> "HeatPlan":
        """More runs buy more of everything: heats, newcomers, and runs for each. `entries` as in `Plan`."""
        scale = runs / 1000
        runs_each = int(min(max(2, round(2 * math.sqrt(scale))), entries or math.inf, runs))
        reserve = int(_FINAL_SHARE * runs) if settings.post_selection else 0
        if entries:
            reserve = min(reserve, _finalists(reserve) * (entries - runs_each))
        opening = min(
            max(8, int(_OPENING_SHARE * runs / runs_each)), _LARGEST_OPENING, (runs - reserve) // runs_each
        )
        newcomers = max(4, round(30 * scale**0.35))
        leaders = settings.min_survivors or max(2, round(newcomers / 7.5))
        return cls(max(1, int(opening)), newcomers, leaders, runs_each, reserve)

    def heats(self, runs: float) -> int:
        """About how many later heats these runs pay for."""
        places = (runs - self.reserve) // self.runs_each - self.leaders
        return max(0, math.ceil(places / (self.newcomers + self.leaders)))


class Heats:
    def __init__(self, job: Job, evidence: Evidence, stream: Stream, model: QualityModel) -> None:
        self._job = job
        self._evidence = evidence
        self._stream = stream
        self._model = model
        self._panel = Panel(evidence, stream, model)
        self._runs_before = evidence.spending.runs  # those of smaller budgets, where a tuning is extended

    @property
    def plan(self) -> HeatPlan:
        """Fixed for a budget in runs; otherwise it follows the estimate of the runs."""
        runs = max(1, self._evidence.spending.runs + self._evidence.runs_left)
        plan = HeatPlan.of(self._job.options.race, runs, self._stream.length)
        return plan._replace(reserve=int(min(plan.reserve, (runs - self._runs_before) // 2)))

    def room(self, leaders: Sequence[Candidate]) -> int:
        """How many newcomers the next heat takes."""
        plan, left = self.plan, self._evidence.runs_left
        places = int(left - plan.reserve) // plan.runs_each - len(leaders)
        if self._evidence.budget.unit != "runs":  # `left` is a guess, so the last heats get ever smaller
            places = math.ceil(places / 2)
        if not leaders:
            return max(min(plan.opening, places), int(min(len(self._job.starters), left)), int(left > 0))
        if not plan.reserve and left > 0:  # no play-off will use up the last runs
            places = max(1, places)
        return max(0, min(plan.newcomers, places))

    def run(self, leaders: Sequence[Candidate], newcomers: Sequence[Candidate]) -> Outcome:
        evidence, plan = self._evidence, self.plan
        rng = generator(self._job.options.seed, "deal", evidence.spending.runs)
        with suppress(OutOfTime):
            if newcomers:
                evidence.probe(newcomers, self._stream.first(self._job.options.race.first_test_step))
        each = int(min(plan.runs_each, max(1, evidence.runs_left // max(1, len(newcomers)))))
        hands = [(c, max(0, each - len(evidence.costs[c.id]))) for c in newcomers]
        tasks = self._panel.deal(hands + [(leader, plan.runs_each) for leader in leaders], rng)
        tasks = tasks[: int(evidence.runs_left)]
        with suppress(OutOfTime):
            evidence.gather(tasks)
        survivors = self._best(list(evidence.candidates.values()), plan.leaders)
        entrants = list({c.id: c for c in (*leaders, *newcomers, *survivors)}.values())
        entries = sorted({task.entry.position: task.entry for task in tasks}.items())
        eliminated = {c.id: len(entries) for c in entrants if c not in survivors}
        return Outcome(entrants, [entry for _, entry in entries], eliminated, survivors)

    def play_off(self) -> Outcome:
        evidence = self._evidence
        count = max(_finalists(evidence.runs_left), self._job.options.race.min_survivors or 0)
        finalists = self._best(list(evidence.candidates.values()), count)
        # The model is slow to believe in a lone good point, and the user may have given one.
        starters = [c for c in evidence.candidates.values() if c.config in self._job.starters]
        seeded = self._best(starters, 1) if starters else []
        if seeded and seeded[0] not in finalists:
            finalists = finalists[: max(2, count - 1)] + seeded
        order = self._panel.telling_first(generator(self._job.options.seed, "final", evidence.spending.runs))
        outcome = PlayOff(evidence, self._job.options.race, finalists, order, self._best, seeded).run()
        if finalists and not outcome.survivors:  # all were rejected, so the next best have their turn
            return self.play_off()
        if evidence.goal_is_mean:  # a few runs may miss a rare disaster that the neighbours have shown
            return outcome._replace(survivors=self._best(outcome.survivors, len(outcome.survivors)))
        return outcome

    def _best(self, among: Sequence[Candidate], count: int) -> list[Candidate]:
        evidence = self._evidence
        if all(len(evidence.costs[c.id]) == self._stream.length for c in among):  # nothing is left to guess
            return evidence.ranked(c for c in among if c.id not in evidence.rejected)[:count]
        return self._model.best(among, count)


class PlayOff(FinalRace):
    """Stages of equal cost. After each, the test drops whom it can, and the model thins the rest."""

    def __init__(
        self,
        evidence: Evidence,
        settings: RaceSettings,
        finalists: Sequence[Candidate],
        order: Iterator[Entry],
        best: Callable[[Sequence[Candidate], int], list[Candidate]],
        seeded: Sequence[Candidate],
    ) -> None:
        """Only the test can drop those who are `seeded`."""
        # Not elitist: nobody is protected, and only the entries of this race rank the last survivors.
        super().__init__(evidence, replace(settings, elitist=False), finalists, order)
        self._best = best
        self._seeded = seeded
        self._cut = self._next_cut()

    def _next_cut(self) -> int:
        """The step that ends this stage."""
        stages, field = 1, len(self._alive)
        while field > 3:
            stages, field = stages + 1, _thinned(field)
        share, steps = self._evidence.runs_left / stages, 0
        while share > 0 and len(entries := self._upcoming(steps + 1)) > steps:
            share, steps = share - max(len(self._missing(entries[-1:])), 0.01), steps + 1
        return self._step + steps

    def _certain_steps(self) -> int:
        return max(1, self._cut - self._step) if self._evidence.budget.unit == "runs" else 1

    def _eliminate(self) -> None:
        if self._step < self._cut or len(self._alive) <= 3:
            return
        settings, places = self._settings, _thinned(len(self._alive))
        if self._step >= self._first_test:
            costs = self._evidence.table(
                self._alive, [entry.position for entry in self._entries[: self._step]]
            )
            self._keep(self._spare(decide(costs, settings.test_name, 1 - settings.confidence).survives))
        seeded = [candidate for candidate in self._alive if candidate in self._seeded]
        staying = self._best([c for c in self._alive if c not in seeded], places - len(seeded)) + seeded
        self._keep(np.isin([c.id for c in self._alive], [c.id for c in staying]).tolist())
        self._alive = staying
        self._cut = self._next_cut()


def _finalists(runs: float) -> int:
    return int(min(max(2, runs // _RUNS_PER_FINALIST), _MOST_FINALISTS))


def _thinned(field: int) -> int:
    return max(3, 2 * field // 3)
