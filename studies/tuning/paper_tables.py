"""The tables of a paper: the tuned settings against the defaults and the rivals, on a suite."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...stats import Comparison, compare
from ...stats.formatting import counted, listed
from ...stats.reading.folder_defaults import FolderDefaults
from ...stats.reporting import outline
from ...stats.result import prefixed
from ...stats.tables import Heading, Part, Table, number
from ...tuner.records import RivalsRecord
from .validating import DEFAULT, TUNED
from .validation import Validation

_COLUMNS = [
    "algorithm",
    "suite",
    "function",
    "dim",
    "instance",
    "run",
    "seed",
    "error",
    "evaluations",
    "seconds",
]
NO_RIVALS = RivalsRecord({}, {}, [], {})


def place_of(problem: str) -> tuple[str, int, int]:
    """The suite, the function and the dimension in a name such as "cec2005 F9 D10"."""
    suite, function, dim = problem.rsplit(" ", 2)
    return suite, int(function[1:]), int(dim[1:])


@dataclass(frozen=True, eq=False)
class PaperTables:
    validation: Validation
    rivals: RivalsRecord
    trained_on: Sequence[str]  # the names of the tuning's problems
    tuning_runs: int
    suite_notes: Sequence[str]  # such as that shifts are stand-ins

    @cached_property
    def results(self) -> pd.DataFrame:
        """As a benchmark has them: a row for each run, with an infinite error if it failed."""
        runs = pd.DataFrame([*self.validation.runs.to_dict("records"), *self.rivals.rows])
        suites, functions, dims = zip(*map(place_of, runs["problem"]), strict=True)
        runs = runs.assign(suite=suites, function=functions, dim=dims)
        runs = runs.assign(error=runs["cost"].astype(float).fillna(math.inf)).reindex(columns=_COLUMNS)
        # A failed run does not say on which instance it was made, but the others with its seed do.
        instances = runs.groupby(["suite", "function", "dim", "run"])["instance"].transform("max").fillna(1)
        return runs.assign(instance=instances.astype(int)).astype({"evaluations": "Int64"})

    @property
    def options(self) -> FolderDefaults:
        """What makes `racetune compare FOLDER` give these tables."""
        by = next((name for name in ("dim", "suite") if len(set(self.results[name])) > 1), None)
        # Two equal columns would share their ranks, and distort Friedman's test.
        exclude = [DEFAULT] if self.validation.default_won and self.rivals.entries else []
        return FolderDefaults(TUNED, by, exclude, [self.fairness, *self.cautions, *self.suite_notes])

    @cached_property
    def comparison(self) -> Comparison | None:
        """None where the default won and has no rival."""
        if self.validation.default_won and not self.rivals.entries:
            return None
        options = self.options
        comparison = compare(self.results, control=options.control, by=options.by, exclude=options.exclude)
        comparison.notes = (*comparison.notes, *options.notes)
        return comparison

    @cached_property
    def fairness(self) -> str:
        """Who was tuned, and on what."""
        others = [DEFAULT] * (not self.validation.default_won) + list(self.rivals.entries)
        text = f'Only one side was tuned here: "{TUNED}" had {counted(self.tuning_runs, "run")} of tuning'
        text += f", and {listed(_quoted(others))} had none." if others else "."
        text += f" It was tuned on {self._where}."
        if not self.validation.unseen:
            text += " That favours it, although the seeds are fresh."
        return text + "".join(f' "{label}" {remark}.' for label, remark in self.rivals.remarks.items())

    @property
    def in_brief(self) -> str:
        return f'Only "{TUNED}" was tuned here, on {self._where}.'

    @cached_property
    def _where(self) -> str:
        if not self.validation.unseen:
            return "these very functions"
        tested = {place_of(name)[:2] for name in self.validation.runs["problem"]}
        if shared := len(tested & {place_of(name)[:2] for name in self.trained_on}):
            return f"{shared} of these {len(tested)} functions, but in other dimensions"
        return "other functions than these"

    @cached_property
    def cautions(self) -> list[str]:
        found = []
        if self.validation.default_won:
            found.append(f'The tuning kept the defaults, so "{TUNED}" stands for both.')
        failed = self.results.loc[np.isinf(self.results["error"]), "algorithm"]
        found += [
            f'"{label}" failed in {counted(count, "run")}. A failed run counts as an infinite error here.'
            for label, count in failed.value_counts(sort=False).items()
        ]
        rows = [*self.validation.runs.to_dict("records"), *self.rivals.rows]
        outside = [row["algorithm"] for row in rows if row.get("outside", 0) > 0]
        return found + [
            f'"{label}" evaluated points outside the box, which is a constraint, in '
            f"{counted(outside.count(label), 'run')}."
            for label in dict.fromkeys(outside)
        ]

    def mean_errors(self) -> list[Table]:
        """Functions by algorithms, for each suite and dimension."""
        results = self.results.loc[~self.results["algorithm"].isin(list(self.options.exclude))]
        published, tables = self.rivals.published, []
        for _, own in results.groupby(["suite", "dim"], sort=False):
            suite, dim = own["suite"].iloc[0], own["dim"].iloc[0]
            labels, rows = list(dict.fromkeys(own["algorithm"])), []
            for function, runs in own.groupby("function"):
                means = [_mean(runs.loc[runs["algorithm"] == label, "error"].tolist()) for label in labels]
                printed = [
                    column.get(f"{suite} F{function} D{dim}", math.nan) for column in published.values()
                ]
                cells = [
                    number(mean, ".2e", bold=math.isclose(mean, min(means), rel_tol=1e-14)) for mean in means
                ]
                rows.append([f"F{function}", *cells, *(number(mean, ".2e") for mean in printed)])
            caption = f"Mean error of {counted(max(own['run']), 'run')} on {suite} in D = {dim}"
            note = " ".join(
                filter(
                    None,
                    ["The best of our runs in each row is marked.", self.rivals.source, *self.suite_notes],
                )
            )
            columns = ["F", *labels, *published]
            tables.append(Table(f"{suite}-means-d{dim}", caption, columns, rows, note))
        return tables

    def tests(self) -> list[Table]:
        """Mean ranks, Friedman and Iman-Davenport, Holm and Wilcoxon, over all problems."""
        return outline.printed(self.comparison._block) if self.comparison else []

    def parts(self) -> list[Part]:
        """For a terminal or a notebook, which have the tests of each group only on request."""
        if self.comparison is None:
            return []
        remarks = [*self.cautions, *self.comparison.warnings]
        return [*self.mean_errors(), *self.tests(), self.comparison.conclusion, self.fairness, *remarks]

    def document(self) -> list[Part]:
        """All the tables, with those of each dimension or suite."""
        parts = self.parts()
        for prefix, group in self.comparison._groups_by_prefix().items() if self.comparison else ():
            tables = prefixed(outline.printed(group._block), prefix)
            parts += [Heading(group._block.group), *tables, group.conclusion]
        return parts

    def to_dict(self) -> dict[str, Any]:
        """What `racetune compare FOLDER --json` prints, and what stands behind the rivals' labels."""
        assert self.comparison
        more = {"rivals": self.rivals.entries, "published": self.rivals.published}
        return self.comparison.to_dict() | more | {"notes": list(self.options.notes)}


def _mean(errors: Sequence[float]) -> float:
    return math.fsum(error / len(errors) for error in errors)


def _quoted(labels: Iterable[str]) -> list[str]:
    return [f'"{label}"' for label in labels]
