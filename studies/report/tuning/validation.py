"""The winner against the default, on runs that had no part in choosing it."""

from collections import Counter
from functools import partial

import numpy as np

from ....stats.formatting import counted, listed
from ....stats.pairwise import paired_gains
from ....stats.tables import Cell, Table, number
from ...tuning.own_summary import costs_table
from ...tuning.penalties import RunStatus, how_they_count
from ...tuning.result import TuningResult
from ...tuning.summary import wilcoxon_table
from ...tuning.validating import DEFAULT, TUNED
from ...tuning.validation import Validation
from ..page import Block, Caution, Figure, Folded, Section
from ..plots.gains import plot_problem_gains

_TITLE = "Validation"
_VERBS = {
    RunStatus.FAILED: "failed",
    RunStatus.TIMED_OUT: "timed out",
    RunStatus.REJECTED: "had an infinite cost",
}


def section(tuning: TuningResult) -> Section:
    validation = tuning.validation
    if validation is None:
        remedy = (
            "Repeat the tuning with test instances, or with --validation-runs (in Python, validation_runs=)"
            f"{'' if tuning.default else ', and with defaults or an initial configuration to beat'}."
        )
        if tuning.background.is_external:
            remedy = "Make fresh runs of it and of its rivals, and give their costs to `racetune compare`."
        text = "The winner has not been validated. Its results in the races flatter it, since they chose it."
        return Section(_TITLE, [f"{text} {remedy}" if tuning.background.finished else text])
    if not validation.overall or validation.default_won:
        return Section(_TITLE, [validation.verdict, costs_table(validation)], "measured")
    return Section(_TITLE, _against_default(validation), "measured")


def _against_default(validation: Validation) -> list[Block]:
    means, sign = validation.means, -1 if validation.maximize else 1
    tuned, default = means[TUNED].to_numpy(), means[DEFAULT].to_numpy()
    noun = str(means.index.names[-1])  # "problem", or "run" where there is only one
    names = [f"{'run ' * (noun == 'run')}{name}" for name in means.index.get_level_values(-1)]
    gains = paired_gains(sign * tuned, sign * default)
    as_ratios = bool(min(tuned.min(), default.min()) > 0)
    drawn = sign * (np.log10(default) - np.log10(tuned)) if as_ratios else gains
    where = (
        "Problems that the tuning never saw"
        if validation.unseen
        else "The tuning's problems, with fresh seeds"
    )
    blocks: list[Block] = [
        f"{where}: the tuned settings win on {counted(int((gains > 0).sum()), noun)}, tie on "
        f"{(gains == 0).sum()} and lose on {(gains < 0).sum()}. R+ sums the ranks of their wins, and R− "
        "those of their losses.",
        wilcoxon_table(validation),
    ]
    statuses = validation.runs["status"].tolist()
    penalties = how_they_count(statuses, validation.settings)
    if found := [
        f"{counted(n, 'validation run')} {verb}" for s, verb in _VERBS.items() if (n := statuses.count(s))
    ]:
        blocks.append(Caution(f"{listed(found)}. {penalties}"))
    measure = (
        "the ratio of the mean costs, on a logarithmic scale" if as_ratios else "the difference in mean cost"
    )
    rows = [
        [name, number(old, ".4g", bold=gain < 0), number(new, ".4g", bold=gain > 0), number(gain, "+.3g")]
        for name, old, new, gain in zip(names, default, tuned, gains, strict=True)
    ]
    counts = _penalised_runs(validation)
    rows = [[*row, *cells] for row, *cells in zip(rows, *counts.values(), strict=True)]
    caption = f"Mean cost on each {noun}; the better is bold"
    return [
        *blocks,
        Figure(
            "validation",
            partial(plot_problem_gains, names, drawn, as_ratios=as_ratios),
            f"The gain or loss on each {noun}, as {measure}. A bar to the right favours the tuned settings, "
            "and one to the left the defaults. A single bar may be chance: the test is of them all.",
        ),
        Folded(
            f"The numbers for each {noun}",
            [Table("gains", caption, [noun.title(), "Default", "Tuned", "Gain", *counts], rows, penalties)],
        ),
    ]


def _penalised_runs(validation: Validation) -> dict[str, list[Cell]]:
    """A column for each kind that occurred, with the number of such runs behind each mean."""
    runs, rows, columns = validation.runs, validation.means.index, {}
    for label in (DEFAULT, TUNED):
        for status in _VERBS:
            hits = runs.loc[(runs["algorithm"] == label) & (runs["status"] == status), rows.names]
            if counts := Counter(hits.itertuples(index=False, name=None)):
                columns[f"{label.title()}: {status} runs"] = [number(counts[row]) for row in rows]
    return columns
