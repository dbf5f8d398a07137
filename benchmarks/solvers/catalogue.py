"""The problems by name. A solver's package is imported only when one of its problems is loaded."""

import importlib

from problem import Problem

STANDARD = {
    "random-sat": "cadical.RandomSat",
    "colouring": "cadical.Colouring",
    "market-split": "clasp.MarketSplit",
    "tour": "clasp.Tour",
    "knapsack": "scip.Knapsack",
}
# A default that is hard to beat, and a gain that only one combination of settings brings.
FURTHER = {"pebbling": "pebbling.Pebbling", "graceful": "graceful.Graceful"}
PROBLEMS = STANDARD | FURTHER


def load(name: str) -> Problem:
    module, kind = PROBLEMS[name].split(".")
    return getattr(importlib.import_module(module), kind)()
