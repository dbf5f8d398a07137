"""The outer loop: alternate sampling and racing until the budget is spent."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ..._errors import InputError, WorkError
from ..budget import Budget
from ..job import Job
from ..progress import RaceSummary
from ..runner import OutOfTime, Runner
from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..seeds import generator
from ..store import Store
from ..stream import Entry, Stream
from .certainty import assess, keep_certainty
from .evidence import Evidence, Task
from .final import FinalRace, choose_finalists
from .heats import Heats, runs_in_heats
from .plan import Plan, Stage, usual_count
from .race import Outcome, Race
from .recruiting import Recruiter


class IteratedRace:
    def __init__(self, job: Job, runner: Runner) -> None:
        self.evidence = Evidence(runner, job.options.race, job.options.budget, job.options.maximize)
        self.elites_by_race: list[list[Candidate]] = []
        self._job = job
        self._runner = runner
        self._stream = Stream(job.instances, job.options.race, job.options.seed, job.options.deterministic)
        self._model = QualityModel(job.space, self.evidence, runner.store, job.options.seed)
        self._recruiter = Recruiter(job, runner.store, self.evidence, self._model)
        self._budgets = _budgets(runner.store, job.options.budget)
        self._iterations = 0
        self._runs_by_race: list[int] = []
        self._finalists: list[Candidate] = []

    @property
    def elites(self) -> list[Candidate]:
        """Best first."""
        return self.elites_by_race[-1] if self.elites_by_race else []

    def run(self) -> list[Candidate]:
        """Spend each budget that the store has seen, in turn, so that a larger one adds to the old plan."""
        job = self._job
        self._runner.progress.begin(
            "Tuning", int(job.options.budget.amount) if job.options.budget.unit == "runs" else None
        )
        for budget in self._budgets:
            self.evidence.budget = budget
            pilots = self._run_pilots() if self.evidence.runs_left == math.inf else []
            if runs_in_heats(job):
                self._run_heats()
            else:
                self._run_iterations(pilots)
        self._runner.settle()
        self._assess()
        return self.elites

    def mean_cost(self, candidate: Candidate) -> float:
        """In the user's own direction, over the entries that it shares with the elites: else over its own."""
        own = set(self.evidence.costs[candidate.id])
        shared = own.intersection(*(self.evidence.costs[elite.id] for elite in self.elites))
        mean = self.evidence.table([candidate], sorted(shared or own)).mean()
        return float(-mean if self._job.options.maximize else mean)

    def _run_heats(self) -> None:
        evidence = self.evidence
        heats = Heats(self._job, evidence, self._stream, self._model)
        while (room := heats.room(self.elites)) or not self.elites:
            iteration, spent = self._iterations + 1, evidence.spending.runs
            newcomers = self._recruit(room, self.elites, iteration, iteration)
            if self.elites and not newcomers:
                break
            outcome = heats.run(self.elites, newcomers)
            if self.elites and evidence.spending.runs == spent:
                break
            planned = iteration + heats.plan.heats(evidence.runs_left)
            self._conclude(outcome, (iteration, planned), heats.plan.leaders)
        if self._job.options.race.post_selection and evidence.runs_left:
            self._conclude(heats.play_off(), None, max(3, heats.plan.leaders))

    def _run_iterations(self, pilots: list[Candidate]) -> None:
        job, evidence = self._job, self.evidence
        plan = Plan(
            job.options.race, len(job.space.free), evidence.runs_left, self._stream.length, self._iterations
        )
        if not self.elites:
            self._first_race(plan, pilots)
        while stage := plan.next_stage(evidence.runs_left, len(self.elites), evidence.entries_seen):
            if not self._later_race(stage, plan.elites):
                break
        if job.options.race.post_selection and job.options.budget.unit == "runs" and evidence.runs_left:
            finalists = choose_finalists(evidence, job.options.race, self.elites_by_race)
            self._conclude(
                FinalRace(evidence, job.options.race, finalists, self._order(0)).run(), None, plan.elites
            )

    def _run_pilots(self) -> list[Candidate]:
        """Find out how long a run takes, with a few configurations that then enter the first race."""
        settings, evidence = self._job.options.race, self.evidence
        entries = self._stream.first(settings.first_test_step)
        pilots = self._recruit(2 * usual_count(len(self._job.space.free)), [], 1, 1)
        with suppress(OutOfTime):
            evidence.probe(pilots, entries)
            for done, pilot in enumerate(pilots):
                used = evidence.budget.share_used(evidence.spending)
                if used >= 1 or (done >= 2 and used * (done + 1) / done > settings.estimation_share):
                    break
                evidence.gather(Task(pilot, entry) for entry in entries)
                for entry in entries:
                    evidence.score_among_rivals(pilots, entry)
        if not evidence.spending.runs:
            raise WorkError(f"No run ended within {evidence.budget}. Give a larger limit.")
        return [pilot for pilot in evidence.candidates.values() if pilot.id not in evidence.rejected]

    def _first_race(self, plan: Plan, pilots: list[Candidate]) -> None:
        left = self.evidence.runs_left
        stage = plan.first_stage(left)
        count = int(min(max(stage.size - len(pilots), len(self._job.starters)), left))
        entrants = pilots + self._recruit(count, [], stage.iteration, stage.planned)
        race = Race(
            self.evidence,
            self._job.options.race,
            entrants,
            self._stream.onwards(0),
            plan.elites,
            stage.allowance,
        )
        self._conclude(race.run(), (stage.iteration, stage.planned), plan.elites)

    def _later_race(self, stage: Stage, most_elites: int) -> bool:
        """Race the elites against newcomers; False if there are none, or no time to run them."""
        job, evidence = self._job, self.evidence
        newcomers = self._recruit(stage.size - len(self.elites), self.elites, stage.iteration, stage.planned)
        if not newcomers:
            return False
        spent = evidence.spending.runs
        required = evidence.entries_seen + stage.leading if job.options.race.elitist else 0
        order = self._order(stage.leading)
        race = Race(
            evidence, job.options.race, self.elites + newcomers, order, most_elites, stage.allowance, required
        )
        outcome = race.run()
        if evidence.spending.runs == spent:
            return False
        self._conclude(outcome, (stage.iteration, stage.planned), most_elites)
        return True

    def _recruit(
        self, count: int, elites: Sequence[Candidate], iteration: int, planned: int
    ) -> list[Candidate]:
        newcomers = self._recruiter.newcomers(count, elites, iteration, planned)
        if not newcomers and not self.evidence.candidates:
            raise InputError("No allowed configuration was found. Loosen the forbidden rules or the bounds.")
        return newcomers

    def _order(self, leading: int) -> Iterator[Entry]:
        job, seen = self._job, self.evidence.entries_seen
        if job.options.race.elitist:
            return self._stream.revisiting(
                seen, leading, generator(job.options.seed, "order", len(self.elites_by_race))
            )
        return self._stream.onwards(0 if job.options.deterministic else seen)

    def _conclude(self, outcome: Outcome, turn: tuple[int, int] | None, most_elites: int) -> None:
        """Take the elites from a race, and put it on record. `turn` is (iteration, planned), if not final."""
        evidence = self.evidence
        if not outcome.survivors:
            raise WorkError(
                "Every configuration in the race was rejected for an infinite cost. "
                "Return a finite cost for a run that is merely bad."
            )
        if not evidence.has_success():
            raise self._runner.give_up()
        self.elites_by_race.append(outcome.survivors[:most_elites])
        self._runs_by_race.append(evidence.spending.runs)
        self._finalists = outcome.survivors if turn else outcome.entrants
        self._iterations, planned = turn or (self._iterations, self._iterations)
        best = self.elites[0]
        summary = RaceSummary(
            number=turn and self._iterations,
            planned=planned,
            entrants=len(outcome.entrants),
            instances=len(outcome.entries),
            survivors=len(outcome.survivors),
            best=best.id,
            best_instances=len(evidence.costs[best.id]),
            runs=evidence.spending.runs,
        )
        self._runner.store.keep(
            f"race/{len(self.elites_by_race)}",
            {
                "iteration": summary.number,
                "entrants": [candidate.id for candidate in outcome.entrants],
                "entries": [[entry.instance.key, entry.seed] for entry in outcome.entries],
                "eliminated": list(outcome.eliminated.items()),
                "elites": [elite.id for elite in self.elites],
                "runs": summary.runs,
            },
        )
        self._runner.progress.raced(summary)

    def _assess(self) -> None:
        early = bisect_right(self._runs_by_race, self.evidence.spending.runs / 2)
        leader = self.elites_by_race[early - 1][0] if early else None
        certainty = assess(self._job, self.evidence, self._model, self.elites[0], self._finalists, leader)
        keep_certainty(self._runner.store, certainty)


def _budgets(store: Store, budget: Budget) -> list[Budget]:
    amounts = store.note("budgets") or []
    if amounts and budget.amount < amounts[-1]:
        raise InputError(
            f"The output folder holds a tuning with a budget of {Budget(amounts[-1], budget.unit)}. "
            "Give at least that, or choose another folder."
        )
    if budget.amount not in amounts:
        store.keep("budgets", amounts := [*amounts, budget.amount])
    return [Budget(amount, budget.unit) for amount in amounts]
