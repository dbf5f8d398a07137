"""A problem for CaDiCaL on which a careless tuner loses much: a good default, disasters, and a far cutoff."""

import random
from functools import cache
from itertools import product

from cadical import Cadical

WIDTH = 8  # a node's two parents are among this many nodes before it


class Pebbling(Cadical):
    """Unsatisfiable: in an acyclic graph, a node holds if its parents do, and yet the last one does not.

    A node holds if either of its two variables is true. Many settings miss the short proof.
    """

    cutoff, time_budget = 50.0, 750.0

    @staticmethod
    @cache
    def formula(instance: int) -> list[list[int]]:
        rng = random.Random(instance)
        size = round(35 * 3 ** rng.random())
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
