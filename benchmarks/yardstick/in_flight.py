"""What an asynchronous tuning loses by deciding while 32 runs are under way. Their times are simulated.

    python benchmarks/yardstick/in_flight.py [--first VARIANT] [--variants N] [--budget RUNS]

The exit status is 1 if the default sampler's regret is more than 1.2 times that of a default tuning.
"""

import heapq
from typing import Any

import numpy as np
from landscape import Scenario
from paired import against, regrets
from synthetic import SCENARIOS

from racetune import Tuner

WORKERS = 32


def simulated(problem: Scenario, budget: int, seed: int, **options: Any) -> float:
    """The regret, with workers whose runs take log-normal times."""
    tuner = Tuner(problem.space, range(problem.n_instances), budget=budget, seed=seed, **options)
    rng, now = np.random.default_rng(seed), 0.0
    under_way: list[tuple[float, Any]] = []
    while not tuner.done:
        while len(under_way) < WORKERS and (run := tuner.ask()):
            heapq.heappush(under_way, (now + rng.lognormal(0, 0.8), run))
        now, run = heapq.heappop(under_way)
        tuner.tell(run, problem.cost(run.config, run.instance, run.seed))
    return problem.regret(tuner.result().best)


def score(name: str, variant: int, budget: int) -> dict[str, float]:
    problem = SCENARIOS[name](variant)
    return {
        f"{sampler}{', asynchronous' * on}": simulated(
            problem, budget, variant, sampler=sampler, asynchronous=on
        )
        for sampler in ("model", "irace")
        for on in (False, True)
    }


if __name__ == "__main__":
    table = regrets(score, __doc__, first_variant=300)
    against(table, "irace, asynchronous", "irace")
    raise SystemExit(against(table, "model, asynchronous", "model")[0] > 1.2)
