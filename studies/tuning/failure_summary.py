"""The closing account of the runs that failed."""

import logging
import re
from pathlib import Path

import pandas as pd

from ...stats.formatting import counted

_SHOWN_KINDS = 5
_log = logging.getLogger("racetune")


def warn_of_failures(failures: pd.DataFrame, folder: Path | None) -> None:
    """The commonest reasons, each with the exact command that repeats one such run."""
    if failures.empty:
        return
    kinds = failure_kinds(failures)
    where = folder / "failures.csv" if folder else "the result's `failures`"
    lines = [f"{counted(len(failures), 'run')} failed. All are in {where}, with their output."]
    for kind in kinds[:_SHOWN_KINDS]:
        first = kind.iloc[0]
        example = f"configuration {first['configuration']} on {first['instance']}"
        lines.append(f"  {len(kind):,} like {example}: {first['failure']}")
        if isinstance(first["command"], str):
            lines.append(f"    To repeat it: {first['command']}")
    if others := sum(map(len, kinds[_SHOWN_KINDS:])):
        lines.append(f"  {others:,} for other reasons")
    _log.warning("%s", "\n".join(lines))


def failure_kinds(failures: pd.DataFrame) -> list[pd.DataFrame]:
    """The runs that failed alike, the commonest kind first."""
    kinds = [kind for _, kind in failures.groupby(failures["failure"].map(_kind), sort=False)]
    return sorted(kinds, key=len, reverse=True)


def _kind(reason: str) -> str:
    """Reasons that differ only in their figures or quoted output are one kind, but exit statuses differ."""
    return reason if "exit status" in reason else re.sub(r'"[^"]*"|[-\d.]+(e[-+]?\d+)?', "", reason)
