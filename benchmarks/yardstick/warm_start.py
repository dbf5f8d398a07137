"""What a warm start gains from the tuning of a similar problem, and what it loses to a misleading one.

    python benchmarks/yardstick/warm_start.py [--first VARIANT] [--variants N] [--budget RUNS]

The exit status is 1 unless the close and the similar one reach a cold start's result with half the runs, and
neither misleading one is significantly worse than a cold start.
"""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from landscape import Config, Scenario
from paired import against, regrets
from synthetic import SCENARIOS

from racetune import Space, tune

Cost = Callable[[Config, int, int], float]
_SHIFTS = {"close": 0.02, "similar": 0.07}  # of each range: the standard deviation of the optimum's move
_TRIMMED = 0.1  # of each range, at one end


def similar(problem: Scenario, shift: float, rng: np.random.Generator) -> tuple[Cost, Space, range]:
    """Half of the instances, narrower ranges, and a target whose optimum lies a little elsewhere."""
    numeric = {p.name: p for p in problem.params if p.kind != "c" and p.name not in problem.ordered}
    shifts = {name: rng.normal(0, shift) for name in numeric}

    def cost(config: Config, instance: int, seed: int) -> float:
        places = {
            name: p.position(config[name]) + shifts[name] for name, p in numeric.items() if name in config
        }
        moved = {name: numeric[name].decode(min(max(u, 1e-9), 1 - 1e-9)) for name, u in places.items()}
        return problem.cost(config | moved, instance, seed)

    def narrowed(name: str) -> tuple[Any, Any]:
        low, high = numeric[name].domain
        return (
            (numeric[name].decode(_TRIMMED), high)
            if rng.random() < 0.5
            else (low, numeric[name].decode(1 - _TRIMMED))
        )

    params = [replace(p, domain=narrowed(p.name)) if p.name in numeric else p for p in problem.params]
    return (
        cost,
        Space([p.declared() for p in params], problem.space.forbidden),
        range(0, problem.n_instances, 2),
    )


def score(name: str, variant: int, budget: int) -> dict[str, float]:
    problem, other = SCENARIOS[name](variant), SCENARIOS[name](variant + 10_000)
    instances = range(problem.n_instances)

    def tuned(cost: Cost, space: Space, instances: range, runs: int, **options: Any) -> Config:
        def target(config: Config, instance: int, seed: int) -> float:
            return cost(config, instance, seed)

        return tune(target, space, instances, budget=runs, workers=1, report=False, **options).best

    def regret(runs: int, warm_start: Path | None = None) -> float:
        return problem.regret(
            tuned(problem.cost, problem.space, instances, runs, seed=variant, warm_start=warm_start)
        )

    with TemporaryDirectory() as temporary:
        unrelated, opposite = Path(temporary, "unrelated"), Path(temporary, "opposite")
        for way, shift in _SHIFTS.items():
            tuned(*similar(problem, shift, np.random.default_rng(variant)), budget, out=Path(temporary, way))
        tuned(other.cost, other.space, instances, budget, out=unrelated)
        tuned(problem.cost, problem.space, instances, budget, out=opposite, maximize=True)
        return {
            "cold": regret(budget),
            "cold, half the runs": regret(budget // 2),
            **{f"{way}, half the runs": regret(budget // 2, Path(temporary, way)) for way in _SHIFTS},
            "unrelated": regret(budget, unrelated),
            "opposite": regret(budget, opposite),
        }


if __name__ == "__main__":
    table = regrets(score, __doc__, first_variant=300)
    gains = max(against(table, f"{way}, half the runs", "cold")[0] for way in _SHIFTS) <= 1
    losses = [against(table, way, "cold") for way in ("unrelated", "opposite")]
    raise SystemExit(not gains or any(ratio > 1 and p < 0.05 for ratio, p in losses))
