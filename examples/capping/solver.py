"""A small SAT solver: WalkSAT (Selman et al., 1994) or probSAT (Balint and Schöning, 2012).

python solver.py FORMULA SEED [--rule walksat --noise P | --rule probsat --base B] [--restart FLIPS]

FORMULA is the number of a random satisfiable 3-SAT formula. Like many solvers, it runs until it succeeds.
"""

import random
import sys
from collections.abc import Iterator, Mapping

VARIABLES, CLAUSES = 150, 630


def formula(number: int) -> list[list[int]]:
    """Clauses that both all-true and all-false satisfy, so that neither attracts the search."""
    rng, clauses = random.Random(number), []
    while len(clauses) < CLAUSES:
        clause = [rng.choice((-1, 1)) * variable for variable in rng.sample(range(1, VARIABLES + 1), 3)]
        if min(clause) < 0 < max(clause):
            clauses.append(clause)
    return clauses


def flips(clauses: list[list[int]], seed: int, options: Mapping[str, str | float]) -> Iterator[int]:
    """Each literal that the search makes true. It ends when every clause is satisfied."""
    rng = random.Random(seed)
    holding: dict[int, list[int]] = {literal: [] for literal in range(-VARIABLES, VARIABLES + 1)}
    for index, clause in enumerate(clauses):
        for literal in clause:
            holding[literal].append(index)
    while True:
        true = {rng.choice((-1, 1)) * variable for variable in range(1, VARIABLES + 1)}
        support = [len(true.intersection(clause)) for clause in clauses]
        broken = [index for index, count in enumerate(support) if not count]
        for _ in range(int(options.get("restart", 1000))):
            if not broken:
                return
            clause = clauses[rng.choice(broken)]
            damage = [sum(support[index] == 1 for index in holding[-literal]) for literal in clause]
            literal = _pick(clause, damage, options, rng)
            for index in holding[literal]:
                support[index] += 1
                if support[index] == 1:
                    broken.remove(index)
            for index in holding[-literal]:
                support[index] -= 1
                if not support[index]:
                    broken.append(index)
            yield literal


def _pick(
    clause: list[int], damage: list[int], options: Mapping[str, str | float], rng: random.Random
) -> int:
    if options.get("rule") == "probsat":
        return rng.choices(clause, [float(options["base"]) ** -count for count in damage])[0]
    if rng.random() < float(options.get("noise", 0.5)):
        return rng.choice(clause)
    return clause[damage.index(min(damage))]


if __name__ == "__main__":
    number, seed, *words = sys.argv[1:]
    given = {switch.removeprefix("--"): value for switch, value in zip(words[::2], words[1::2], strict=True)}
    print(f"satisfied after {sum(1 for _ in flips(formula(int(number)), int(seed), given))} flips")
