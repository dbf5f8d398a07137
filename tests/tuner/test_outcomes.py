import math

import pytest

from racetune import Capping, RaceSettings
from racetune.tuner.outcomes import Outcome, Status, outcome_of
from racetune.tuner.runs import Result

PLAIN, CAPPED = RaceSettings(cutoff=10), RaceSettings(cutoff=10, capping=Capping(penalty=10))
PAR10 = RaceSettings(cutoff=10, penalty=10)


@pytest.mark.parametrize(
    ("result", "bound", "settings", "maximize", "outcome"),
    [
        (Result(3.0, 2.0), 10, PLAIN, False, Outcome(Status.FINISHED, (3.0,), 2.0)),
        (Result(30.0, seconds=2.0), 10, PLAIN, True, Outcome(Status.FINISHED, (-30.0,), 2.0)),
        (Result(3.0, 11.0), 10, PLAIN, False, Outcome(Status.CUT_OFF, (3.0,), 10)),
        (Result(4.0, 4.0), 4, CAPPED, False, Outcome(Status.CUT_OFF, (10,), 4, True)),
        (Result(10.5, 10.5), 10, CAPPED, False, Outcome(Status.CUT_OFF, (100,), 10, True)),
        (Result(10.0), 10, PAR10, False, Outcome(Status.CUT_OFF, (100,), 0.01, True)),
        (Result(9.0, 9.0), 10, PAR10, False, Outcome(Status.FINISHED, (9.0,), 9.0, True)),
        (Result(math.inf), 10, PAR10, False, Outcome(Status.REJECTED, (), 0.01, True)),
        (Result(10.0, 10.0), 10, PLAIN, False, Outcome(Status.CUT_OFF, (10.0,), 10, True)),
        (Result(2.0, 2.0), 10, PLAIN, True, Outcome(Status.FINISHED, (-2.0,), 2.0)),
        (Result(0.0), 10, PLAIN, False, Outcome(Status.FINISHED, (0.0,), 0.01)),
        (Result(failure="crash"), 10, PLAIN, False, Outcome(Status.FAILED, (), 0.01)),
        (Result(-math.inf), 10, PLAIN, False, Outcome(Status.REJECTED, (), 0.01)),
    ],
)
def test_a_status_says_what_became_of_a_run(result, bound, settings, maximize, outcome):
    assert outcome_of(result, bound, settings, maximize) == outcome._replace(bound=bound or math.inf)
