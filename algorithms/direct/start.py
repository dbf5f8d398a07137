"""How a local search becomes an optimiser: where it starts, and with which steps."""

from typing import Any

import numpy as np

from ..._compiling import kernel
from ...suites.objective import Vector
from ..box import Box
from ..local.descent import UNLIMITED, Descent, start_from
from ..run import draw_start, evaluate
from ..settings import setting


def step_setting(meaning: str) -> Any:
    meaning += ", in the variables' own units; where the box is narrower than 1, as a share of its width."
    return setting(1.0, meaning, valid=(1e-15, 1e15), tuning=(0.1, 100.0), log=True)


def first_steps(box: Box, step: float) -> Vector:
    return step * np.minimum(1.0, box.upper - box.lower)


@kernel
def start_anywhere(descent: Descent) -> None:
    """Start from the user's point, or else from a uniform one."""
    draw_start(descent.run, descent.best)
    start_from(descent, descent.best, evaluate(descent.run, descent.best), UNLIMITED)
