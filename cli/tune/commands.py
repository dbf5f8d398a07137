"""From the flags of --command to a study."""

import logging
import re

from ..._errors import InputError, unknown
from ...studies.tuning.own_targets import OwnInputs, command_study
from ...studies.tuning.study import Study
from ...tuner.options import Options
from ...tuner.targets.costs import CostReader
from ...tuner.targets.solving import SAT_STATUSES, Solved
from ...tuner.targets.template import Template
from .flags import Flags

_COSTS = ("last", "time", "cpu")
_SIZE = re.compile(r"(\d{1,15}(?:\.\d*)?) ?(?:([kmgt])(?:i?b)?)?", re.IGNORECASE)
_MOST_MEGABYTES = 1 << 24  # more was surely meant as bytes
_log = logging.getLogger("racetune")


def on_command(flags: Flags, inputs: OwnInputs, chosen: Options) -> Study:
    if flags.cost not in (None, *_COSTS):
        raise InputError(f"{unknown('--cost', flags.cost, _COSTS)} For a pattern, use --cost-pattern.")
    template = Template(
        flags.command or "",
        inputs.space,
        variables=flags.variables or (),
        files=flags.templates or (),
        split_values=flags.split_values,
    )
    timed, statuses = flags.cost in ("time", "cpu"), {0, *(flags.ok_statuses or ())}
    solved = Solved(flags.solved_statuses or (), flags.solved_pattern)
    study = command_study(
        template,
        inputs,
        chosen,
        timed=timed,
        cpu=flags.cost == "cpu",
        reader=CostReader(
            flags.cost_pattern, key=flags.cost_key, file=flags.cost_file, decimal=flags.cost_decimal
        ),
        good_statuses=statuses,
        solved=solved,
        memory_limit=memory_bytes(flags.memory_limit),
        in_scratch=flags.in_scratch,
    )
    if statuses & SAT_STATUSES and not solved.describe() and (timed or chosen.race.cost_is_time):
        _log.warning(
            "The exit statuses look like a SAT solver's, which ends with 0 when it gives up. Such a run "
            "would count as solved, and win by its speed. To prevent that, use --solved-status 10 20."
        )
    return study


def memory_bytes(size: str | None) -> int | None:
    """A number without a unit is in megabytes."""
    if size is None:
        return None
    match = _SIZE.fullmatch(size.strip())
    megabytes = float(match[1]) * 1024.0 ** ("kmgt".index((match[2] or "m").lower()) - 1) if match else 0
    if not 1 <= megabytes <= _MOST_MEGABYTES:
        raise InputError(f'--memory-limit must be a size such as 500M or 4G, and at least 1M, not "{size}".')
    return round(megabytes * 2**20)
