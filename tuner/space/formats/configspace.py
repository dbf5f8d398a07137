"""The spaces of the package ConfigSpace, and its JSON and YAML files, which that package reads for us."""

import logging
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...._errors import InputError, suggestion
from ....stats.formatting import listed
from ...expressions import as_number
from ...sources import FilePath, located
from ..base import Value, shown
from ..choices import Categorical, Choice, Ordinal
from ..ranges import Integer, Real
from ..rules import Parameter
from .clauses import OPERATORS, all_of, any_of, compared, is_among, is_inactive, number_variable, related
from .declarations import Declarations
from .documents import parse_document

_PARTS = ("hyperparameters", "conditions", "forbiddens")
_REMARKS = ("name", "python_module_version", "format_version", "json_format_version")
# Rules go by the names of their classes: a subclass, such as that of <= under <, means something else.
_SYMBOLS = {
    "Equals": "==",
    "NotEquals": "!=",
    "LessThan": "<",
    "LessThanEquals": "<=",
    "GreaterThan": ">",
    "GreaterThanEquals": ">=",
}
_CONJUNCTIONS = {"AndConjunction": all_of, "OrConjunction": any_of}

_log = logging.getLogger("racetune")


def read_configspace(path: FilePath, text: str) -> Declarations:
    """What `text`, the content of a JSON or YAML file, declares."""
    try:
        from ConfigSpace import ConfigurationSpace

        document = parse_document(path, text)
    except ImportError as error:
        raise InputError(
            f"{path} is a file of ConfigSpace, and reading it needs the package {error.name}. "
            'Run pip install "racetune[configspace]".'
        ) from None
    _check_outline(document, path)
    for entry in document["hyperparameters"]:
        _read_numbers(entry)
    try:
        with warnings.catch_warnings(action="ignore"):  # of old spellings
            space = ConfigurationSpace.from_serialized_dict(document)
    except KeyError as error:
        raise InputError(
            f"{path}: ConfigSpace looked in vain for {str(error)[:300]}. "
            "Check that each entry is complete, and that each rule names declared parameters."
        ) from None
    except Exception as error:  # it has no one kind of error
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300].rstrip(".")
        raise InputError(f"{path}: ConfigSpace cannot read this file ({cause}). Correct it.") from None
    return convert_configspace(space, str(path))


def convert_configspace(space: Any, source: str = "The ConfigurationSpace") -> Declarations:
    if not any(kind.__name__ == "ConfigurationSpace" for kind in type(space).__mro__):
        raise InputError(f"Give a ConfigurationSpace or the path of its file, not {shown(space)}.")
    declared, parameters = Declarations(source), dict[str, Parameter]()
    with located(source):
        for name, hyperparameter in space.items():  # parents come before their children
            conditions = [_rule(each, parameters, len(space)) for each in space.parent_conditions_of[name]]
            condition = all_of(dict.fromkeys(conditions)) or None
            parameters[name] = replace(_parameter(hyperparameter), condition=condition)
            declared.declare(parameters[name], source)
        for clause in space.forbidden_clauses:
            declared.forbid(_rule(clause, parameters, len(space)), source)
    if with_priors := [f'"{name}"' for name, hyperparameter in space.items() if _has_prior(hyperparameter)]:
        _log.warning(
            "%s: The weights or the distribution of %s are ignored. Ranges and defaults are kept.",
            *(source, listed(with_priors, 10)),
        )
    return declared


def _check_outline(document: Any, path: FilePath) -> None:
    if not (isinstance(document, dict) and "hyperparameters" in document):
        raise InputError(
            f'{path} has no list "hyperparameters", so it is no file of ConfigSpace. '
            "Write one with to_json or to_yaml."
        )
    for key, entries in document.items():
        if key not in (*_PARTS, *_REMARKS):
            _log.warning("%s: The key %s is ignored.%s", path, shown(key), suggestion(str(key)[:80], _PARTS))
        elif key in _PARTS:
            document[key] = entries = entries or []
            if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
                raise InputError(
                    f'{path}: "{key}" must be a list of entries, each with a "type". Correct it.'
                )
    if stepped := [shown(entry.get("name")) for entry in document["hyperparameters"] if entry.get("q")]:
        _log.warning(
            "%s: The step q of %s is ignored, as ConfigSpace ignores it. List the values in an ordinal.",
            *(path, listed(stepped, 10)),
        )


def _read_numbers(entry: dict[str, Any]) -> None:
    """PyYAML takes 1e-5 for text, since it has no decimal point."""
    for key in ("lower", "upper", "default_value", "mu", "sigma") if "lower" in entry else ():
        if isinstance(text := entry.get(key), str) and (number := as_number(text)) is not None:
            entry[key] = number


def _parameter(hyperparameter: Any) -> Parameter:
    from ConfigSpace import hyperparameters as kinds

    name, default = hyperparameter.name, hyperparameter.default_value
    if isinstance(hyperparameter, kinds.CategoricalHyperparameter):
        return Categorical(name, hyperparameter.choices, default=default)
    if isinstance(hyperparameter, kinds.OrdinalHyperparameter):
        return Ordinal(name, hyperparameter.sequence, default=default)
    if isinstance(hyperparameter, kinds.Constant):
        return Categorical(name, [hyperparameter.value], default=default)
    if not isinstance(hyperparameter, kinds.IntegerHyperparameter | kinds.FloatHyperparameter):
        raise InputError(
            f'"{name}" is a {type(hyperparameter).__name__}. Use one of ConfigSpace\'s own types.'
        )
    numeric = Integer if isinstance(hyperparameter, kinds.IntegerHyperparameter) else Real
    lower, upper = float(hyperparameter.lower), float(hyperparameter.upper)
    return numeric(name, lower, upper, log=bool(hyperparameter.log), default=default)


def _has_prior(hyperparameter: Any) -> bool:
    weights = getattr(hyperparameter, "weights", None)
    is_weighted = weights is not None and len(set(weights)) > 1
    return is_weighted or type(hyperparameter).__name__.startswith(("Normal", "Beta"))


def _rule(rule: Any, parameters: Mapping[str, Parameter], size: int) -> str:
    """A condition or a forbidden clause, in a space with `size` parameters."""
    kind = type(rule).__name__.removeprefix("Forbidden")
    if kind in _CONJUNCTIONS:
        return _CONJUNCTIONS[kind](_rule(part, parameters, size) for part in rule.components)
    test = kind.removesuffix("Condition").removesuffix("Clause").removesuffix("Relation")
    if test not in (*_SYMBOLS, "In"):
        raise InputError(f"A {type(rule).__name__} cannot be read. Use ConfigSpace's own kinds of rule.")
    if kind.endswith("Relation"):
        return _relation(parameters[rule.left.name], _SYMBOLS[test], parameters[rule.right.name])
    is_condition = kind.endswith("Condition")
    subject = parameters[(rule.parent if is_condition else rule.hyperparameter).name]
    if test == "In":
        return is_among(subject, _own_values(subject, list(rule.values)))
    clause = compared(subject, _SYMBOLS[test], _own_values(subject, [rule.value])[0])
    # In ConfigSpace 1.2, != holds for an inactive parent. Our configurations must be valid there.
    if is_condition and subject.condition and rule.satisfied_by_vector(np.full(size, np.nan)):
        return any_of([clause, is_inactive(subject)])
    return clause


def _own_values(parameter: Parameter, values: Sequence[Any]) -> Sequence[Value]:
    """In the declared order, since ConfigSpace keeps some in sets, whose order differs between processes."""
    if not isinstance(parameter, Choice):
        return sorted(parameter.check(value) for value in values)
    return [own for own in parameter.values if own in values]


def _relation(left: Parameter, symbol: str, right: Parameter) -> str:
    """ConfigSpace compares the values themselves here, also those of ordinals."""
    lists = [side for side in (left, right) if isinstance(side, Choice)]
    if not (len(lists) == 2 and any(isinstance(v, str | None) for side in lists for v in side.values)):
        return f"{number_variable(left)} {symbol} {number_variable(right)}"
    try:
        return related(lists[0], lists[1], OPERATORS[symbol])
    except TypeError:
        raise InputError(
            f'The values of "{left.name}" and "{right.name}" cannot be compared with {symbol}. Drop the rule.'
        ) from None
