"""What the runs of a tuning say about the quality of every configuration.

Each answer is kept in the store, so a replay fits nothing and cannot be led astray by other rounding.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from ...racing.evidence import Evidence
from ...runs import Candidate
from ...seeds import generator
from ...space import Space
from ...store import Store
from ..scores import Observations, observations
from .encoding import Encoding, Floats
from .process import GaussianProcess, fit, one_blas_thread

FITS_NOTE = "model/fits"  # [runs so far, log-hyperparameters] of each fit

# The cost grows with the cube of these numbers of configurations.
MOST_MODELLED = 900
_MOST_FITTED = 260
_REFIT_GROWTH = 1.35  # of the runs, between fits of the hyperparameters
_SHARPNESS_SPREAD = 0.4  # expected between instances
_FIT_STEPS = 10  # few, since each fit starts from the last


class Posterior(NamedTuple):
    process: GaussianProcess
    rows: dict[int, int]  # of the process, by candidate ID
    qualities: dict[int, float]  # of all that have run, by ID
    runs: Observations  # whose candidates are in the order of `qualities`


class QualityModel:
    def __init__(self, space: Space, evidence: Evidence, store: Store, seed: int) -> None:
        self.encoding = Encoding(space)
        self._evidence = evidence
        self._store = store
        self._seed = seed
        self._points = self.encoding.encode([])  # of `evidence.candidates`
        self._latest: tuple[int, Posterior | None] = (0, None)

    def best(self, among: Iterable[Candidate], count: int) -> list[Candidate]:
        """The most promising of these, best first. They have run; the rejected are left out."""
        allowed = {c.id: c for c in among if c.id not in self._evidence.rejected}

        def choose() -> list[int]:
            posterior = self.posterior()
            return (sorted(allowed, key=posterior.qualities.__getitem__) if posterior else [*allowed])[:count]

        note = f"model/best/{self._evidence.spending.runs}/{count} of {crc32(repr([*allowed]).encode()):x}"
        return [allowed[id] for id in self._store.recall(note, choose) if id in allowed]

    def sharpness(self) -> dict[str, float]:
        """By instance key: how strongly its scores follow the qualities, for or against. 1 is typical."""

        def slopes() -> dict[str, float]:
            if (posterior := self.posterior()) is None:
                return {}
            runs = posterior.runs
            positions, entries = np.unique(runs.entries, return_inverse=True)
            expected = np.array([*posterior.qualities.values()])[runs.candidates]
            expected -= (np.bincount(entries, expected) / np.bincount(entries))[entries]
            named = [self._evidence.entries[position].instance.key for position in positions.tolist()]
            keys, instances = np.unique(named, return_inverse=True)
            prior = posterior.process.hyper.noise / _SHARPNESS_SPREAD**2  # pulls each slope towards 1
            agreement = np.bincount(instances[entries], expected * runs.scores) + prior
            found = agreement / (np.bincount(instances[entries], expected**2) + prior)
            return dict(zip(keys.tolist(), np.abs(found).clip(0.2, 2).round(2).tolist(), strict=True))

        return self._store.recall(f"model/sharpness/{self._evidence.spending.runs}", slopes)

    def chance_of_beating(self, a: Candidate, b: Candidate) -> float:
        def chance() -> float:
            with one_blas_thread():
                posterior = self._condition(including=(a, b))
                if posterior is None or not {a.id, b.id} <= posterior.rows.keys():
                    return 0.5
                return posterior.process.chance_lower(posterior.rows[a.id], posterior.rows[b.id])

        return self._store.recall(f"model/chance/{self._evidence.spending.runs}/{a.id} {b.id}", chance)

    def posterior(self) -> Posterior | None:
        """None while no entry has told any two configurations apart."""
        if self._latest[0] != self._evidence.spending.runs:
            with one_blas_thread():
                self._latest = self._evidence.spending.runs, self._condition()
        return self._latest[1]

    def _condition(self, including: Sequence[Candidate] = ()) -> Posterior | None:
        runs, everyone = observations(self._evidence), list(self._evidence.candidates.values())
        if not len(runs.scores):
            return None
        added = self.encoding.encode(candidate.config for candidate in everyone[len(self._points) :])
        self._points = points = np.vstack([self._points, added])
        ids = np.array([candidate.id for candidate in everyone])
        rng = generator(self._seed, "model", self._evidence.spending.runs)
        logs = self._hyperparameters(runs, rng)
        rows = _worth_modelling(runs, np.isin(ids, [candidate.id for candidate in including]), rng)
        process = GaussianProcess(points[rows], self.encoding.levels, _only(runs, rows), logs)
        qualities = np.empty(len(ids))
        qualities[rows] = process.qualities
        others = np.setdiff1d(np.arange(len(ids)), rows)
        # Those that the model does not see cannot show their faults, so they lead nobody that it sees.
        qualities[others] = np.maximum(process.mean(points[others]), np.median(process.qualities))
        return Posterior(
            process,
            {id: row for row, id in enumerate(ids[rows].tolist())},
            dict(zip(ids.tolist(), qualities.tolist(), strict=True)),
            runs,
        )

    def _hyperparameters(self, runs: Observations, rng: np.random.Generator) -> Floats:
        spent, fits = self._evidence.spending.runs, self._store.note(FITS_NOTE) or []
        rows = np.sort(rng.permutation(np.unique(runs.candidates))[:_MOST_FITTED])
        if not fits or spent >= _REFIT_GROWTH * fits[-1][0]:
            start = np.array(fits[-1][1]) if fits else None
            logs = fit(self._points[rows], self.encoding.levels, _only(runs, rows), start, _FIT_STEPS)
            self._store.keep(FITS_NOTE, fits := [*fits, [spent, logs.tolist()]])
        return np.array(fits[-1][1])


def _worth_modelling(
    runs: Observations, wanted: NDArray[np.bool_], rng: np.random.Generator
) -> NDArray[np.intp]:
    """All with a score or, if too many, the wanted, the much-run, the latest and a sample of the rest."""
    rows, counts = np.unique(runs.candidates, return_counts=True)
    urgency = rng.random(len(rows)) + 2 * wanted[rows]
    urgency[np.argsort(counts, kind="stable")[-MOST_MODELLED // 6 :]] += 1
    urgency[-MOST_MODELLED // 3 :] += 1
    return np.sort(rows[np.argsort(-urgency)[:MOST_MODELLED]])


def _only(runs: Observations, rows: NDArray[np.intp]) -> Observations:
    kept = np.isin(runs.candidates, rows)
    return Observations(rows.searchsorted(runs.candidates[kept]), runs.entries[kept], runs.scores[kept])
