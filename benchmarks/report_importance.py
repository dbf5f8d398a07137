"""Whether the report finds the parameters that matter, and only those.

Run: python benchmarks/report_importance.py. Exits with 1 if a target is missed.
"""

import random
import sys
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from statistics import fmean
from typing import Any

from racetune import Real, Space, tune

VARIANTS, NOISY_TUNINGS = 32, 20
GROUP = 8  # variants, on whose mean the target is set
LEAST_FOUND = 5


def on_wide(variant: int) -> tuple[int, int]:
    """Of the yardstick's six true parameters, those in the top eight; and the others said to matter."""
    wide = import_module("synthetic").Wide(variant)

    def cost(config: Mapping[str, Any], instance: int, seed: int) -> float:
        return wide.cost(dict(config), instance, seed)

    tuning = tune(cost, wide.space, range(wide.n_instances), budget=2000, seed=variant + 1, workers=1)
    importance, true = tuning.sensitivity.importance, {parameter.name for parameter in wide._bowl.params}
    claimed = set(importance.loc[importance["matters"], "parameter"])
    return len(true & set(importance["parameter"][:8])), len(claimed - true)


def claims_on_noise(seed: int) -> bool:
    def noise(config: Mapping[str, Any], instance: int, run_seed: int) -> float:
        return random.Random(f"{dict(config)} {instance} {run_seed}").gauss(0, 1)

    space = Space([Real(f"x{i}", 0, 1) for i in range((1, 3, 9, 40)[seed % 4])])
    sensitivity = tune(noise, space, range(10), budget=600, seed=seed, workers=1).sensitivity
    return sensitivity.reliable and any(sensitivity.importance["matters"])


def main() -> int:
    sys.path.insert(0, str(Path(__file__).with_name("yardstick")))
    found, false = zip(*map(on_wide, range(VARIANTS)), strict=True)
    groups = ", ".join(f"{fmean(found[first : first + GROUP]):.2f}" for first in range(0, VARIANTS, GROUP))
    print(f"In the top eight: {fmean(found):.2f} of 6; by {GROUP} variants: {groups} (target: {LEAST_FOUND})")
    print(f"Wrongly said to matter: {sum(false)} of {34 * VARIANTS}")
    claims = sum(map(claims_on_noise, range(NOISY_TUNINGS)))
    print(f"Tunings of pure noise with a claim: {claims} of {NOISY_TUNINGS} (target: 0)")
    return int(fmean(found) < LEAST_FOUND or claims > 0)


if __name__ == "__main__":
    sys.exit(main())
