"""Tune a support vector machine, with the folds of a cross-validation as instances.

A poor configuration is dropped after a few folds, where a grid search would fit it on all of them.

python examples/scikit_learn_folds.py [BUDGET]
"""

import sys
from collections.abc import Mapping
from typing import Any

from sklearn.datasets import load_breast_cancer
from sklearn.model_selection import RepeatedStratifiedKFold, train_test_split
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from racetune import Categorical, Integer, Real, Space, tune

X, X_test, y, y_test = train_test_split(*load_breast_cancer(return_X_y=True), random_state=1)
folds = RepeatedStratifiedKFold(n_splits=5, n_repeats=4, random_state=1).split(X, y)

space = Space(
    [
        Categorical("kernel", ["rbf", "poly"]),
        Real("C", 0.01, 1000, log=True),
        Real("gamma", 1e-5, 1, log=True),
        Integer("degree", 2, 4, condition='kernel == "poly"'),
    ]
)


def model(config: Mapping[str, Any]) -> Pipeline:
    return make_pipeline(StandardScaler(), SVC(**config))


def accuracy(config: Mapping[str, Any], fold: Any, seed: int) -> float:
    train, held_out = fold
    return model(config).fit(X[train], y[train]).score(X[held_out], y[held_out])


budget = int(sys.argv[1]) if len(sys.argv) > 1 else 400
tuning = tune(accuracy, space, folds, budget=budget, maximize=True, deterministic=True)
print(tuning.best)
print(f"Accuracy on data that the tuning never saw: {model(tuning.best).fit(X, y).score(X_test, y_test):.3f}")
