"""Moves that start from an allowed draft and stay among allowed ones. They need only the rules' verdicts."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from .base import Value
from .choices import Categorical, Choice
from .drafts import Draft, Drafter
from .ranges import Range

_SHRINKINGS = 7


def between(drafter: Drafter, start: Draft, end: Draft, share: float, rng: np.random.Generator) -> Draft:
    """`end`, with its numbers only that share of the way from `start`. The result may be forbidden."""
    changes = {
        name: _part_way(start.values[name], end.values[name], share)
        for name, parameter in end.ranges.items()
        if isinstance(parameter, Range) and name in start.values
    }
    return drafter.changed(end, changes, rng)


def approached(drafter: Drafter, draft: Draft, goal: Draft, rng: np.random.Generator) -> Draft:
    """As far towards a forbidden goal as changes of one parameter, and then of two, will go."""

    def differing() -> list[str]:
        names = [
            name for name in draft.ranges if goal.values.get(name, draft.values[name]) != draft.values[name]
        ]
        return [names[index] for index in rng.permutation(len(names))]

    def first_allowed(changes: Mapping[str, Value], shares: tuple[float, ...]) -> Draft:
        if draft.ranges.keys() >= changes.keys():  # an earlier change may have switched one off
            is_gradual = all(isinstance(draft.ranges[name], Range) for name in changes)
            for share in shares if is_gradual else (1,):
                part = {
                    n: _part_way(draft.values[n], v, share) if is_gradual else v for n, v in changes.items()
                }
                if not (trial := drafter.changed(draft, part, rng)).broken:
                    return trial
        return draft

    for name in differing():
        draft = first_allowed({name: goal.values[name]}, (1, rng.uniform(0.1, 0.6)))
        if holders := _holders(draft, name, goal.values[name]):  # a swap keeps the count of each level
            swap = {name: goal.values[name], holders[rng.integers(len(holders))]: draft.values[name]}
            draft = first_allowed(swap, (1,))
    for first, second in pairwise(differing()):
        changes = {name: goal.values[name] for name in (first, second)}
        a, b, to_a, to_b = draft.values.get(first), draft.values.get(second), *changes.values()
        if isinstance(a, int | float) and isinstance(b, int | float):
            is_numeric = all(isinstance(draft.ranges.get(name), Range) for name in changes)
            if is_numeric and isinstance(to_a, int | float) and isinstance(to_b, int | float):
                amount = ((to_a - a) - (to_b - b)) / 2  # the nearest change that keeps their sum
                changes = {first: a + amount, second: b - amount}
        draft = first_allowed(changes, (1, 0.3))
    return draft


def stirred(drafter: Drafter, draft: Draft, rng: np.random.Generator, sweeps: int) -> Draft:
    """A random walk over all but the categories, which tends to an even spread (hit-and-run).

    A move changes one parameter, or shifts an amount between two, which keeps a sum within its band.
    """
    names = [name for name, parameter in draft.ranges.items() if not isinstance(parameter, Categorical)]
    for _ in range(sweeps):
        for index, other in zip(rng.permutation(len(names)), rng.permutation(len(names)), strict=True):
            is_pair = index != other and rng.random() < 0.5
            draft = _slid(drafter, draft, names[index], names[other] if is_pair else None, rng)
    return draft


def _slid(drafter: Drafter, draft: Draft, name: str, partner: str | None, rng: np.random.Generator) -> Draft:
    """Draws along a range that shrinks towards the present value at each miss (Neal's slice sampling)."""
    if (parameter := draft.ranges.get(name)) is None:
        return draft
    own, low, high = draft.values[name], 0.0, 1.0
    here, total = parameter.to_unit(own), None
    if isinstance(parameter, Range) and partner and isinstance(other := draft.ranges.get(partner), Range):
        total = other.check(draft.values[partner]) + parameter.check(own)
        low, high = (parameter.to_unit(parameter.nearest(total - end)) for end in other.extremes[::-1])
    for _ in range(_SHRINKINGS):
        u = low + rng.random() * (high - low)
        if (value := parameter.from_unit(u)) == own:
            break
        changes = {name: value}
        if partner and total is not None and isinstance(value, int | float):
            changes[partner] = total - value
        if not (trial := drafter.changed(draft, changes, rng)).broken:
            return trial
        low, high = (u, high) if u < here else (low, u)
    return draft


def _holders(draft: Draft, name: str, level: Value) -> list[str]:
    """The parameters with the same list of levels as `name`, which have the level that it lacks."""
    own = draft.ranges.get(name)
    if not isinstance(own, Choice) or draft.values[name] == level:
        return []
    alike = (other for other, p in draft.ranges.items() if isinstance(p, Choice) and p.values == own.values)
    return [other for other in alike if draft.values[other] == level]


def _part_way(start: Value, end: Value, share: float) -> Value:
    if share == 1 or not (isinstance(start, int | float) and isinstance(end, int | float)):
        return end
    return start + share * (end - start)
