"""A Python callable behind the C function pointer that optimisers call."""

import ctypes
import math
from collections.abc import Callable, Generator
from functools import lru_cache
from typing import Any

import numpy as np

from .._errors import InputError
from ..suites.objective import Objective, Vector
from .run import StopFlag

# It reads only the first argument, the point. In C the caller clears away the others.
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)


class PythonObjective:
    """A context that gives an `Objective`. What the function raises stops the run, and is raised on exit.

    `judge` gives the value on which the latest point is judged, where that is not what was returned.
    """

    def __init__(
        self,
        function: Callable[[Vector], Any],
        dim: int,
        stop: StopFlag,
        judge: Callable[[], float] | None = None,
    ) -> None:
        self._raised: list[BaseException] = []
        self._closed = False
        self._judged = np.zeros(1)
        self._server = self._serve(function, dim, stop, judge)
        next(self._server)
        self._callback = _CALLBACK(self._server.send)

    def __enter__(self) -> Objective:
        address = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
        return Objective(address, np.empty(0), np.empty(0), self._judged)

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self._server.close()
        if self._raised:
            raise self._raised.pop()

    def _serve(
        self, function: Callable[[Vector], Any], dim: int, stop: StopFlag, judge: Callable[[], float] | None
    ) -> Generator[float, int, None]:
        # ctypes swallows whatever leaves a callback, and a Ctrl-C that came during compiled code is
        # raised on entering Python, before a function's `try`. A generator resumes inside its `try`.
        point: Any = ctypes.c_double * dim
        view = lru_cache(4096)(lambda address: np.frombuffer(point.from_address(address)))
        judged: Any = self._judged.data  # a memoryview is quicker to write than an array
        value = math.nan
        try:
            while True:
                returned = function(view((yield value)).copy())
                value = returned if isinstance(returned, float) else as_number(returned)
                judged[0] = value if judge is None else judge()
        except BaseException as error:
            if self._closed:
                raise
            stop[0], judged[0] = 1, math.nan
            self._raised.append(error)
        yield math.nan


def as_number(returned: Any) -> float:
    """What the user's function returned, as a float. An array of one number will do, as in SciPy."""
    try:
        number = np.asarray(returned).item() if isinstance(returned, np.ndarray | list | tuple) else returned
        if not isinstance(number, str | bytes | complex | np.complexfloating):
            return float(number)
    except (TypeError, ValueError, OverflowError):
        pass
    shown = " ".join(repr(returned).split())[:80]
    raise InputError(f"The function returned {shown}. It must return one real number.")
