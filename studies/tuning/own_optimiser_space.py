"""The tuning space of a user's optimiser, with the defaults of its signature."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._errors import InputError
from ...tuner.expressions import names_in
from ...tuner.runs import same_value
from ...tuner.space import Categorical, Configuration, Integer, Parameter, Real, Space
from ...tuner.space.base import Unset, is_plain, shown
from ..benchmark.keywords import Keywords
from .optimiser_space import read_change

_log = logging.getLogger("racetune")


def own_optimiser_space(
    keywords: Keywords, given: Space | None, changes: Sequence[str]
) -> tuple[Space, Configuration]:
    """The space, and the defaults of its parameters, within their ranges or not."""
    parameters = {parameter.name: parameter for parameter in given or ()}
    parameters |= {name: _changed(keywords, name, text) for name, text in map(read_change, changes)}
    if not parameters:
        raise InputError(
            f"Say what to tune in {keywords.owner}, with --parameters FILE or as in --set NAME=LOW:HIGH "
            "(in Python, parameters= or settings=)."
        )
    forbidden = given.forbidden if given else ()
    rules = [*(each.condition for each in parameters.values()), *forbidden]
    in_rules = {name for rule in rules if isinstance(rule, str) for name in names_in(rule)}
    # A rule compares with the values as they are written, so there they get their type only in the call.
    has_function = any(map(callable, forbidden))
    checked = [
        _checked(each, keywords, has_function or name in in_rules) for name, each in parameters.items()
    ]
    default = {each.name: value for each, value in checked if not isinstance(value, Unset)}
    if not default:
        raise InputError(
            f"No default of {keywords.owner} is a number, a bool, text or None. Give it one that is."
        )
    return Space([each for each, _ in checked], forbidden), default


def _changed(keywords: Keywords, name: str, text: str) -> Parameter:
    if text.count(":") == 1:
        bounds = [keywords.value(name, bound.strip()) for bound in text.split(":")]
        if all(type(bound) in (int, float) for bound in bounds):
            return (Integer if all(type(bound) is int for bound in bounds) else Real)(name, *bounds)
    return Categorical(name, [value.strip() for value in text.split(",")])


def _checked(parameter: Parameter, keywords: Keywords, keep_text: bool) -> tuple[Parameter, Any]:
    """With its default, which is unset where no store could hold it. A call without it then uses that."""
    name = parameter.name
    keywords.check(name)
    declared = keywords.value(name, parameter.default)
    if name not in keywords.defaults and not parameter.has_default:
        raise InputError(
            f'{keywords.owner} has no default for "{name}", so there is nothing to beat. Name it in the '
            f"signature, as in (problem, max_evals, seed, {name}=1)."
        )
    default = keywords.defaults.get(name, declared)
    if parameter.has_default and declared != default:
        _log.warning(
            'The default of "%s" is %s, as in %s, and not %s.',
            name,
            shown(default),
            keywords.owner,
            shown(declared),
        )
    if isinstance(parameter, Real | Integer):
        is_inside = type(default) in (int, float) and (parameter.dependent or default in parameter)
        parameter = replace(parameter, default=default if is_inside else Unset.UNSET)
    else:
        typed = [keywords.value(name, value) for value in parameter.values]
        values = parameter.values if keep_text else typed
        equal = [(value, meant) for value, meant in zip(values, typed, strict=True) if meant == default]
        equal.sort(key=lambda pair: not same_value(pair[1], default))
        parameter = replace(parameter, values=values, default=equal[0][0] if equal else Unset.UNSET)
    if parameter.has_default:
        return parameter, parameter.default
    return parameter, default if is_plain(default) else Unset.UNSET
