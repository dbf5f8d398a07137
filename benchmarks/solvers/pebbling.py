"""A problem for CaDiCaL on which a careless tuner loses much: a good default, disasters, and a far cutoff."""

import random
from dataclasses import replace
from functools import cache
from itertools import product

from cadical import PARAMS, Cadical
from problem import Config

WIDTH = 8  # a node's two parents are among this many nodes before it
# Changing one parameter at a time led here. With CaDiCaL's own default, any tuner would gain much.
DEFAULTS = {
    "minimize": "0",
    "bumpreason": "0",
    "emagluefast": 2,
    "restartmargin": 0,
    "reverse": "1",
    "phase": "0",
    "chrono": "0",
}


class Pebbling(Cadical):
    """Unsatisfiable: in an acyclic graph, a node holds if its parents do, and yet the last one does not.

    A node holds if either of its two variables is true. Many settings miss the short proof.
    """

    params = tuple(
        replace(p, default=DEFAULTS.get(p.name, p.default)) for p in PARAMS if not p.name.startswith("elim")
    )
    cutoff, time_budget = 18.0, 250.0

    def run(self, config: Config, instance: int, seed: int, bound: float) -> float:
        """Without variable elimination, which would solve these formulas by work that the counter misses."""
        return super().run(config | {"elim": "0"}, instance, seed, bound)

    @staticmethod
    @cache
    def formula(instance: int) -> list[list[int]]:
        rng = random.Random(instance)
        size = round(40 * 4 ** rng.random())
        nodes = [[2 * v + 1, 2 * v + 2] for v in range(size)]
        clauses = nodes[:WIDTH] + [[-x] for x in nodes[-1]]
        for v in range(WIDTH, size):
            parents = rng.sample(nodes[v - WIDTH : v], 2)
            clauses += [[-a, -b, *nodes[v]] for a, b in product(*parents)]
        return clauses

    def clauses(self, instance: int, seed: int) -> list[list[int]]:
        """The seed renames the variables, since CaDiCaL's default makes hardly any use of its own."""
        formula, rng = self.formula(instance), random.Random(seed)
        count = max(max(map(abs, clause)) for clause in formula)
        names = [0, *rng.sample(range(1, count + 1), count)]
        return [[names[x] if x > 0 else -names[-x] for x in clause] for clause in formula]
