"""Five synthetic configuration problems with known optima. A run costs microseconds."""

import math

import numpy as np
from landscape import Bowl, Config, Param, Scenario, Vector
from scipy.special import ndtr


class Memetic(Scenario):
    """Final errors of a continuous optimiser: wildly different scales and ties at 1e-8."""

    name, n_instances = "memetic", 50
    params = (
        Param("ls_intensity", "i", (100, 1000)),
        Param("divisions", "i", (2, 10)),
        Param("updates", "i", (2, 5)),
        Param("multiplier", "i", (1, 5)),
        Param("ls_ratio", "r", (0.1, 0.9)),
        Param("population", "i", (40, 120)),
        Param("cma_lambda", "i", (1, 10)),
        Param("cma_mu", "i", (1, 5)),
        Param("blx_alpha", "r", (0.1, 0.9)),
    )

    def _draw(self, rng: np.random.Generator) -> None:
        self._bowl = Bowl(rng, self, self._weights(rng, [1, 0.7, 0.5, 0.1, 0.05]), valleys=1)
        self._best = self._bowl.best
        self._offset = rng.permutation(np.r_[rng.uniform(-12, -8, 18), rng.uniform(-8, 2, 32)])

    def _run(self, loss: float, i: int, noise: float, luck: float) -> float:
        return float(max(1e-8, 10 ** (self._offset[i] + self._gain[i] * (loss + 0.5 * noise))))

    def _quality(self, loss: Vector) -> float:  # expected log10 of the floored error, plus 8
        z = (self._offset + self._gain * loss + 8) / (0.5 * self._gain)
        return float(np.mean(0.5 * self._gain * (z * ndtr(z) + np.exp(-z * z / 2) / math.sqrt(2 * math.pi))))


class Mixed(Scenario):
    """Each algorithm has its own best settings and its own best local search."""

    name, n_instances = "mixed", 40
    params = (
        Param("algorithm", "c", ("plain", "maxmin", "elitist", "ranked", "colony")),
        Param("search", "c", ("none", "swap", "insert", "chain")),
        Param("start", "c", ("random", "greedy", "mix")),
        Param("restart", "c", ("off", "on")),
        Param("alpha", "r", (0, 5)),
        Param("beta", "r", (0, 10)),
        Param("rho", "r", (0.01, 1)),
        Param("ants", "i", (5, 200), log=True),
        Param("greed", "r", (0, 1), parent="algorithm", when=("colony", "maxmin")),
        Param("ranks", "i", (1, 100), parent="algorithm", when=("ranked",)),
        Param("elites", "i", (1, 750), log=True, parent="algorithm", when=("elitist",)),
        Param("neighbours", "i", (5, 50), parent="search", when=("swap", "insert", "chain")),
        Param("pivot", "c", ("first", "best"), parent="search", when=("swap", "insert", "chain")),
        Param("trigger", "c", ("fixed", "stall"), parent="restart", when=("on",)),
        Param("patience", "i", (10, 1000), log=True, parent="trigger", when=("stall",)),
    )

    def _draw(self, rng: np.random.Generator) -> None:
        algorithms, searches = self.params[0].domain, self.params[1].domain
        own = {name: rng.uniform(0.2, 0.7) for name in ("alpha", "rho", "greed", "ranks", "elites")}
        self._bowl = Bowl(
            rng, self, {p.name: rng.uniform(0.1, 0.6) for p in self.params[2:] if p.name not in own}, 1
        )
        self._branch = {a: Bowl(rng, self, own, valleys=1) for a in algorithms}
        table = rng.uniform(0, 0.7, (5, 1)) + rng.uniform(0, 0.7, (1, 4)) + rng.uniform(0, 0.7, (5, 4))
        self._table = {
            (a, s): table[i, j] - table.min()
            for i, a in enumerate(algorithms)
            for j, s in enumerate(searches)
        }
        a, s = min(self._table, key=self._table.__getitem__)
        self._best = (
            self._bowl.best | {n: self._branch[a].best[n] for n in own} | {"algorithm": a, "search": s}
        )

    def _loss(self, config: Config) -> Vector:
        pair = float(self._table[config["algorithm"], config["search"]])
        return self._bowl(config) + self._branch[config["algorithm"]](config) + pair


class Runtime(Scenario):
    """Log-normal run times; one run in ten is 20 times slower; a time-out at 300 costs 3000 (PAR10)."""

    name, n_instances = "runtime", 100
    params = (
        *(Param(f"rule{k}", "c", tuple("abcd"[: k + 2])) for k in range(3)),
        *(Param(f"decay{k}", "r", (0.5, 1)) for k in range(4)),
        *(Param(f"period{k}", "i", (10, 10000), log=True) for k in range(3)),
    )

    def _draw(self, rng: np.random.Generator) -> None:
        self._bowl = Bowl(rng, self, self._weights(rng, [0.75**k for k in range(10)]), valleys=2)
        self._best = self._bowl.best
        self._offset = rng.normal(1.5, 1.3, self.n_instances)

    def _run(self, loss: float, i: int, noise: float, luck: float) -> float:
        time = math.exp(self._offset[i] + 2 * self._gain[i] * loss + noise) * (
            20 if luck > 1.2815515655 else 1
        )
        return time if time < 300 else 3000.0

    def _quality(self, loss: Vector) -> float:  # log of the expected PAR10
        mu = self._offset + 2 * self._gain * loss + np.log([[1], [20]])
        z = math.log(300) - mu
        return math.log(np.mean([0.9, 0.1] @ (np.exp(mu + 0.5) * ndtr(z - 1) + 3000 * ndtr(-z))))


class Clusters(Scenario):
    """Three instance families (30, 18 and 12 instances) that want different settings."""

    name, n_instances = "clusters", 60
    params = (
        Param("move", "c", tuple("abcd")),
        Param("size", "i", (2, 200), log=True),
        Param("depth", "i", (1, 30)),
        *(Param(f"rate{k}", "r", (0, 1)) for k in range(5)),
    )

    def _draw(self, rng: np.random.Generator) -> None:
        self._bowls = [
            Bowl(rng, self, self._weights(rng, [0.75**k for k in range(8)]), valleys=0) for _ in range(3)
        ]
        family = rng.permutation(np.repeat([0, 1, 2], [30, 18, 12]))
        self._offset = self._offset + rng.uniform(0, 3, 3)[family]
        for k, bowl in enumerate(self._bowls):
            bowl.weights[family != k] = 0
        self._best = dict(self._bowls[0].best)
        for p in self.params:  # the loss is separable, so one sweep finds the best compromise
            grid = {p.decode(u) for u in np.arange(2000) / 2000} | {b.best[p.name] for b in self._bowls}
            pull = [(b, self._gain @ b.weights[:, b.params.index(p)]) for b in self._bowls]
            self._best[p.name] = min(sorted(grid), key=lambda v: sum(w * b.term(p, v) for b, w in pull))

    def _loss(self, config: Config) -> Vector:
        return self._bowls[0](config) + self._bowls[1](config) + self._bowls[2](config)

    def _run(self, loss: float, i: int, noise: float, luck: float) -> float:
        return super()._run(loss, i, 0.5 * noise, luck)  # the families already disagree a lot


class Wide(Scenario):
    """Forty parameters of which six matter; half the space is forbidden."""

    name, n_instances, ordered = "wide", 30, ("step_min", "step_max")
    params = (
        *(Param(name, "r", (0.01, 100), log=True) for name in ordered),
        *(Param(f"scale{k}", "r", (0.1, 1000), log=True) for k in range(10)),
        *(Param(f"ratio{k}", "r", (0, 1)) for k in range(12)),
        *(Param(f"count{k}", "i", (1, 1000 if k < 4 else 20), log=k < 4) for k in range(8)),
        *(Param(f"mode{k}", "c", tuple("abcde"[: 2 + k % 4])) for k in range(8)),
    )

    def _draw(self, rng: np.random.Generator) -> None:
        names = [*self.ordered, *rng.permutation([p.name for p in self.params[2:]])[:4]]
        self._bowl = Bowl(
            rng, self, {str(n): 0.8**k for k, n in enumerate(rng.permutation(names))}, valleys=2
        )
        self._best = self._bowl.best


SCENARIOS: dict[str, type[Scenario]] = {s.name: s for s in (Memetic, Mixed, Runtime, Clusters, Wide)}
