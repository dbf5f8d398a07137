"""What the two schedules share: the start from a history, the pilot runs, and the end of a race."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from ..._errors import InputError, WorkError
from ..history import History, Trial
from ..job import Job
from ..records import RaceRecord
from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..stream import Stream
from .plan import usual_count
from .proposer import Proposer
from .race import RaceResult
from .requests import MakeRuns, RaceEnd, Requests, ScoreRuns, Wait, all_results, probe


class Schedule(ABC):
    """Says which runs it wants next, and names its elites. It knows nothing of workers, the store or time.

    It can take up any history: that of a smaller budget, or one that another schedule has left.
    """

    title: ClassVar[str]

    def __init__(
        self, job: Job, history: History, stream: Stream, proposer: Proposer, model: QualityModel
    ) -> None:
        self._job = job
        self._settings = job.options.race
        self._history = history
        self._stream = stream
        self._proposer = proposer
        self._model = model
        self._iterations = max((race.iteration or 0 for race in history.races), default=0)
        self.elites = self._allowed(history.races[-1].elites if history.races else ())  # best first
        self.finalists = self.elites  # the winner's last rivals

    @staticmethod
    @abstractmethod
    def outline(job: Job) -> str:
        """The plan for a budget in runs, in one line."""

    @abstractmethod
    def _races(self) -> Requests:
        """Spend the budget."""

    def requests(self) -> Requests:
        yield from self._races()
        yield from all_results(self._history)
        if any(elite.id in self._history.rejected for elite in self.elites):  # by a result that came late
            left = self._allowed([finalist.id for finalist in self.finalists])
            yield self._end_race(RaceResult(self.finalists, [], {}, left), None, len(self.elites))

    def _allowed(self, ids: Sequence[int]) -> list[Candidate]:
        history = self._history
        return [
            history.candidates[id] for id in ids if id in history.candidates and id not in history.rejected
        ]

    def _unraced(self) -> list[Candidate]:
        """Those that have run, but in no race that ended: pilots, or the entrants of an interrupted race."""
        raced = {id for race in self._history.races for id in race.entrants}
        return self._allowed([id for id in self._history.candidates if id not in raced])

    def _run_pilots(self) -> Requests:
        """Under a budget of time, find out how long a run takes."""
        history, settings = self._history, self._settings
        if history.runs_left < math.inf:
            return
        pairs = self._stream.first(settings.first_test_step)
        pilots = self._newcomers(2 * usual_count(len(self._job.space.free)), 1, 1)
        yield from probe(history, pilots, pairs)
        for done, pilot in enumerate(pilots):
            used = history.budget.share_used(history.spending)
            if used >= 1 or (done >= 2 and used * (done + 1) / done > settings.estimation_share):
                break
            yield MakeRuns([Trial(pilot, pair) for pair in pairs])
            yield from (ScoreRuns(pilots, pair) for pair in pairs)
        while history.is_waiting and not history.spending.ended:
            yield Wait()
        if not history.spending.ended:
            raise WorkError(f"No run ended within {history.budget}. Give a larger limit.")

    def _newcomers(self, count: int, iteration: int, planned: int, in_heat: bool = False) -> list[Candidate]:
        newcomers = self._proposer.newcomers(count, self.elites, iteration, planned, in_heat)
        if not newcomers and not self._history.config_keys:
            raise InputError("No allowed configuration was found. Loosen the forbidden rules or the bounds.")
        return newcomers

    def _end_race(self, result: RaceResult, turn: tuple[int, int] | None, most_elites: int) -> RaceEnd:
        """Take the elites from a race. `turn` is (iteration, planned), unless it is a final race."""
        if not result.survivors:
            raise WorkError(
                "Every configuration in the race was rejected for an infinite cost. "
                "Return a finite cost for a run that is merely bad."
            )
        self.elites = result.survivors[:most_elites]
        self.finalists = result.survivors if turn else result.entrants
        self._iterations, planned = turn or (self._iterations, self._iterations)
        record = RaceRecord(
            iteration=turn and self._iterations,
            entrants=[candidate.id for candidate in result.entrants],
            pairs=[(pair.instance.key, pair.seed) for pair in result.pairs],
            eliminated=result.eliminated,
            elites=[elite.id for elite in self.elites],
            runs=self._history.spending.runs,
        )
        return RaceEnd(record, planned, len(result.survivors))
