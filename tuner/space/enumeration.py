"""Lists every configuration of a small space."""

import math
from collections.abc import Iterable, Iterator, Sequence

from .base import Configuration, Value
from .choices import Choice
from .function_rules import FunctionRule
from .rules import CompiledParameter, Rule

# A space that is small only because nearly all of it is forbidden is not worth a long search.
_MOST_DEAD_ENDS = 100_000


def all_configurations(
    steps: Sequence[CompiledParameter], forbidden: Sequence[Rule | FunctionRule], limit: int
) -> list[Configuration] | None:
    """A depth-first search that applies each forbidden rule as soon as its parameters are settled."""
    if not forbidden and _surely_more(steps, limit):
        return None
    depth_of = {step.name: depth for depth, step in enumerate(steps)}
    due: list[list[Rule | FunctionRule]] = [[] for _ in steps]
    for rule in forbidden:
        due[max((depth_of[name] for name in rule.names), default=0)].append(rule)
    weights = [1 + sum(rule.work for rule in rules) // 20 for rules in due]  # long rules count as several

    found: list[Configuration] = []
    values: Configuration = {}
    path: list[Iterator[None]] = []
    dead_ends = 0

    def is_dead_end(depth: int) -> bool:
        if any(rule.holds(values) for rule in due[depth - 1]):
            return True
        return depth < len(steps) and _is_empty(steps[depth], values)

    while True:
        if len(path) == len(steps):
            found.append(dict(values))
        elif (branches := _branches(steps[len(path)], values)) is None:
            return None
        else:
            path.append(branches)
        while path and len(found) <= limit and dead_ends <= _MOST_DEAD_ENDS + 10 * limit:
            if next(path[-1], "exhausted"):
                path.pop()
            elif is_dead_end(len(path)):
                dead_ends += weights[len(path) - 1]
            else:
                break
        else:
            return None if path else found


def _surely_more(steps: Sequence[CompiledParameter], limit: int) -> bool:
    """Whether the choices that are always active make more than `limit` configurations by themselves."""
    sizes = (len(s.parameter.values) for s in steps if isinstance(s.parameter, Choice) and not s.condition)
    return math.prod(sizes) > limit and not any(step.bound_rules for step in steps)


def _is_empty(step: CompiledParameter, values: Configuration) -> bool:
    return bool(step.bound_rules) and step.is_active(values) and step.resolve(values) is None


def _branches(step: CompiledParameter, values: Configuration) -> Iterator[None] | None:
    """Each turn of the iterator puts the step's next value into `values`. None stands for a continuum."""
    if not step.is_active(values):
        return iter([None])
    parameter = step.resolve(values)
    options = (
        () if parameter is None else parameter.values if isinstance(parameter, Choice) else parameter.grid()
    )
    return None if options is None else _assign_each(step.name, options, values)


def _assign_each(name: str, options: Iterable[Value], values: Configuration) -> Iterator[None]:
    for option in options:
        values[name] = option
        yield
    values.pop(name, None)
