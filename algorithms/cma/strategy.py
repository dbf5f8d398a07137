"""The constants of CMA-ES: classic (Hansen and Kern 2004) or active (Hansen 2016)."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError
from ...suites.objective import Vector
from ..settings import setting


class Strategy(NamedTuple):
    offspring: int  # λ
    parents: int  # μ
    weights: Vector  # by rank; μ positive ones, and in the active variant negative ones after them
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float
    decay: float  # 1 − c_1 − c_μ Σω
    chi: float  # the expected length of a standard normal vector
    factor_gap: int  # generations from one factorisation of C to the next


def offspring_setting() -> Any:
    meaning = "Samples in a generation of CMA-ES; by default 4 + ⌊3 ln D⌋."
    return setting(None, meaning, symbol="λ", valid=(2, 10**6))


def parents_setting() -> Any:
    return setting(None, "Samples that move the mean; by default ⌊λ/2⌋.", symbol="μ", valid=(1, 10**6))


def default_offspring(dim: int, factor: float = 3) -> int:
    return 4 + int(factor * math.log(dim))


def new_strategy(dim: int, offspring: int | None, parents: int | None, active: bool) -> Strategy:
    """The constants for these sizes. None stands for the usual size."""
    offspring = offspring or default_offspring(dim)
    parents = parents or offspring // 2
    if parents > offspring:
        raise InputError(f'Setting "parents" is {parents}. It must not exceed the {offspring} offspring.')
    log_ranks = np.log(np.arange(1, offspring + 1))
    if not active:
        raw = math.log(parents + 1) - log_ranks
    else:
        raw = math.log((offspring + 1) / 2 if parents == offspring // 2 else parents + 0.5) - log_ranks
    weights = raw[:parents] / raw[:parents].sum()
    mu_eff = _effective_number(weights)
    c_sigma, c_c, c_1, c_mu = (_active_rates if active else _classic_rates)(dim, mu_eff)
    negative = np.minimum(raw[parents:], 0)
    if active and c_mu > 0 and negative.any():
        total = min(
            1 + c_1 / c_mu,
            1 + 2 * _effective_number(negative) / (mu_eff + 2),
            (1 - c_1 - c_mu) / (dim * c_mu),
        )
        weights = np.concatenate([weights, -total * negative / negative.sum()])
    return Strategy(
        offspring=offspring,
        parents=parents,
        weights=weights,
        mu_eff=mu_eff,
        c_sigma=c_sigma,
        d_sigma=1 + c_sigma + 2 * max(0, math.sqrt(max(0, mu_eff - 1) / (dim + 1)) - 1),
        c_c=c_c,
        c_1=c_1,
        c_mu=c_mu,
        decay=1 - c_1 - c_mu * float(weights.sum()),
        chi=math.sqrt(dim) * (1 - 1 / (4 * dim) + 1 / (21 * dim**2)),
        factor_gap=max(1, int(0.5 / ((c_1 + c_mu) * dim))),
    )


def _effective_number(weights: Vector) -> float:
    return float(weights.sum() ** 2 / (weights**2).sum())


def _classic_rates(dim: int, mu_eff: float) -> tuple[float, float, float, float]:
    rank_one = 2 / (dim + math.sqrt(2)) ** 2
    rank_mu = min(1, (2 * mu_eff - 1) / ((dim + 2) ** 2 + mu_eff))
    c_cov = rank_one / mu_eff + (1 - 1 / mu_eff) * rank_mu
    return (mu_eff + 2) / (dim + mu_eff + 3), 4 / (dim + 4), c_cov / mu_eff, c_cov - c_cov / mu_eff


def _active_rates(dim: int, mu_eff: float) -> tuple[float, float, float, float]:
    c_1 = 2 / ((dim + 1.3) ** 2 + mu_eff)
    c_mu = min(1 - c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((dim + 2) ** 2 + mu_eff))
    return (mu_eff + 2) / (dim + mu_eff + 5), (4 + mu_eff / dim) / (dim + 4 + 2 * mu_eff / dim), c_1, c_mu
