"""One parameter at a time round the winner, tested as Lacroix et al. (2014) test the number of divisions."""

from functools import partial

from ....stats.formatting import counted, listed
from ....stats.tables import Cell, Table, number, p_value
from ....tuner.sensitivity.measurement import ALPHA, Measurement
from ....tuner.space import Space
from ...tuning.result import TuningResult
from ...tuning.summary import parameter_cell
from ..page import Block, Caution, Figure, Folded, Section
from ..plots.gains import plot_sweeps
from ..plots.scales import PANELS, batches
from ..values import brief_in
from .ablation import mean_cost, time_out_note


def section(tuning: TuningResult) -> Section:
    measurement = tuning.measurement
    if measurement is None or measurement.sweeps.empty:
        return Section("", [])
    tests, sweeps = measurement.sweep_tests, measurement.sweeps
    names, found = tests["parameter"].tolist(), tests.loc[tests["matters"], "parameter"].tolist()
    blocks: list[Block] = [
        f"The sweeps and the ablation took {counted(measurement.runs, 'run')} on top of the budget. Each "
        "sweep varies one parameter and holds the others at their tuned values. "
        + (f"The value matters for {listed(found)}." if found else "No sweep shows a significant difference.")
    ]
    if left := [p.name for p in tuning.space.free if p.name in tuning.best and p.name not in names]:
        blocks.append(f"Not swept, for want of runs or of allowed values: {listed(left, 8)}.")
    if beaten := sweeps.loc[sweeps["tuned"] & sweeps["worse"], "parameter"].tolist():
        blocks.append(
            Caution(f"Another value is significantly better than the tuned one for {listed(beaten)}.")
        )
    blocks.append(_friedman_table(tuning.space, measurement))
    for count, group in enumerate(batches(names, PANELS), 1):
        blocks.append(
            Figure(
                f"sweeps-{count}",
                partial(plot_sweeps, tuning.space, sweeps.loc[sweeps["parameter"].isin(group)]),
                f"The measured mean rank of each value of {listed(group)}: lower is better. If the value "
                "made no difference, all would lie near the dashed line.",
            )
        )
    return Section(
        "Sweeps",
        [
            *blocks,
            Folded(
                "Holm's test for each value", [_holm_table(tuning.space, measurement, time_out_note(tuning))]
            ),
        ],
        "measured",
    )


def _friedman_table(space: Space, measurement: Measurement) -> Table:
    rows = []
    for test in measurement.sweep_tests.to_dict("records"):
        own = measurement.sweeps.loc[measurement.sweeps["parameter"] == test["parameter"]]
        worse = [brief_in(space[test["parameter"]], value) for value in own.loc[own["worse"], "value"]]
        rows.append(
            [
                test["parameter"],
                number(test["statistic"], ".1f"),
                p_value(test["p"]),
                p_value(test["p_adjusted"], bold=test["matters"]),
                p_value(p) if (p := test["iman_davenport_p"]) == p else Cell("same order", ""),
                ", ".join(worse) or "none",
            ]
        )
    blocks = counted(measurement.blocks, "instance" if measurement.by_instance else "run")
    return Table(
        "sweep-tests",
        f"Friedman's test of each sweep, on {blocks} (α = {ALPHA})",
        ["Parameter", "χ²", "p", "Adjusted p", "Iman-Davenport p", "Worse than the best"],
        rows,
        "The adjusted p is Friedman's, by Holm's method over the parameters. It decides. Iman and "
        "Davenport's test has no p where the order is the same throughout.",
    )


def _holm_table(space: Space, measurement: Measurement, note: str) -> Table:
    rows = []
    for row in measurement.sweeps.to_dict("records"):
        is_control = row["p_adjusted"] != row["p_adjusted"]
        test = [number(row["z"], ".2f"), p_value(row["p_adjusted"], bold=row["worse"])]
        rows.append(
            [
                row["parameter"],
                parameter_cell({row["parameter"]: row["value"]}, space[row["parameter"]]),
                "tuned" if row["tuned"] else "",
                mean_cost(row["mean_cost"], row["failures"]),
                number(row["mean_rank"], ".2f"),
                *([Cell("", ""), Cell("control", "")] if is_control else test),
            ]
        )
    columns = ["Parameter", "Value", "", "Mean cost", "Mean rank", "z", "p (Holm)"]
    return Table(
        "sweeps", "Each value against the best of its sweep; bold is significantly worse", columns, rows, note
    )
