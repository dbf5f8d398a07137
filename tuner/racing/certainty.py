"""How sure the answer of a tuning is."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ...stats.formatting import counted
from ...stats.pairwise import sign_test
from ..job import Job
from ..runs import Candidate
from ..samplers.model.quality import QualityModel
from ..store import Store
from .elimination import Costs, standing
from .evidence import Evidence

_NOTE = "certainty"
_PROBABLY = 0.8


class Certainty(NamedTuple):
    """A guide, not a result to publish: the winner was chosen on the very runs that it is judged by here."""

    winner: int  # its ID
    runs: int  # of the winner
    instances: int  # different ones among those runs
    finalists: int  # besides the winner
    tied: list[int]  # the finalists that the winner did not beat significantly on the entries they share
    improving: bool | None  # whether it probably beats the leader at half the runs; None if there was none

    def lines(self) -> list[str]:
        times, instances = counted(self.runs, "time"), counted(self.instances, "instance")
        lines = [f"The winner, #{self.winner}, ran {times} on {instances}."]
        if self.tied:
            names = ", ".join(f"#{id}" for id in self.tied)
            others = counted(self.finalists, "other finalist")
            lines.append(f"These runs cannot tell it from {len(self.tied)} of {others}: {names}.")
        elif self.finalists:
            lines.append("It beat every other finalist clearly.")
        if self.improving:
            lines.append(
                "The search was still improving in its second half: a larger budget will probably help."
            )
        elif self.improving is not None:
            lines.append("The second half of the search brought no clear improvement.")
        return lines


def read_certainty(store: Store) -> Certainty | None:
    kept = store.note(_NOTE)
    return Certainty(**kept) if kept else None


def keep_certainty(store: Store, certainty: Certainty) -> None:
    store.keep(_NOTE, certainty._asdict())


def assess(
    job: Job,
    evidence: Evidence,
    model: QualityModel,
    winner: Candidate,
    finalists: Sequence[Candidate],
    halfway_leader: Candidate | None,
) -> Certainty:
    own = evidence.costs[winner.id]
    rivals = [c for c in finalists if c.id != winner.id and c.id not in evidence.rejected]
    shared = {c.id: evidence.table([winner, c], sorted(own.keys() & evidence.costs[c.id])) for c in rivals}
    improving = halfway_leader and (
        halfway_leader.id != winner.id and model.chance_of_beating(winner, halfway_leader) >= _PROBABLY
    )
    return Certainty(
        winner=winner.id,
        runs=len(own),
        instances=len({evidence.entries[position].instance.key for position in own}),
        finalists=len(rivals),
        tied=[id for id, costs in shared.items() if not _first_wins(costs, job)],
        improving=improving,
    )


def _first_wins(costs: Costs, job: Job) -> bool:
    test, alpha = job.options.race.test_name, 1 - job.options.race.confidence
    if not len(costs):
        return False
    first, second = standing(costs, test).tolist()
    if first >= second or (
        job.options.deterministic and len(costs) == len(job.instances)
    ):  # nothing left to chance
        return first < second
    if test == "friedman":  # for two, that is the sign test
        return sign_test(costs[:, 0], costs[:, 1], split_ties=False).p < alpha
    gains = (costs[:, 1] - costs[:, 0]) / np.abs(costs).max()
    if len(gains) < 2:
        return False
    critical: Any = stats.t.isf(alpha / 2, len(gains) - 1)
    return bool(gains.mean() > critical * gains.std(ddof=1) / np.sqrt(len(gains)))
