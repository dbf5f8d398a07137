"""Stores that earlier versions wrote. Never write these again: a new format gets a folder of its own.

They were made by the commands below; only the working directory in the `origin` note was replaced by ".".
"""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

from racetune.cli.main import main
from racetune.studies.report.folders import read_tuning
from racetune.tuner.store import read_store

WRITTEN = Path(__file__).with_name("format-1")
TUNE = "tune --target target.py:run --parameters parameters.txt --initial initial.txt --validation-runs 6"
RUN = "run --suite soco2011 --dim 10 --functions 1-2 --runs 2 --max-evals 200 --algorithms de"


@pytest.fixture(autouse=True)
def copy(tmp_path, monkeypatch):
    shutil.copytree(WRITTEN, tmp_path / "copy", ignore=shutil.ignore_patterns("*.csv", "*.json"))
    monkeypatch.chdir(tmp_path / "copy")
    monkeypatch.syspath_prepend(tmp_path / "copy")


def runs_in(folder):
    with read_store(Path(folder)) as store:
        return store.runs()


def test_a_tuning_is_read():
    tuning = read_tuning(Path("tuning"))
    assert tuning.best == json.loads((WRITTEN / "tuning/best.json").read_text())
    assert tuning.runs["cost"].tolist() == pytest.approx(pd.read_csv(WRITTEN / "tuning/runs.csv")["cost"])
    assert len(tuning.validation.runs) == 12


def test_a_tuning_resumes_without_a_run_and_takes_a_larger_budget():
    before, words = runs_in("tuning"), [*TUNE.split(), "--workers", "1", "--out", "tuning", "--no-report"]
    assert main([*words, "--budget", "100"]) == 0
    assert runs_in("tuning") == before
    assert main([*words, "--budget", "200"]) == 0
    assert set(before) < set(runs_in("tuning"))


def test_a_benchmark_gives_its_results_again_without_a_run():
    before = runs_in("benchmark")
    assert main([*RUN.split(), "--out", "benchmark", "--no-report"]) == 0
    assert runs_in("benchmark") == before
    written = pd.read_csv(WRITTEN / "benchmark/results.csv")
    pd.testing.assert_frame_equal(pd.read_csv("benchmark/results.csv")[written.columns], written)
