"""What the store knows of a tuning beyond its answer, for its analyses and its report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from ..._errors import InputError
from ...tuner.budget import Budget
from ...tuner.racing.certainty import Certainty
from ...tuner.sensitivity.ablation import within
from ...tuner.sensitivity.history import History
from ...tuner.space import Configuration
from ...tuner.store import Store
from ...tuner.store.store import StoredRun
from ..origin import Origin, read_origin


@dataclass(frozen=True, eq=False)
class Background:
    setup: dict[str, Any]
    history: History
    budget: Budget
    finished: bool
    spending: dict[str, tuple[int, float]]  # the runs and their seconds, by phase
    clock: float
    origin: Origin | None

    @classmethod
    def read(cls, store: Store, stored: Sequence[StoredRun], paid: Sequence[StoredRun]) -> Self:
        setup, budgets, answer = store.note("setup"), store.note("budgets"), store.note("answer")
        history = History(store, paid)
        if not history.leaders():
            raise InputError("This tuning has no results yet. Wait for some runs, or repeat its command.")
        # An answer for a smaller budget is out of date while the tuning is extended.
        finished = answer is not None and answer.get("budget", budgets[-1]) == budgets[-1]
        spending: dict[str, tuple[int, float]] = {}
        for run in sorted(stored, key=lambda run: run.result.clock):
            runs, seconds = spending.get(run.phase, (0, 0.0))
            spending[run.phase] = runs + (not run.rivals), seconds + run.result.seconds
        return cls(
            setup=setup,
            history=history,
            budget=Budget(budgets[-1], setup["budget_unit"]),
            finished=finished,
            spending=spending,
            clock=store.clock(),
            origin=read_origin(store),
        )

    def answer_so_far(self) -> dict[str, Any]:
        """In the form of the store's answer."""
        history, sign = self.history, -1 if self.setup["maximize"] else 1
        costs = {
            id: history.table([history.candidates[id]], list(history.costs[id])) for id in history.leaders()
        }
        elites = [[id, len(own), sign * float(np.mean(own))] for id, own in costs.items()]
        return {"elites": elites, "default": None}

    def certainty_so_far(self) -> Certainty:
        """Before the end, no finalists have met."""
        leader = self.history.leaders()[0]
        instances = [self.history.entries[position].instance.key for position in self.history.costs[leader]]
        return Certainty(leader, len(instances), len(set(instances)), finalists=0, tied=[], improving=None)

    def source(self, default: Configuration | None, best: Configuration) -> Configuration:
        """Where an ablation starts: the default or else, as in irace, the first configuration."""
        first = self.history.candidates[min(self.history.candidates)].config
        return (default and within(self.history.space, default, best)) or first
