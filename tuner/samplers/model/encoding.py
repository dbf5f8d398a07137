"""Configurations as rows of numbers: each free parameter on its unit scale, and NaN while it is inactive."""

from collections.abc import Iterable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...space import Categorical, Configuration, Parameter, Space, Value
from ...space.region import AllowedRegion

Floats = NDArray[np.float64]

_INACTIVE_DISTANCE = 1 / 3  # as between two random values


class Encoding:
    """The columns follow `space.free`. `levels` counts each one's categories: 0 if it is ordered."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self.region = AllowedRegion(space)
        self._columns = {parameter.name: column for column, parameter in enumerate(space.free)}
        self.levels = np.array([len(p.values) if isinstance(p, Categorical) else 0 for p in space.free])

    def encode(self, configs: Iterable[Configuration]) -> Floats:
        return np.array([self._point(config) for config in configs]).reshape(-1, len(self._columns))

    def decode(self, points: Floats) -> tuple[list[Configuration], Floats]:
        """The allowed configurations at points without NaN, and where exactly those lie."""
        built = [self._build(point) for point in points.tolist()]
        allowed = [(config, point) for config, point in built if config is not None]
        exact = np.array([point for _, point in allowed]).reshape(-1, len(self._columns))
        return [config for config, _ in allowed], exact

    def decode_repairing(
        self, points: Floats, anchors: Sequence[Configuration], rng: np.random.Generator
    ) -> tuple[list[Configuration], Floats]:
        """As `decode`, but under tight rules forbidden points are repaired. Only then is `rng` used.

        `anchors` are allowed configurations, such as the points' parents. A repair leans to the nearest.
        """
        if not self.region.is_tight:
            return self.decode(points)
        places, configs = self.encode(anchors), list[Configuration]()
        for point, plain in zip(points, self._plain(points).tolist(), strict=True):
            distances = np.nan_to_num(np.abs(places - point), nan=_INACTIVE_DISTANCE).sum(axis=1)
            anchor = anchors[distances.argmin()] if anchors else None
            if config := self.region.repaired(partial(self._value_at, plain), anchor, rng):
                configs.append(config)
        return configs, self.encode(configs)

    def _plain(self, points: Floats) -> Floats:
        """On the parameters' own unit scales."""
        return points

    def _value_at(self, point: list[float], parameter: Parameter) -> Value:
        return parameter.from_unit(point[self._columns[parameter.name]])

    def _point(self, config: Configuration) -> list[float]:
        point = [np.nan] * len(self._columns)

        def note(parameter: Parameter) -> Value:
            point[self._columns[parameter.name]] = parameter.to_unit(config[parameter.name])
            return config[parameter.name]

        self._space.build(note)
        return point

    def _build(self, wanted: list[float]) -> tuple[Configuration | None, list[float]]:
        point = [np.nan] * len(wanted)

        def choose(parameter: Parameter) -> Value:
            column = self._columns[parameter.name]
            value = parameter.from_unit(wanted[column])
            point[column] = parameter.to_unit(value)
            return value

        return self._space.build(choose), point
