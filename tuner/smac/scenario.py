"""Joins flags, a scenario file and defaults, in that order of priority, into one checked scenario."""

import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from ..._errors import InputError
from ..._paths import user_path
from ..budget import Budget, Unit
from ..expressions import as_number
from ..sources import FilePath
from .instances import InstanceSource
from .keys import plain
from .locating import Locator, wrapper_command
from .settings import ScenarioValue, values_in_file, values_in_flags

Objective = Literal["runtime", "quality", "runlength"]
_Values = Mapping[str, ScenarioValue]

NO_LIMIT = 2**31 - 1  # Java's largest integer, which scenarios and wrappers use for "none"

_LIMITS: dict[str, Unit] = {"runcount_limit": "runs", "tuner_timeout": "time", "wallclock_limit": "clock"}
_REQUIRED = {
    "algo": "the wrapper's command",
    "paramfile": "the PCS file",
    "run_obj": "runtime or quality",
}
_PATHS = ("paramfile", "execdir", "instance_file", "test_instance_file")
_MEAN = re.compile(r"(?:mean|par)([1-9][0-9]{0,8})?", re.IGNORECASE)
_USUAL_PENALTY = 10


@dataclass(frozen=True, kw_only=True)
class SmacScenario:
    """Every path is a full one, and exists unless it is for output."""

    file: Path
    command: tuple[str, ...]
    exec_dir: Path
    parameter_file: Path
    training: InstanceSource | None
    testing: InstanceSource | None
    configurations: Path | None
    output_dir: Path | None

    objective: Objective
    penalty: float  # a run that times out costs this many times its cutoff
    cutoff: float | None
    cutoff_length: int
    memory_limit: float | None  # in megabytes
    capping: bool
    budget: Budget | None

    deterministic: bool
    validates: bool
    seed: int | None
    retries: int
    workers: int | None
    quotes_values: bool  # as older versions of SMAC 2 do
    aclib: bool  # whether the wrapper takes AClib 2's named arguments


def read_smac_scenario(
    path: FilePath, flags: Mapping[str, object] | None = None, budget: Budget | None = None
) -> SmacScenario:
    """`flags` are those of `keys.FLAG_KEYS`. A budget among them, or `budget`, replaces the file's limits."""
    written, flagged = values_in_file(path), values_in_flags(flags or {})
    if budget or flagged.keys() & _LIMITS:
        written = {name: value for name, value in written.items() if name not in _LIMITS}
    if budget and (others := [flagged[name].key for name in _LIMITS if name in flagged]):
        raise InputError(f"{others[0]} is a second budget. Give only one.")
    values = written | flagged
    for name, meaning in _REQUIRED.items():
        if name not in values:
            raise InputError(f"{path}: {name} is missing. Add a line that sets it to {meaning}.")

    def truth(name: str, default: bool = False) -> bool:
        return values[name].truth() if name in values else default

    def whole(name: str, least: int) -> int | None:
        return values[name].whole(least) if name in values else None

    objective, cutoff = _objective(values), _limit(values.get("cutoff_time"))
    if objective == "runtime" and cutoff is None:
        raise InputError(f"{path}: Tuning for runtime needs a cutoff. Set cutoff_time, in seconds.")
    file = Path(path).absolute()
    locator = Locator(file, [values[name] for name in _PATHS if name in values])
    exec_dir = locator.existing(values["execdir"]) if "execdir" in values else locator.base
    if not exec_dir.is_dir():
        raise values["execdir"].refused("a folder")
    return SmacScenario(
        file=file,
        command=wrapper_command(values["algo"], exec_dir),
        exec_dir=exec_dir,
        parameter_file=locator.existing(values["paramfile"], exec_dir),
        training=_instances(values, "instance", locator, exec_dir),
        testing=_instances(values, "test_instance", locator, exec_dir),
        configurations=locator.existing(values["configurations"]) if "configurations" in values else None,
        output_dir=locator.base / user_path(values["outdir"].text) if "outdir" in values else None,
        objective=objective,
        penalty=_penalty(values, objective),
        cutoff=cutoff,
        cutoff_length=_cutoff_length(values.get("cutoff_length")),
        memory_limit=_memory_limit(values.get("memory_limit")),
        capping=_capping(values.get("adaptive_capping"), objective),
        budget=budget or _budget(values),
        deterministic=truth("deterministic"),
        validates=truth("validation", True),
        seed=whole("seed", 0),
        retries=whole("retry_crashed_count", 0) or 0,
        workers=whole("workers", 0),
        quotes_values=truth("cli_call_params_with_quotes"),
        aclib=truth("aclib"),
    )


def _objective(values: _Values) -> Objective:
    if (several := values.get("multi_objectives")) and "," in several.text:
        raise several.refused("one objective, which is all that racetune tunes for")
    for objective in get_args(Objective):
        if values["run_obj"].text.lower() == objective:
            return objective
    raise values["run_obj"].refused("runtime, quality or runlength")


def _penalty(values: _Values, objective: Objective) -> float:
    overall, own = values.get("overall_obj"), values.get("par_factor")
    factor = _factor_in(overall) if overall else _USUAL_PENALTY
    if objective == "quality":
        if own and own.is_flag:
            raise InputError("--par is for running times, but the scenario's run_obj is quality. Drop it.")
        for value in filter(None, [overall if factor > 1 else None, own]):
            value.warn_ignored("Qualities are averaged as they are, without a penalty.")
        return 1
    if own is None:
        return factor
    if not 1 <= (own_factor := own.positive()) < math.inf:
        raise own.refused("a finite number of at least 1")
    if overall and own_factor != factor and not own.is_flag:
        raise InputError(f"{own.where}: {own.key} contradicts {overall.key} = {overall.text}. Remove one.")
    return own_factor


def _factor_in(overall: ScenarioValue) -> int:
    if not (match := _MEAN.fullmatch(overall.text)):
        raise overall.refused("a mean, such as mean, mean10, par10 or mean1000")
    return int(match[1] or 1)


def _limit(value: ScenarioValue | None) -> float | None:
    if value is None or value.text.lower() == "max":
        return None
    return number if (number := value.positive()) < NO_LIMIT else None


def _cutoff_length(value: ScenarioValue | None) -> int:
    if value is None or value.text.lower() == "max" or as_number(value.text) == math.inf:
        return NO_LIMIT
    return value.whole(-1)


def _memory_limit(value: ScenarioValue | None) -> float | None:
    if value and os.name == "nt":
        value.warn_ignored("Memory cannot be measured on Windows.")
        return None
    return _limit(value)


def _budget(values: _Values) -> Budget | None:
    limits = [
        Budget(values[name].whole(1) if unit == "runs" else amount, unit)
        for name, unit in _LIMITS.items()
        if (amount := _limit(values.get(name)))
    ]
    return Budget.first_of(limits) if limits else None


def _capping(value: ScenarioValue | None, objective: Objective) -> bool:
    if value is None or not value.truth():
        return False
    if objective != "runtime":
        raise InputError(f"{value.where}: {value.key} is for running times, not for {objective}. Drop it.")
    return True


def _instances(values: _Values, kind: str, locator: Locator, exec_dir: Path) -> InstanceSource | None:
    """`kind` is "instance" or "test_instance"."""
    file, suffix, used = values.get(f"{kind}_file"), values.get(f"{kind}_suffix"), values.get("use_instances")
    if file is None:
        if used and used.truth() and kind == "instance":
            raise InputError(f"{used.where}: {used.key} is on, but there are none. Set instance_file.")
        source = None
    elif used and not used.truth() and not file.is_flag:
        file.warn_ignored(f"{used.key} is off.")
        source = None
    else:
        path = locator.existing(file, exec_dir)
        source = InstanceSource(path, suffix.text if suffix else "", has_seeds="seed" in plain(file.key))
    if suffix and not (source and source.path.is_dir()):
        suffix.warn_ignored("It is for a folder of instances.")
    return source
