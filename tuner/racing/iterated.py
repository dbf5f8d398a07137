"""irace's schedule: alternate sampling and racing until the budget is spent (López-Ibáñez et al., 2016)."""

from collections.abc import Generator, Iterator
from typing import Any

from ...stats.formatting import counted
from ..job import Job
from ..runs import Candidate
from ..seeds import generator
from ..stream import Pair
from .final import FinalRace, choose_finalists
from .plan import IterationPlan, Stage, smallest_usual_budget
from .race import Race
from .requests import Requests, all_results
from .schedule import Schedule


class IteratedSchedule(Schedule):
    title = "irace's iterated racing"

    @staticmethod
    def outline(job: Job) -> str:
        settings, runs, parameters = job.options.race, job.options.budget.amount, len(job.space.free)
        plan = IterationPlan(settings, parameters, runs, job.most_pairs)
        shrunk = runs < smallest_usual_budget(settings, parameters, job.most_pairs)
        return (
            f"{counted(plan.planned, 'iteration')}{' (cut to fit)' if shrunk else ''}, "
            f"starting with {counted(plan.first_stage(runs).size, 'configuration')}, "
            f"keeping up to {counted(plan.elites, 'elite')}"
        )

    def _races(self) -> Requests:
        history, settings = self._history, self._settings
        yield from self._run_pilots()
        parameters = len(self._job.space.free)
        plan = IterationPlan(settings, parameters, history.runs_left, self._stream.length, self._iterations)
        if not self.elites:
            yield from self._first_race(plan)
        unraced = self._unraced()
        while stage := plan.next_stage(history.runs_left, len(self.elites), self._pairs_seen()):
            if not (yield from self._later_race(stage, unraced, plan.elites)):
                break
            unraced = []
        # Under a budget of time irace has no final race, which could overrun it. An asynchronous one cannot.
        is_safe = history.budget.unit == "runs" or self._job.options.asynchronous
        if (settings.post_selection and is_safe and history.runs_left) or unraced:
            finalists = choose_finalists(history, self.elites, self._pairs_seen())
            race = FinalRace(history, settings, finalists, self._order(0), self._pairs_seen())
            yield self._end_race((yield from race.run()), None, plan.elites)

    def _first_race(self, plan: IterationPlan) -> Requests:
        history, pilots = self._history, self._unraced()
        left = history.runs_left
        stage = plan.first_stage(left)
        count = int(min(max(stage.size - len(pilots), len(self._job.starters)), left))
        if not (entrants := pilots + self._newcomers(count, stage.iteration, stage.planned)):
            yield from all_results(history)
            entrants = self._unraced()
        order, seen = self._stream.onwards(0), history.pairs_seen
        race = Race(history, self._settings, entrants, order, seen, plan.elites, stage.allowance)
        yield self._end_race((yield from race.run()), (stage.iteration, stage.planned), plan.elites)

    def _later_race(
        self, stage: Stage, unraced: list[Candidate], most_elites: int
    ) -> Generator[Any, None, bool]:
        """Race the elites against newcomers; False if there are none, or no time to run them."""
        history, settings = self._history, self._settings
        count = max(0, stage.size - len(self.elites) - len(unraced))
        newcomers = unraced + self._newcomers(count, stage.iteration, stage.planned)
        if not newcomers:
            return False
        spent, seen = history.spending.runs, self._pairs_seen()
        required = seen + stage.leading if settings.elitist else 0
        entrants, order = self.elites + newcomers, self._order(stage.leading)
        result = yield from Race(
            history, settings, entrants, order, seen, most_elites, stage.allowance, required
        ).run()
        if history.spending.runs == spent and not unraced:
            return False
        yield self._end_race(result, (stage.iteration, stage.planned), most_elites)
        return True

    def _pairs_seen(self) -> int:
        """By the races that have ended. Newcomers need not repeat runs that only kept workers busy."""
        history = self._history
        raced = (history.pair_named(*named) for race in history.races for named in race.pairs)
        return max((pair.position + 1 for pair in raced if pair), default=0)

    def _order(self, leading: int) -> Iterator[Pair]:
        options, seen = self._job.options, self._pairs_seen()
        if self._settings.elitist:
            rng = generator(options.seed, "order", len(self._history.races))
            return self._stream.revisiting(seen, leading, rng)
        return self._stream.onwards(0 if options.deterministic else seen)
