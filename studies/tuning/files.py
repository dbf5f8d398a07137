"""The files of a tuning's output folder, beside the store."""

import json
from pathlib import Path

import pandas as pd

from ..._errors import WorkError
from ...stats.reading.folder_defaults import FILE_NAME as _COMPARE_FILE
from ...stats.tables import frame_to_csv, render
from ...stats.text_files import write_text
from .result import TuningResult
from .validation import Validation

_OTHER_COLUMNS = ["algorithm", "problem", "run", "seed", "cost", "seconds", "status", "counted_cost"]

_MEANINGS = {
    "report.html": "the report: what mattered, and why the winner won",
    "report": "its figures as PDF, and its tables as LaTeX and CSV",
    "paper-tables.tex": "the mean errors, ranks and tests as one LaTeX document",
    "best.json": "the tuned values",
    "runs.csv": "every run of the tuning; `cost` is as measured, and `counted_cost` holds penalties",
    "results.csv": "the validation runs, for `racetune compare`",
    _COMPARE_FILE: "what makes `racetune compare` on this folder give the same tables",
    "failures.csv": "the failed runs, with their commands and output",
    "output.csv": "what the successful runs wrote to standard error",
    "store.sqlite": "the store, from which the same command resumes",
}


def write_files(tuning: TuningResult) -> None:
    if tuning.out is None:
        return
    texts = {
        "best.json": json.dumps(tuning.best, indent=2, ensure_ascii=False) + "\n",
        "runs.csv": frame_to_csv(tuning.runs),
        "results.csv": tuning.validation and _results(tuning.validation),
        "failures.csv": frame_to_csv(tuning.failures) if len(tuning.failures) else None,
        "output.csv": frame_to_csv(tuning.output) if len(tuning.output) else None,
    }
    if paper := tuning.paper:
        texts["results.csv"] = frame_to_csv(paper.results)
    if tuning.on_suites:
        texts[_COMPARE_FILE] = paper and paper.options.text()
        texts["paper-tables.tex"] = render(paper.document(), "latex") if paper and paper.comparison else None
    _write(tuning.out, texts)


def write_test_results(folder: Path, validation: Validation, failures: pd.DataFrame) -> None:
    failed = frame_to_csv(failures) if len(failures) else None
    _write(folder, {"results.csv": _results(validation), "failures.csv": failed})


def _write(folder: Path, texts: dict[str, str | None]) -> None:
    try:
        for name, text in texts.items():
            if text:
                write_text(folder / name, text)
            else:  # of an earlier answer; its runs stay in the store
                (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise WorkError(
            f"Cannot write to {folder}: {error.strerror}. "
            "The runs are saved; mend that and repeat the command."
        ) from None


def written_files(folder: Path, validation: Validation | None) -> dict[str, str]:
    """The name of each file in the output folder, and what it holds."""
    meanings = dict(_MEANINGS)
    if validation and validation.maximize:
        meanings["results.csv"] = meanings["results.csv"].replace("compare", "compare --maximize")
    if validation and validation.settings.penalty_factor > 1:
        meanings["results.csv"] += "; here `cost` holds the penalty of a time-out"
    return {name: meaning for name, meaning in meanings.items() if (folder / name).exists()}


def _results(validation: Validation) -> str:
    # `compare` warns when a column called "score" is minimised.
    names = {"cost": "score"} if validation.maximize else {}
    return frame_to_csv(validation.runs.filter(_OTHER_COLUMNS).rename(columns=names))
