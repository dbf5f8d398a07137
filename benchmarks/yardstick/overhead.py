"""The tuner's own CPU time for each run, on the synthetic problem `mixed` (15 parameters, some conditional).

    python benchmarks/yardstick/overhead.py

The exit status is 1 unless irace's sampler takes at most a third of the time of R's irace, and the model
under 5 ms at 5000 runs and no more at 50,000.
"""

from problems import load
from run import score


def milliseconds(tuner: str, budget: int) -> float:
    regret, seconds = score(tuner, load("mixed", 0), budget, seed=1)
    print(
        f"{tuner:15} {budget:6} runs: {1000 * seconds / budget:.2f} ms a run, regret {regret:.3f}", flush=True
    )
    return 1000 * seconds / budget


def main() -> bool:
    score("racetune-irace", load("mixed", 0), 100, seed=1)  # imports, which R's time leaves out too
    ratio = milliseconds("racetune-irace", 5000) / milliseconds("irace", 5000)
    print(f"Ours takes {ratio:.2f} of the time of R's irace.")
    usual, large = milliseconds("racetune-model", 5000), milliseconds("racetune-model", 50_000)
    return ratio <= 1 / 3 and large <= usual < 5


if __name__ == "__main__":
    raise SystemExit(not main())
