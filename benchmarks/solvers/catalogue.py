"""The problems by name. A solver's package is imported only when one of its problems is loaded."""

import importlib

from problem import Problem

DEVELOPMENT = {
    "random-sat": "cadical.RandomSat",
    "colouring": "cadical.Colouring",
    "market-split": "clasp.MarketSplit",
    "tour": "clasp.Tour",
    "knapsack": "scip.Knapsack",
}
# Only to confirm a gain: develop no tuner on these.
CONFIRMATION = {"pebbling": "pebbling.Pebbling", "graceful": "graceful.Graceful"}
PROBLEMS = DEVELOPMENT | CONFIRMATION


def load(name: str) -> Problem:
    module, kind = PROBLEMS[name].split(".")
    return getattr(importlib.import_module(module), kind)()
