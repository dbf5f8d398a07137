"""What became of each run, the cost that counted for it, and which costs are penalties."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from enum import StrEnum
from typing import Any

import numpy as np
import pandas as pd

from ...tuner.outcomes import Status, outcome_of
from ...tuner.records import ValidationRecord
from ...tuner.settings import RaceSettings
from ...tuner.space import Space
from ...tuner.store import Phase, StoredRun
from ...tuner.stored_history import StoredHistory, calls_in


class RunStatus(StrEnum):
    """The values of the column `status`."""

    FINISHED = "finished"
    TIMED_OUT = "timed out"  # it reached the cutoff
    CAPPED = "capped"  # it reached a lower, adaptive bound
    FAILED = "failed"
    REJECTED = "rejected"
    UNSCORED = "unscored"  # an evaluator has yet to give its cost


# The columns and keys that count such runs.
COUNTS = {
    "failed_runs": RunStatus.FAILED,
    "timed_out_runs": RunStatus.TIMED_OUT,
    "capped_runs": RunStatus.CAPPED,
    "rejected_runs": RunStatus.REJECTED,
}
ELITE_COUNTS = ("failed_runs", "timed_out_runs", "capped_runs")
COUNT_LABELS = {name: f"({status} runs)" for name, status in COUNTS.items()}  # as rows of a table


def status_of(run: StoredRun, settings: RaceSettings) -> RunStatus:
    outcome = outcome_of(run.result, run.bound, settings, maximize=False)
    if not outcome.ran_well:
        return RunStatus.FAILED if outcome.status is Status.FAILED else RunStatus.REJECTED
    if not outcome.costs:
        return RunStatus.UNSCORED
    if outcome.status is Status.FINISHED:
        return RunStatus.FINISHED
    # A target that overruns its adaptive bound can still reach the cutoff.
    at_cutoff = outcome_of(run.result, settings.cutoff, settings, maximize=False).status is Status.CUT_OFF
    return RunStatus.TIMED_OUT if at_cutoff else RunStatus.CAPPED


def counts_of(statuses: Iterable[str], names: Collection[str] = COUNTS) -> dict[str, int]:
    found = list(statuses)
    return {name: found.count(COUNTS[name]) for name in names}


def tuning_runs(history: StoredHistory) -> pd.DataFrame:
    """A row for each paid run, with its instance's key. One that was made again has no `counted_cost`."""
    paid, sign = history.paid_runs, -1 if history.maximize else 1
    counted = np.full(len(paid), np.nan)
    for (id, instance, seed), row in {run[:3]: row for row, run in enumerate(paid)}.items():
        pair = history.pair_named(instance, seed)
        if pair and pair.position in history.outcomes.get(id, ()):
            counted[row] = sign * history.table([history.candidates[id]], [pair.position]).item()
    frame = pd.DataFrame([run[:3] for run in paid], columns=["configuration", "instance", "seed"])
    return frame.assign(status=[status_of(run, history.settings).value for run in paid], counted_cost=counted)


def validation_runs(
    record: ValidationRecord, ids: Mapping[str, int], stored: Sequence[StoredRun], settings: RaceSettings
) -> pd.DataFrame:
    """The record's rows, each with its `status`. `ids` has the configuration behind each label."""
    names = {instance.key: instance.name for instance in record.instances}
    calls = calls_in(stored, Phase.VALIDATION)
    runs = {(run.configuration, names.get(run.instance), run.seed): run for run in calls}

    def status(row: dict[str, Any]) -> RunStatus:
        if run := runs.get((ids[row["algorithm"]], row["problem"], row["seed"])):
            return status_of(run, settings)
        return RunStatus.FAILED if row["cost"] is None else RunStatus.FINISHED

    return pd.DataFrame(record.rows).assign(status=[status(row).value for row in record.rows])


def added_column(name: str, space: Space) -> str:
    """A parameter keeps the column that it had before this one was added."""
    while name in space:
        name = f"{name}_"
    return name


def how_they_count(statuses: Collection[str], settings: RaceSettings) -> str:
    """A sentence for each of these statuses whose cost is a penalty or only a limit."""
    sentences = []
    if RunStatus.TIMED_OUT in statuses and settings.cost_is_time:
        par = f" (PAR{settings.penalty_factor:g})" if settings.penalty_factor > 1 else ""
        sentences.append(f"A run that timed out counts as {settings.timeout_cost:g}{par}.")
    elif RunStatus.TIMED_OUT in statuses:
        sentences.append("A run that timed out counts with the cost that it had at the cutoff.")
    if RunStatus.CAPPED in statuses and settings.capping:
        cost = f"the cutoff, {settings.cutoff:g}" if settings.capping.capped_costs_cutoff else "its bound"
        sentences.append(f"A capped run counts as {cost}.")
    if RunStatus.FAILED in statuses or RunStatus.REJECTED in statuses:
        which = "A failed run, or an infinite cost," if RunStatus.REJECTED in statuses else "A failed run"
        sentences.append(f"{which} counts as a penalty, worse than any other cost on its instance.")
    return " ".join(sentences)
