"""What the races of a tuning saw, read back from the store. It need not have finished."""

import math
from collections.abc import Iterable
from functools import cached_property
from itertools import count, takewhile
from typing import NamedTuple, cast

from ..budget import Budget
from ..racing.evidence import Evidence
from ..runner import Runner
from ..runs import Candidate, Instance
from ..samplers.scores import comparable_scores
from ..settings import Capping, RaceSettings
from ..space import Space
from ..store import Store
from ..store.store import StoredRun
from ..stream import Entry


class RaceRecord(NamedTuple):
    final: bool  # the race of the finalists
    entrants: list[int]
    entries: list[Entry]  # in the order raced
    eliminated: dict[int, int]  # the step at which each loser left
    elites: list[int]  # best first
    runs: int  # spent by its end


class History(Evidence):
    """The evidence of a tuning, for reading only: it has no runner, and gathers nothing."""

    def __init__(self, store: Store, runs: Iterable[StoredRun]) -> None:
        """`runs` are those that the budget paid for. Of several attempts, the last counts."""
        setup, configurations = store.note("setup"), store.configurations()
        capping = setup["race"]["capping"]
        settings = RaceSettings(**setup["race"] | {"capping": capping and Capping(**capping)})
        super().__init__(cast(Runner, None), settings, Budget(1), setup["maximize"])
        self.space = Space.from_description(setup["space"])
        instances = {each["key"]: Instance(each["key"], each["name"], None) for each in setup["instances"]}
        positions: dict[tuple[str, int], int] = {}

        def entry(key: str, seed: int) -> Entry:
            position = positions.setdefault((key, seed), len(positions))
            return self.entries.setdefault(position, Entry(position, instances[key], seed))

        for run in {run[:3]: run for run in runs}.values():
            if run.result.cost is not None or run.result.failure is not None:  # else it awaits its score
                id, where = run.configuration, entry(run.instance, run.seed)
                candidate = self.candidates.setdefault(id, Candidate(id, configurations[id]))
                self.ran_on[where.position].append(candidate)
                self._record_cost(candidate, where, run.bound, run.result)
        self.races = [
            RaceRecord(
                final=note["iteration"] is None,
                entrants=note["entrants"],
                entries=[entry(*pair) for pair in note["entries"]],
                eliminated=dict(note["eliminated"]),
                elites=note["elites"],
                runs=note["runs"],
            )
            for note in takewhile(bool, (store.note(f"race/{number}") for number in count(1)))
        ]

    @cached_property
    def scores(self) -> dict[int, float]:
        """By ID, comparable between configurations that saw different instances. Lower is better."""
        return comparable_scores(self)

    def leaders(self) -> list[int]:
        """The elites of the last race that ended or, before that, the best so far."""
        if self.races:
            return self.races[-1].elites
        working = [id for id, costs in self.costs.items() if not all(map(math.isnan, costs.values()))]
        return sorted(working, key=self.scores.__getitem__)[:1]
