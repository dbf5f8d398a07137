"""The answer, and how to use it."""

from ....stats.formatting import counted, format_p
from ....stats.tables import Table, number
from ....tuner.runs import same_config
from ....tuner.sensitivity.measurement import ALPHA
from ....tuner.targets.programs import command_text
from ...tuning.result import TuningResult
from ...tuning.summary import values_table
from ..page import Block, Caution, Code, Folded, Lead, Section
from ..values import domain
from .ablation import source_name
from .findings import mattering, what_matters

_MOST_VALUES = 15


def section(tuning: TuningResult) -> Section:
    blocks: list[Block] = [Lead(f"{_gain(tuning)} {what_matters(tuning)}")]
    if not tuning.background.finished:
        blocks.append(
            Caution(
                f"This tuning is unfinished, with {counted(len(tuning.runs), 'run')} of a budget of "
                f"{tuning.background.history.budget} made. “Tuned” stands for its leader so far. "
                "The command that started it carries it on."
            )
        )
    blocks += _warnings(tuning)
    if failed := len(tuning.failures):
        blocks.append(Caution(f"{counted(failed, 'run')} failed. The last section says why."))
    blocks += map(Caution, tuning.notes)
    return Section("Verdict", [*blocks, *_values(tuning), *_usage(tuning)])


def _warnings(tuning: TuningResult) -> list[Block]:
    blocks: list[Block] = []
    for warning in tuning.warnings:
        if warning.details.get("winner") != "default":  # which the lead has said
            blocks.append(Caution(warning.text))
        if warning.kind == "worse_on_instances":
            rows = [
                [
                    row["instance"],
                    number(row["default"], ".4g"),
                    number(row["tuned"], ".4g"),
                    number(row["runs"]),
                    "yes" if row["penalised"] else "no",
                ]
                for row in warning.details["instances"]
            ]
            caption = f"Where the winner is clearly worse: mean costs in the {warning.details['phase']}"
            table = Table(
                "losses", caption, ["Instance", "Default", "Tuned", "Runs", "Holds penalties"], rows
            )
            blocks.append(Folded("These instances as a table", [table]))
    return blocks


def _gain(tuning: TuningResult) -> str:
    if tuning.validation and tuning.validation.overall:
        return tuning.validation.verdict
    if same_config(tuning.default, tuning.best):
        return "The tuning found nothing better than the default configuration."
    measured = tuning.measurement
    if measured and measured.fresh and len(measured.ablation):
        finding = "are significantly" if measured.gain_p < ALPHA else "are not shown to be"
        p = f" (p = {format_p(measured.gain_p)})" if measured.gain_p < ALPHA else ""
        return f"On fresh seeds, the tuned settings {finding} better than {source_name(tuning)}{p}."
    if tuning.default is None:
        return "No gain is claimed, since there is no default configuration to compare with."
    return "No gain is claimed, since the tuned settings were not validated against the defaults."


def _values(tuning: TuningResult) -> list[Block]:
    """A long list is folded, behind the parameters that matter."""
    plain = values_table(tuning)
    rows = {p.name: [*row, domain(p)] for p, row in zip(tuning.space, plain.rows, strict=True)}
    note = (
        "A dash marks an inactive parameter."
        if any(len(c) < len(rows) for c in (tuning.best, tuning.default or rows))
        else ""
    )
    whole = Table(plain.name, plain.caption, [*plain.columns, "Range"], rows.values(), note)
    if len(rows) <= _MOST_VALUES or not mattering(tuning):
        return [whole]
    leading = [rows[p.name] for p in tuning.by_importance[: max(8, len(mattering(tuning)))]]
    caption = f"{plain.caption}. Its {len(leading)} most important parameters, by estimate"
    return [
        Table("main-values", caption, whole.columns, leading),
        Folded(f"All {len(rows)} parameters", [whole]),
    ]


def _usage(tuning: TuningResult) -> list[Block]:
    values = repr(tuning.best)
    target, finished = tuning.background.history.setup.target, tuning.background.finished
    if tuning.on_suites and "function" in target:
        name = target["function"].rpartition(":")[2]
        return [
            Code(
                "To use them in Python", f"settings = {values}\n{name}(problem, max_evals, seed, **settings)"
            )
        ]
    if tuning.own_target or "algorithm" not in target:
        if tuning.background.is_external:
            return [Code("To use them in Python", f"config = {values}")]
        if "function" not in target:
            line = tuning.command_lines.get(int(tuning.elites["configuration"].iloc[0]))
            arguments = line or command_text(tuning.space.arguments(tuning.best))
            return [Code("To use them, give your program these arguments", arguments)]
        name = target["function"].rpartition(":")[2]
        call = f"{name if name.isidentifier() else 'target'}(config, instance, seed)"
        return [Code("To use them in Python", f"config = {values}\ncost = {call}")]
    call = f"minimize(function, bounds=bounds, algorithm={target['algorithm']!r}, options=options)"
    blocks: list[Block] = [
        Code("To use them in Python", f"from racetune import minimize\n\noptions = {values}\nresult = {call}")
    ]
    if tuning.out and finished and "suites" not in target:
        suite = tuning.background.history.setup.instances[0].key.split()[0]
        words = ["racetune", "run", "--suite", suite, "--algorithms", target["algorithm"], str(tuning.out)]
        blocks.append(Code("To benchmark them against the defaults", command_text(words)))
    return blocks
