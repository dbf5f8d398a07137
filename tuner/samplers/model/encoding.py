"""Configurations as rows of numbers: each free parameter on its unit scale, and NaN while it is inactive."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ...space import Categorical, Configuration, Parameter, Space, Value

Floats = NDArray[np.float64]


class Encoding:
    """The columns follow `space.free`. `levels` counts each one's categories: 0 if it is ordered."""

    def __init__(self, space: Space) -> None:
        self._space = space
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
