"""The default analysis against the same steps in scipy and scikit-posthocs, and its growth with the rows.

Run: python benchmarks/compare_speed.py. Exits with 1 if a target is missed.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import scikit_posthocs
from scipy import stats
from statsmodels.stats.multitest import multipletests

from racetune import compare

ALGORITHMS = 50


def table(problems: int) -> pd.DataFrame:
    values = np.random.default_rng(0).lognormal(np.linspace(0, 1, ALGORITHMS), size=(problems, ALGORITHMS))
    return pd.DataFrame(values).add_prefix("A").add_prefix("P", axis=0).rename_axis("problem")


def with_racetune(source: pd.DataFrame | Path) -> str:
    return compare(source).render()


def with_libraries(source: pd.DataFrame | Path) -> object:
    frame = pd.read_csv(source, index_col=0) if isinstance(source, Path) else source
    n, k = frame.shape
    control = frame.columns[stats.rankdata(frame, axis=1).mean(axis=0).argmin()]
    chi_squared = stats.friedmanchisquare(*frame.to_numpy().T).statistic
    p = stats.f.sf((n - 1) * chi_squared / (n * (k - 1) - chi_squared), k - 1, (k - 1) * (n - 1))
    holm = scikit_posthocs.posthoc_demsar(frame, control=control, p_adjust="holm", to_matrix=False)
    signed = stats.wilcoxon(frame.drop(columns=control).to_numpy() - frame[[control]].to_numpy())
    return p, holm, multipletests(signed.pvalue, method="holm")  # pyright: ignore[reportAttributeAccessIssue]


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The least CPU time of several tries."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    met = True
    with tempfile.TemporaryDirectory() as folder:
        frames = [table(1000), table(10_000)]
        files = [Path(folder, f"{len(frame)}.csv") for frame in frames]
        for frame, file in zip(frames, files, strict=True):
            frame.to_csv(file)
        for name, (small, large) in {"DataFrame": frames, "CSV file": files}.items():
            ours, theirs = seconds(partial(with_racetune, small)), seconds(partial(with_libraries, small))
            growth = seconds(partial(with_racetune, large), 3) / ours
            print(
                f"{name}, 1000 × {ALGORITHMS}: {ours:.3f} s against {theirs:.3f} s, "
                f"ratio {ours / theirs:.2f} (target 1); ten times the rows: {growth:.1f} times (target 12)"
            )
            met &= ours <= theirs and growth <= 12
        runs = pd.MultiIndex.from_product([range(1000), range(20)], names=["problem", "run"])
        long = table(len(runs)).set_axis(runs).melt(var_name="algorithm", ignore_index=False)
        long.to_csv(files[0])
        print(f"CSV file of {len(long):,} runs: {seconds(partial(with_racetune, files[0]), 1):.1f} s")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
