"""The order of candidates that have not all run on the same pairs."""

from collections.abc import Collection, Iterable
from itertools import groupby

import numpy as np

from ..history import History
from ..runs import Candidate
from .elimination import standing


def ranked(
    history: History, candidates: Iterable[Candidate], within: Collection[int] | None = None
) -> list[Candidate]:
    """Best first: by the number of results, then as the test orders them on their common pairs."""

    def positions(candidate: Candidate) -> set[int]:
        known = history.outcomes[candidate.id].keys()
        return set(known) if within is None else known & within

    ranking: list[Candidate] = []
    by_results = sorted(((positions(c), c) for c in candidates), key=lambda each: -len(each[0]))
    for _, alike in groupby(by_results, key=lambda each: len(each[0])):
        known, group = zip(*alike, strict=True)
        common = sorted(set[int].intersection(*known))
        test = history.test_name
        scores = standing(history.table(group, common), test) if common else [0] * len(group)
        ranking += [group[i] for i in np.argsort(scores, kind="stable")]
    return ranking
