"""What the synthetic problems are made of."""

import hashlib
import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from racetune import Categorical, Integer, Real, Space

Config = dict[str, Any]
Vector = NDArray[np.float64]


def _normal(*key: object) -> float:
    """A standard normal value that depends on `key` alone."""
    bits = int.from_bytes(hashlib.blake2b(repr(key).encode(), digest_size=6).digest(), "big")
    return NormalDist().inv_cdf((bits + 0.5) / 2**48)


@dataclass(frozen=True)
class Param:
    name: str
    kind: str  # "r" real, "i" integer, "c" categorical
    domain: tuple[Any, ...]  # inclusive bounds, or the choices
    log: bool = False
    parent: str = ""  # if set, active only while the parent's value is in `when`
    when: tuple[str, ...] = ()

    def active(self, config: Config) -> bool:
        return not self.parent or config.get(self.parent) in self.when

    def decode(self, u: float) -> Any:
        """Map a uniform number in [0, 1) to a (log-)uniform value."""
        if self.kind == "c":
            return self.domain[int(u * len(self.domain))]
        low, high = self.domain[0], self.domain[1] + (self.kind == "i")
        value = low * (high / low) ** u if self.log else low + (high - low) * u
        return int(value) if self.kind == "i" else float(value)

    def declared(self) -> Categorical | Integer | Real:
        when = ", ".join(f'"{value}"' for value in self.when)
        condition = f"{self.parent} %in% c({when})" if self.parent else None
        if self.kind == "c":
            return Categorical(self.name, self.domain, condition=condition)
        kind = Integer if self.kind == "i" else Real
        return kind(self.name, self.domain[0], self.domain[1], log=self.log, condition=condition)

    def position(self, value: float) -> float:
        """Where a numeric value lies in its range, from 0 to 1."""
        low, high = self.domain
        return math.log(value / low, high / low) if self.log else float((value - low) / (high - low))


class Bowl:
    """A per-instance loss that is zero at `best`: lopsided saturating slopes plus diagonal valleys."""

    def __init__(
        self, rng: np.random.Generator, scenario: "Scenario", weights: dict[str, float], valleys: int
    ) -> None:
        self.params = [p for name in weights for p in scenario.params if p.name == name]
        self.best = {p.name: p.decode(rng.uniform(0.02, 0.98)) for p in scenario.params}
        if scenario.forbidden(self.best):
            a, b = scenario.ordered
            self.best[a], self.best[b] = self.best[b], self.best[a]
        self.shape = {p.name: (rng.uniform(1, 2), *(2 ** rng.uniform(-1, 1, 2))) for p in self.params}
        self.level = {
            (p.name, v): rng.uniform(0.2, 1) for p in self.params if p.kind == "c" for v in p.domain
        }
        free = [p.name for p in self.params if p.kind != "c" and not p.parent]
        self.valleys = [(a, b, float(rng.choice([-1, 1]))) for a, b in pairwise(free[: valleys + 1])]
        mean = np.array([*weights.values(), *(weights[b] for _, b, _ in self.valleys)])
        self.weights = mean * rng.gamma(4, 0.25, (scenario.n_instances, len(mean)))

    def term(self, p: Param, value: Any) -> float:
        if value is None or value == self.best[p.name]:
            return 0.0
        if p.kind == "c":
            return self.level[p.name, value]
        power, left, right = self.shape[p.name]
        gap = p.position(value) - p.position(self.best[p.name])
        return math.tanh((right if gap > 0 else left) * abs(2 * gap) ** power)

    def __call__(self, config: Config) -> Vector:
        gap = {
            p.name: p.position(config[p.name]) - p.position(self.best[p.name])
            for p in self.params
            if p.kind != "c" and not p.parent
        }
        terms = [self.term(p, config.get(p.name)) for p in self.params]
        terms += [math.tanh(4 * (gap[a] + sign * gap[b]) ** 2) for a, b, sign in self.valleys]
        return self.weights @ np.array(terms)


class Scenario:
    """Any whole number is a variant, with a landscape of its own."""

    name: str
    params: tuple[Param, ...]
    n_instances: int
    ordered: tuple[str, ...] = ()  # (a, b): configurations with a > b are forbidden
    _bowl: Bowl
    _best: Config

    def __init__(self, variant: int = 0) -> None:
        self.variant = variant
        rng = np.random.default_rng([variant, *self.name.encode()])
        self._offset = rng.uniform(0, 1, self.n_instances)
        self._gain = rng.lognormal(0, 0.4, self.n_instances)
        self._draw(rng)
        self._probes = [self.sample(rng) for _ in range(1001)]
        self._unit = float(np.median([self._loss(c).mean() for c in self._probes]))

    def forbidden(self, config: Config) -> bool:
        return bool(self.ordered) and config[self.ordered[0]] > config[self.ordered[1]]

    def sample(self, rng: np.random.Generator) -> Config:
        """A uniformly random allowed configuration."""
        while True:
            config = self._prune({p.name: p.decode(rng.random()) for p in self.params})
            if not self.forbidden(config):
                return config

    def cost(self, config: Config, instance: int, seed: int) -> float:
        """One noisy run, to be minimised. A quarter of the noise variance is shared by (instance, seed)."""
        self._check(config)
        if not 0 <= instance < self.n_instances:
            raise ValueError(f"no instance {instance}")
        run = (self.name, int(self.variant), int(instance), int(seed))
        values = [str(v) if isinstance(v, str) else f"{v:.10g}" for _, v in sorted(config.items())]
        noise = 0.5 * _normal(run) + math.sqrt(0.75) * _normal(run, values)
        return float(
            self._run(self._loss(config)[instance] / self._unit, instance, noise, _normal(values, run))
        )

    def regret(self, config: Config) -> float:
        """Noise-free: 0 at the optimum, 1 at the median random configuration."""
        self._check(config)
        best, median = self._anchors
        return (self._quality(self._loss(config) / self._unit) - best) / (median - best)

    @cached_property
    def optimum(self) -> Config:
        return self._prune(self._best)

    @cached_property
    def _anchors(self) -> tuple[float, float]:
        best, *rest = (self._quality(self._loss(c) / self._unit) for c in [self.optimum, *self._probes])
        return best, float(np.median(rest))

    @property
    def space(self) -> Space:
        return Space([p.declared() for p in self.params], [" > ".join(self.ordered)] if self.ordered else [])

    def _prune(self, full: Config) -> Config:
        config: Config = {}
        for p in self.params:
            if p.active(config):
                config[p.name] = full[p.name]
        return config

    def _check(self, config: Config) -> None:
        if set(config) != {p.name for p in self.params if p.active(config)}:
            raise ValueError(f"expected exactly the active parameters: {config}")
        for p in self.params:
            if p.name in config:
                v = config[p.name]
                inside = v in p.domain if p.kind == "c" else p.domain[0] <= v <= p.domain[1]
                if not inside or (p.kind == "i" and v % 1):
                    raise ValueError(f"{p.name}={v!r} is outside its domain")
        if self.forbidden(config):
            raise ValueError(f"forbidden configuration: {config}")

    def _weights(self, rng: np.random.Generator, sizes: list[float]) -> dict[str, float]:
        """Give the importances in `sizes` to randomly chosen parameters."""
        return dict(zip(map(str, rng.permutation([p.name for p in self.params])), sizes, strict=False))

    def _draw(self, rng: np.random.Generator) -> None:
        raise NotImplementedError

    def _loss(self, config: Config) -> Vector:
        return self._bowl(config)

    def _run(self, loss: float, i: int, noise: float, luck: float) -> float:
        return float(100 + 100 * self._offset[i] + 10 * self._gain[i] * (loss + 0.5 * noise))

    def _quality(self, loss: Vector) -> float:
        return float(np.mean(self._gain * loss))
