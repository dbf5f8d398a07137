"""The winner against the default, on runs that had no part in choosing it."""

from functools import partial

import numpy as np

from ....stats.formatting import counted
from ....stats.pairwise import paired_gains
from ....stats.tables import Table, number
from ...tuning.own_summary import costs_table
from ...tuning.result import TuningResult
from ...tuning.summary import wilcoxon_table
from ...tuning.validating import DEFAULT, TUNED
from ...tuning.validation import Validation
from ..page import Block, Caution, Figure, Folded, Section
from ..plots.gains import plot_problem_gains

_TITLE = "Validation"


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
    if failed := sum(validation.runs["cost"].isna()):
        blocks.append(
            Caution(
                f"{counted(failed, 'validation run')} failed. The means count each as worse than all other "
                "runs on its problem."
            )
        )
    measure = (
        "the ratio of the mean costs, on a logarithmic scale" if as_ratios else "the difference in mean cost"
    )
    rows = [
        [name, number(old, ".4g", bold=gain < 0), number(new, ".4g", bold=gain > 0), number(gain, "+.3g")]
        for name, old, new, gain in zip(names, default, tuned, gains, strict=True)
    ]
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
            [Table("gains", caption, [noun.title(), "Default", "Tuned", "Gain"], rows)],
        ),
    ]
