"""Test our jSO and L-SRTDE against their authors' runs on CEC'2017.

    python benchmarks/winners_agreement.py RESULTS [--dim 10 30] [--runs N] [--algorithms jSO L-SRTDE]

RESULTS is a CSV file with a row for each published run, and the columns algorithm, suite, function, dim and
error. Each function gets a two-sided Mann-Whitney test, and Holm's method corrects for their number in each
dimension. A Wilcoxon test over the functions looks for a small shift that they share.
The exit status is 1 if anything is significant at 0.05.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu, wilcoxon
from statsmodels.stats.multitest import multipletests

from racetune import get_suite, minimize

ALPHA = 0.05
# The authors' own program does not give their published results on these, with the official functions.
IRREPRODUCIBLE = {"jSO": (), "L-SRTDE": (15, 29, 30)}


def comparable(errors: np.ndarray) -> np.ndarray:
    """Runs that end in one local optimum must tie, whatever digits a file kept or the bias swallowed."""
    return np.array([0.0 if error <= 1e-8 else float(f"{error:.5e}") for error in errors])


def compared(algorithm: str, dim: int, published: pd.DataFrame, runs: int | None, seed: int) -> pd.DataFrame:
    rows = []
    for function, own in published.groupby("function"):
        if function in IRREPRODUCIBLE[algorithm]:
            continue
        problem, theirs = get_suite("cec2017").problem(function, dim), comparable(own["error"])
        seeds = [10**6 * seed + 1000 * function + run for run in range(runs or len(theirs))]
        ours = comparable([minimize(problem, algorithm=algorithm, seed=each).error for each in seeds])
        u, p = mannwhitneyu(ours, theirs) if np.ptp([*ours, *theirs]) else (ours.size * theirs.size / 2, 1.0)
        rows.append((function, ours.size, np.median(ours), np.median(theirs), u / ours.size / theirs.size, p))
    table = pd.DataFrame(rows, columns=["F", "runs", "our median", "their median", "P(ours worse)", "p"])
    return table.assign(Holm=multipletests(table["p"], method="holm")[1])


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("results", type=Path)
    parser.add_argument("--algorithms", nargs="+", choices=IRREPRODUCIBLE, default=list(IRREPRODUCIBLE))
    parser.add_argument("--dim", nargs="+", type=int, default=[10, 30])
    parser.add_argument("--runs", type=int, help="on each function; by default as many as were published")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    results, level = pd.read_csv(args.results).query("suite == 'cec2017'"), True
    for dim in args.dim:
        for algorithm in args.algorithms:
            published = results[(results["algorithm"] == algorithm) & (results["dim"] == dim)]
            if published.empty:
                parser.error(f"{args.results} has no runs of {algorithm} in D = {dim}.")
            table = compared(algorithm, dim, published, args.runs, args.seed)
            differing, shared = (
                table["F"][table["Holm"] < ALPHA].tolist(),
                wilcoxon(table["P(ours worse)"] - 0.5),
            )
            print(table.to_string(index=False, float_format="{:.4g}".format))
            print(
                f"{algorithm} in D = {dim}: {len(differing)} of {len(table)} functions differ {differing}. "
                f"Least corrected p: {table['Holm'].min():.2g}. Over the functions: {shared.pvalue:.2g}.\n",
                flush=True,
            )
            level &= not differing and bool(shared.pvalue >= ALPHA)
    return level


if __name__ == "__main__":
    raise SystemExit(not main())
