"""Folders that ioh and cocoex write, against the values that their problems returned."""

import json
import math
import shutil
from contextlib import chdir

import cocoex
import ioh
import numpy as np
import pytest

from racetune import InputError, compare
from racetune.stats import read_trials
from racetune.stats.runtime import ert

FUNCTIONS, INSTANCES = (1, 8), (1, 2, 3)


def search(problem, optimum, budget, rate, seed):
    """The errors of points that close in on the optimum, though not steadily."""
    rng = np.random.default_rng(seed)
    points = (optimum.x + rate**i * rng.normal(size=2) for i in range(budget))
    return np.array([problem(x) - optimum.y for x in points])


def with_ioh(root, name, rate, budget=60, folder=None, **options):
    logger = ioh.logger.Analyzer(root=str(root), folder_name=folder or name, algorithm_name=name, **options)
    errors = {f: [] for f in FUNCTIONS}
    for f in FUNCTIONS:
        for i in INSTANCES:
            problem = ioh.get_problem(f, i, 2)
            problem.attach_logger(logger)
            errors[f].append(search(problem, problem.optimum, budget, rate, i))
            problem.reset()
    logger.close()
    return errors


def with_coco(root, name, rate, budget=60):
    errors = {f: [] for f in FUNCTIONS}
    with chdir(root):
        observer = cocoex.Observer("bbob", f"result_folder: {name} algorithm_name: {name}")
        for problem in cocoex.Suite("bbob", "instances: 1-3", "dimensions: 2 function_indices: 1,8"):
            f, i = problem.id_function, problem.id_instance
            problem.observe_with(observer)
            errors[f].append(search(problem, ioh.get_problem(f, i, 2).optimum, budget, rate, i))
            problem.free()
    return errors


def means(errors, budget=None):
    return pytest.approx(
        [np.mean([max(run[:budget].min(), 1e-8) for run in own]) for own in errors.values()], 1e-4
    )


@pytest.mark.parametrize("writers", [(with_ioh, with_ioh), (with_coco, with_coco), (with_ioh, with_coco)])
def test_final_errors_and_running_times(writers, tmp_path):
    errors = {
        name: write(tmp_path, name, rate)
        for write, name, rate in zip(writers, "AB", (0.8, 0.95), strict=True)
    }
    found = compare(tmp_path)
    assert found.values.to_dict("list") == {name: means(own) for name, own in errors.items()}
    assert compare(tmp_path, value_column="10D").values["B"].tolist() == means(errors["B"], 20)
    records = json.loads(found.render("json"))["ert"]
    assert len(records) == 2 * 2 * 6 and {record["suite"] for record in records} == {"bbob"}
    for record in records:
        reached = [run <= record["target"] for run in errors[record["algorithm"]][record["function"]]]
        spent = sum(run.argmax() + 1 if run.any() else run.size for run in reached)
        successes = sum(run.any() for run in reached)
        assert record["ert"] == (pytest.approx(spent / successes) if successes else None)
    assert "Expected running time" in found.render()
    assert {"ert.csv", "bbob-ratios-d2.tex"} <= {p.name for p in found.save(tmp_path / "out", figures=False)}


def test_different_budgets_are_not_mixed(tmp_path):
    long, short = with_ioh(tmp_path, "A", 0.95), with_ioh(tmp_path, "B", 0.95, budget=20)
    with pytest.raises(InputError, match=r'"A" ran for up to 60 .*--value-column 20 .*--value-column final'):
        compare(tmp_path)
    assert compare(tmp_path, value_column="20").ranks.tolist() == [1.5, 1.5]
    assert compare(tmp_path, value_column="final").values.to_dict("list") == {
        "A": means(long),
        "B": means(short),
    }


def test_stopping_at_the_optimum_is_no_smaller_budget(tmp_path):
    with_ioh(tmp_path, "A", 0.95), with_ioh(tmp_path, "B", 0.1, budget=15)
    assert compare(tmp_path).control == "B"


def test_sparse_triggers_and_one_name_for_two_folders(tmp_path):
    sparse = with_ioh(
        tmp_path, "x", 0.95, 56, "A", triggers=[ioh.logger.trigger.Each(7)], store_positions=True
    )
    with_ioh(tmp_path, "x", 0.9, 56, "B")
    found = compare(tmp_path)
    assert found.values["A"].tolist() == means({f: [run[6::7] for run in own] for f, own in sparse.items()})
    assert "not every improvement" in " ".join(found.notes)


def test_a_run_that_the_index_skips_is_read_too(tmp_path):
    errors = with_ioh(tmp_path, "A", 0.9)
    path = tmp_path / "A" / "IOHprofiler_f1_Sphere.json"
    index = json.loads(path.read_text())
    del index["scenarios"][0]["runs"][0]
    path.write_text(json.dumps(index))
    assert read_trials(path)[0].final_errors.tolist() == pytest.approx(
        [run.min() for run in errors[1]], abs=1e-10
    )


def test_problems_that_are_maximised(tmp_path):
    for name, ones in (("A", [2, 6, 3]), ("B", [1, 8, 7])):
        logger = ioh.logger.Analyzer(root=str(tmp_path), folder_name=name, algorithm_name=name)
        problem = ioh.get_problem("OneMax", 1, 8, ioh.ProblemClass.PBO)
        problem.attach_logger(logger)
        for count in ones:
            problem([1] * count + [0] * (8 - count))
        problem.reset(), logger.close()
    found = compare(tmp_path)
    assert (found.values.to_dict(), found.control) == ({"A": {"OneMax": 6}, "B": {"OneMax": 8}}, "B")
    assert [ert(trials, 1e-8).value for trials in found.trials] == [math.inf, 2]


def test_every_function_of_bbob_is_known_without_its_suite(tmp_path):
    logger = ioh.logger.Analyzer(root=str(tmp_path), folder_name="A")
    for f in range(1, 25):
        problem = ioh.get_problem(f, 1, 2)
        problem.attach_logger(logger)
        problem([0, 0]), problem.reset()
    logger.close()
    assert [(t.suite, t.function) for t in read_trials(tmp_path)] == [("bbob", f) for f in range(1, 25)]


@pytest.mark.parametrize("suite", ["bbob-noisy", "bbob-constrained", "bbob-biobj"])
def test_other_suites_end_where_their_index_says(suite, tmp_path):
    with chdir(tmp_path):
        observer = cocoex.Observer("bbob" if suite == "bbob-constrained" else suite, "")
        problems = cocoex.Suite(suite, "", "dimensions: 2")  # must outlive its problem
        problem = problems[0]
        problem.observe_with(observer)
        for x in np.random.default_rng(0).uniform(-5, 5, (40, 2)):
            if problem.number_of_constraints:
                problem.constraint(x)
            problem(x)
        problem.free()
    [trials], [index] = read_trials(tmp_path), tmp_path.rglob("*.info")
    assert f"{trials.final_errors[0]:.1e}" == index.read_text().rpartition("|")[2].strip()
    assert (trials.suite, trials.evaluations[0]) == (suite, 80 if suite == "bbob-constrained" else 40)


def test_the_older_forms(write, tmp_path):
    write("funcId = 3, DIM = 5, algId = '(1,4)-ES'\r\n% c\r\nd\\f3.dat, 1:90|2.5e+00, 2", "coco/f3.info")
    write(
        "% function evaluation | noise-free | best\n1 9 9 0\n7 8 2.5 0\n% function\n1 1 1 0\n",
        "coco/d/f3.dat",
    )
    [trials] = read_trials(tmp_path / "coco")
    assert (trials.algorithm, trials.final_errors.tolist(), ert(trials, 10).value) == ("(1,4)-ES", [2.5], 1)
    for name, best in (("A", 5), ("B", 7)):
        write(
            f"suite = 'PBO', funcId = 1, DIM = 9, algId = '{name}'\n%\nf.dat, 1:9|{best}",
            f"ioh/{name}/f.info",
        )
        write(f'"function evaluation" "best-so-far f(x)"\n1 +2e0\n9 {best}\n', f"ioh/{name}/f.dat")
    assert compare(tmp_path / "ioh").ranks.to_dict() == {"B": 1, "A": 2}


@pytest.mark.parametrize("writer", [with_ioh, with_coco])
def test_damaged_folders(writer, tmp_path):
    writer(tmp_path, "A", 0.9)
    data = min(tmp_path.rglob("*.dat"))
    data.with_suffix(".tdat").unlink(missing_ok=True)
    text = data.read_text()
    for content, message in [(text[: len(text) // 3], "fewer than"), (text + "61", "cut short")]:
        data.write_text(content)
        with pytest.raises(InputError, match=message):
            read_trials(tmp_path)
    shutil.rmtree(data.parent)
    with pytest.raises(InputError, match="which is missing"):
        read_trials(tmp_path)
