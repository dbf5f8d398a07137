"""Scores several ways of tuning on the same variants of the synthetic problems."""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import pandas as pd
from synthetic import SCENARIOS

from racetune.stats.pairwise import wilcoxon

Score = Callable[[str, int, int], dict[str, float]]  # from a problem, a variant and a budget to regrets


def regrets(score: Score, description: str | None, first_variant: int) -> pd.DataFrame:
    """A row for each problem and variant, as the command line says, and a column for each way."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--first", type=int, default=first_variant, help="variant")
    parser.add_argument("--variants", type=int, default=16)
    parser.add_argument("--budget", type=int, default=1000)
    args = parser.parse_args()
    cases = list(product(SCENARIOS, range(args.first, args.first + args.variants)))
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(score, *zip(*cases, strict=True), [args.budget] * len(cases)))
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(cases, names=["problem", "variant"]))
    print(table.groupby("problem").mean().T.assign(all=table.mean()).round(3).to_string())
    return table


def against(table: pd.DataFrame, way: str, baseline: str) -> tuple[float, float]:
    """The ratio of the mean regrets, and Wilcoxon's p. Prints both, with a bootstrap interval."""
    ours, theirs = table[way].to_numpy(), table[baseline].to_numpy()
    resampled = np.random.default_rng(1).integers(len(table), size=(2000, len(table)))
    low, high = np.quantile(ours[resampled].mean(axis=1) / theirs[resampled].mean(axis=1), [0.025, 0.975])
    ratio, p = float(ours.mean() / theirs.mean()), wilcoxon(ours, theirs).p
    print(f"{way} over {baseline}: {ratio:.2f} ({low:.2f} to {high:.2f}), p = {p:.2g}, {len(table)} tunings")
    return ratio, p
