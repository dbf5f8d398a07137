"""The tuning space of a built-in optimiser, from the declaration of its settings."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..._errors import InputError, unknown
from ...algorithms import Algorithm, Setting
from ...tuner.space import Categorical, Configuration, Integer, Parameter, Real, Space
from ..setting_text import setting_value
from .own_targets import read_own_space


def optimiser_space(
    algorithm: Algorithm, given: Space | str | None = None, changes: Sequence[str] = ()
) -> Space:
    """The settings that are usually tuned, or those of a space or a parameters file.

    Each change is NAME=VALUE, which fixes a setting, NAME=LOW:HIGH or NAME=A,B,C.
    """
    settings = {setting.name: setting for setting in algorithm.settings}
    usual = [_ranging(setting, setting.tuning) for setting in settings.values() if setting.tuning]
    base = given_space(given) or Space(usual)
    parameters = {parameter.name: parameter for parameter in base}
    for name, text in map(read_change, changes):
        parameters[name] = _changed(_setting(algorithm, name), text, algorithm.name)
    checked = [_checked(parameter, algorithm) for parameter in parameters.values()]
    return Space(checked, base.forbidden)


def given_space(given: Space | str | None) -> Space | None:
    return read_own_space(given) if isinstance(given, str) else given


def read_change(change: str) -> tuple[str, str]:
    name, equals, text = (part.strip() for part in change.partition("="))
    if not (equals and text):
        raise InputError(f'Cannot read "{change}". Write NAME=VALUE, NAME=LOW:HIGH or NAME=A,B,C.')
    return name, text


def default_settings(algorithm: Algorithm, space: Space) -> Configuration:
    """The optimiser's own defaults for the parameters of the space, within its ranges or not."""
    return {parameter.name: _setting(algorithm, parameter.name).default for parameter in space}


def _setting(algorithm: Algorithm, name: str) -> Setting:
    settings = {setting.name: setting for setting in algorithm.settings}
    if name not in settings:
        raise unknown(f"{algorithm.name} setting", name, settings)
    return settings[name]


def _ranging(setting: Setting, span: Sequence[Any]) -> Parameter:
    if setting.kind not in (int, float):
        return Categorical(setting.name, span)
    whole = setting.kind is int and all(isinstance(bound, int) for bound in span)
    return (Integer if whole else Real)(setting.name, span[0], span[1], log=setting.log and span[0] > 0)


def _changed(setting: Setting, text: str, owner: str) -> Parameter:
    if setting.kind in (int, float) and text.count(":") == 1:
        return _ranging(setting, [setting_value(setting, bound, owner) for bound in text.split(":")])
    return Categorical(setting.name, [value.strip() for value in text.split(",")])


def _checked(parameter: Parameter, algorithm: Algorithm) -> Parameter:
    """With values that the optimiser accepts, its symbol, and its default where that is among them."""
    setting = _setting(algorithm, parameter.name)
    if isinstance(parameter, Real | Integer):
        if isinstance(parameter, Real) and setting.kind is int and not setting.fractional:
            raise InputError(f'"{setting.name}" of {algorithm.name} is a whole number. Give it the type i.')
        for bound in (parameter.lower, parameter.upper):
            if not isinstance(bound, str):
                setting.checked(bound, algorithm.name)
        has_default = parameter.dependent or setting.default in parameter
    else:
        values = [
            setting_value(setting, v, algorithm.name) if isinstance(v, str) else v for v in parameter.values
        ]
        parameter = replace(parameter, values=values)
        has_default = setting.default in parameter
    parameter = replace(parameter, label=setting.symbol if setting.symbol != setting.name else None)
    return replace(parameter, default=setting.default) if has_default else parameter
