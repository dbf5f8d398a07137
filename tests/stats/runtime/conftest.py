import numpy as np
import pytest

from racetune.stats.runtime import Trials

TARGETS = 10 ** (np.arange(15, -41, -1) / 5)


@pytest.fixture
def make_trials():
    def make(*runs, max_evals=1000, **fields):
        """Each run maps an evaluation to the error found there. It ends at 1e-8, or else at the budget."""
        budgets = np.unique(np.round(10 ** (np.arange(0, 10 * np.log10(max_evals) + 0.01) / 10)))
        first = [
            [min([e for e in run if run[e] <= t * (1 + 1e-12)] + [np.inf]) for t in TARGETS] for run in runs
        ]
        best = [[min([run[e] for e in run if e <= budget] + [np.inf]) for budget in budgets] for run in runs]
        final = np.array([min(run.values(), default=np.inf) for run in runs], float)
        spent = [max(run) if error <= 1e-8 else max_evals for run, error in zip(runs, final, strict=True)]
        usual = {"algorithm": "A", "suite": "bbob", "function": 1, "dim": 5, "success_error": 1e-8}
        return Trials(
            **usual | fields,
            max_evals=max_evals,
            evaluations=np.array(spent, float),
            final_errors=final,
            targets=TARGETS,
            hits=np.array(first, float),
            budgets=budgets,
            errors=np.array(best, float),
        )

    return make
