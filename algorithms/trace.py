"""The progress of a run, on fixed grids of errors and of evaluations."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..suites.objective import Vector

Integers = NDArray[np.int64]

MOST_EVALUATIONS = 10**15

# Five a decade from 1e3 to 1e-14. They are parsed, since a power need not equal the literal 1e-8.
TARGETS = np.array([float(f"{10 ** (step % 5 / 5)!r}e{step // 5}") for step in range(15, -71, -1)])
# Ten a decade from 1 to the largest budget.
BUDGETS = np.array(sorted({round(10 ** (step % 10 / 10) * 10 ** (step // 10)) for step in range(151)}))
TARGETS.flags.writeable = BUDGETS.flags.writeable = False


class Trace(NamedTuple):
    """When each error was reached, and the error reached with each budget."""

    targets: Vector  # the targets that were reached, from 1e3 down
    evaluations: Integers  # for each of those, the evaluation that first had an error no larger
    budgets: Integers  # up to the run's own, even if it ended earlier
    errors: Vector  # for each of those, the best error within so many evaluations


def finished_trace(hits: Integers, errors: Vector, max_evals: int) -> Trace:
    """The trace from a run's notes: `hits` is 0 where not reached, `errors` +inf where no better."""
    reached, within = hits > 0, max_evals >= BUDGETS
    return Trace(TARGETS[reached], hits[reached], BUDGETS[within], np.minimum.accumulate(errors[within]))
