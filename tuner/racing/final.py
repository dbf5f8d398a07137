"""Post-selection: the runs that no iteration could use go to a last race among the finalists."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from ..runs import Candidate
from ..settings import RaceSettings
from ..stream import Entry
from .evidence import Evidence
from .race import Race

_SHORT_LIST = 16
_LARGEST_BATCH = 500  # steps


def choose_finalists(
    evidence: Evidence, settings: RaceSettings, elites_by_race: Sequence[Sequence[Candidate]]
) -> list[Candidate]:
    """The last elites, and as many earlier elites and runners-up as can catch up with them."""
    finalists = list(elites_by_race[-1])
    if not settings.elitist:
        return finalists
    former = [elite for elites in reversed(elites_by_race) for elite in elites]
    in_order = {c.id: c for c in (*former, *evidence.ranked(evidence.candidates.values()))}
    hopefuls = [c for c in in_order.values() if c.id not in evidence.rejected][len(finalists) : _SHORT_LIST]

    def price(candidate: Candidate) -> int:
        """Its missing results, and one more test."""
        return evidence.entries_seen - len(evidence.costs[candidate.id]) + settings.steps_between_tests

    left = evidence.runs_left - sum(map(price, finalists))
    for hopeful in sorted(hopefuls, key=price):
        if (left := left - price(hopeful)) < 0:
            break
        finalists.append(hopeful)
    return finalists


class FinalRace(Race):
    """Goes on until the budget is spent: two always stay, and the weakest retire when runs get short."""

    def __init__(
        self,
        evidence: Evidence,
        settings: RaceSettings,
        finalists: Sequence[Candidate],
        order: Iterator[Entry],
    ) -> None:
        super().__init__(evidence, settings, finalists, order, min_survivors=2, allowance=evidence.runs_left)
        self._first_test = max(self._first_test, evidence.entries_seen if settings.elitist else 0)
        self._retired: list[Candidate] = []

    def _is_over(self) -> bool:
        return self._evidence.runs_left < 1 and bool(self._missing(self._upcoming(1)))

    def _can_pay(self) -> bool:
        while not super()._can_pay():
            weakest = self._ranked(self._alive)[-1]
            self._alive.remove(weakest)
            self._retired.append(weakest)
        return True

    def _certain_steps(self) -> int:
        nobody_can_leave = len(self._alive) <= 2 and not self._settings.capping
        return _LARGEST_BATCH if nobody_can_leave else super()._certain_steps()

    def _eliminate(self) -> None:
        if len(self._alive) > 2:
            super()._eliminate()

    def _spare(self, survives: NDArray[np.bool_]) -> Sequence[bool]:
        stays = survives.copy()
        for candidate in self._ranked(self._alive) if stays.sum() < 2 else ():
            stays[self._alive.index(candidate)] |= stays.sum() < 2
        return stays.tolist()

    def _contenders(self) -> list[Candidate]:
        return super()._contenders() + self._retired[::-1]
