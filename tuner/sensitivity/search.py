"""How the search went, as tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...stats.ranking import rank
from ..samplers.model.encoding import Encoding
from ..stored_history import StoredHistory
from .frames import frame


class Search:
    """Races are numbered from 1. Scores are comparable across instances, and lower is better."""

    def __init__(self, history: StoredHistory, scores: Mapping[int, float]) -> None:
        self._history = history
        self._scores = scores

    @property
    def races(self) -> pd.DataFrame:
        """race, final, entrants, newcomers, instances, survivors, elites, runs so far, and two scores.

        Those are the winner's and the newcomers' median, both judged by all runs of the tuning.
        """
        scores, rows = self._scores, []
        for number, (race, new) in enumerate(zip(self._history.races, self._newcomers(), strict=True), 1):
            sizes = (
                len(race.entrants),
                len(new),
                len(race.pairs),
                len(race.entrants) - len(race.eliminated),
            )
            typical = np.median([scores[id] for id in new]) if new else np.nan
            rows.append(
                (
                    number,
                    race.iteration is None,
                    *sizes,
                    race.elites,
                    race.runs,
                    scores[race.elites[0]],
                    typical,
                )
            )
        columns = "race final entrants newcomers instances survivors elites runs winner_score newcomer_score"
        return frame(rows, columns.split())

    @property
    def survival(self) -> pd.DataFrame:
        """race, step, instance, configuration, and its rank among all that ever ran there, from 0 to 1."""
        history, ranks, rows = self._history, {}, []
        for position, rivals in history.ran_on.items():
            places = (rank(history.costs_on(position)) - 0.5) / max(1, len(rivals))
            ranks[position] = dict(zip((rival.id for rival in rivals), places.tolist(), strict=True))
        for number, race in enumerate(history.races, 1):
            for step, pair in enumerate(history.pairs_of(race), 1):
                known = ranks.get(pair.position, {})
                alive = (id for id in race.entrants if race.eliminated.get(id, step) >= step)
                rows += [(number, step, pair.instance.name, id, known[id]) for id in alive if id in known]
        return frame(rows, ["race", "step", "instance", "configuration", "rank"])

    @property
    def eliminations(self) -> pd.DataFrame:
        """race, configuration, and the step and instance after which it left.

        The instance is empty for a heat, whose entrants run on different ones and leave together.
        """
        rows = []
        for number, race in enumerate(self._history.races, 1):
            pairs = self._history.pairs_of(race)
            last = {id: pairs[step - 1] for id, step in race.eliminated.items() if step}
            in_step = all(pair.position in self._history.outcomes[id] for id, pair in last.items())
            rows += [
                (number, id, race.eliminated[id], pair.instance.name if in_step else "")
                for id, pair in last.items()
            ]
        return frame(rows, ["race", "configuration", "step", "instance"])

    @property
    def sampled(self) -> pd.DataFrame:
        """Each free parameter from 0 to 1, missing while inactive, by first race and configuration."""
        history = self._history
        index = [(number, id) for number, new in enumerate(self._newcomers(), 1) for id in new]
        return pd.DataFrame(
            Encoding(history.space).encode(history.candidates[id].config for _, id in index),
            pd.MultiIndex.from_tuples(index, names=["race", "configuration"]),
            pd.Index([parameter.name for parameter in history.space.free]),
        )

    def _newcomers(self) -> list[list[int]]:
        unseen, found = set(self._history.candidates), []
        for race in self._history.races:
            found.append([id for id in race.entrants if id in unseen])
            unseen -= set(race.entrants)
        return found
