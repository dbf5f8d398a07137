"""How the competitions rank their entries. Errors that count as solved must be 0 already."""

from typing import NamedTuple

import numpy as np

from ..ranking import Floats, rank

DIMENSION_WEIGHTS = {10: 0.1, 30: 0.2, 50: 0.3, 100: 0.4}


class Score2017(NamedTuple):
    """For each algorithm. The score is the sum of the two parts, of at most 50 each."""

    error_part: Floats
    rank_part: Floats
    errors: Floats  # SE
    ranks: Floats  # SR


def score_2017(mean_errors: Floats, weights: Floats) -> Score2017:
    """From problems × algorithms, with a weight for each problem (Awad et al.). Ties share their ranks."""
    errors, ranks = ((weights[:, None] * each).sum(axis=0) for each in (mean_errors, rank(mean_errors)))
    return Score2017(_out_of_50(errors), _out_of_50(ranks), errors, ranks)


def _out_of_50(sums: Floats) -> Floats:
    with np.errstate(invalid="ignore"):  # the best sum may be 0
        return np.where(sums == sums.min(), 50.0, 50 * sums.min() / sums)


def u_scores_2022(errors: Floats, evaluations: Floats) -> Floats:
    """From algorithms × runs on one problem. Runs go by their error, and then by their evaluations."""
    return _pairs_won(errors, evaluations)


def u_scores_2024(curves: Floats, target: str = "mean") -> Floats:
    """From algorithms × checkpoints × runs on one problem.

    The target is the mean or the median of all final errors. Runs go by the checkpoint at which they reach
    it, and the others by their final error. As in the organisers' scripts, the last checkpoint is too late.
    """
    final = curves[:, -1]
    finite = final[np.isfinite(final)]  # one failed run would make the mean a target that all runs meet
    level = 0.0
    if finite.size:  # the mean of equal errors may round to less than they are
        level = max(float(np.mean(finite) if target == "mean" else np.median(finite)), finite.min())
    reached = curves[:, :-1] <= level
    arrives = reached.any(axis=1)
    return _pairs_won(np.where(arrives, reached.argmax(axis=1), np.inf), np.where(arrives, 0.0, final))


def _pairs_won(first: Floats, second: Floats) -> Floats:
    """Mann and Whitney's U of each algorithm's runs against all others. The lower key wins; a tie is half."""
    runs = first.shape[1]
    order = rank(first.ravel()) + rank(second.ravel()) / (2 * first.size)  # ranks differ by 1 or more
    return rank(-order).reshape(first.shape).sum(axis=1) - runs * (runs + 1) / 2
