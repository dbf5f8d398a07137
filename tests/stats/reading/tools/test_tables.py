"""Tables by milestone, and those of jMetal, aeon, tsml-eval and ASlib."""

import math

import pandas as pd
import pytest

from racetune import InputError, compare


def values(source, **options):
    return compare(source, **options).values.to_dict("list")


def by_milestone(scale, word="milestone", last=100):
    rows = [(last, 1, 2), (1, 50, 60), (10, 5, 6)]
    return f"{word},F01,F02\n" + "".join(f"{at},{a * scale},{b * scale}\n" for at, a, b in rows)


@pytest.mark.parametrize("word", ["milestone", "FEs", "Meilenstein"])
@pytest.mark.parametrize("name", ["{}.csv", "{}_D10.csv", "resultados_{}/tabla_10.csv"])
def test_the_last_milestone_or_a_chosen_one(word, name, write):
    files = [write(by_milestone(scale, word), name.format(a)) for a, scale in (("A", 1), ("B", 2))]
    assert values(files) == {"A": [1, 2], "B": [2, 4]}
    assert values(files, value_column="10") == {"A": [5, 6], "B": [10, 12]}
    with pytest.raises(InputError, match="Choose from: 1, 10, 100"):
        compare(files, value_column="7")


def test_a_column_of_means_beside_the_milestones_is_no_function(write):
    files = [write(f"milestone,F1,F2,Mean\n1,8,8,8\n100,{x},2,9\n", f"{a}.csv") for a, x in ("A1", "B3")]
    assert values(files) == {"A": [1, 2], "B": [3, 2]}


def test_different_last_milestones_are_not_mixed(write):
    files = [write(by_milestone(1), "A.csv"), write(by_milestone(2, last=50), "B.csv")]
    with pytest.raises(InputError, match=r"milestone 50 but .* at 100\. Give --value-column 10 "):
        compare(files)
    assert values(files, value_column="10")["B"] == [10, 12]
    assert values(files, value_column="final")["B"] == [2, 4]


def test_sheets_are_algorithms_or_dimensions_but_never_statistics(tmp_path):
    def book(name, sheets):
        with pd.ExcelWriter(tmp_path / name) as writer:
            for scale, title in enumerate(sheets, 1):
                frame = pd.DataFrame({"milestone": [1, 100], "F1": [9, scale], "F2": [9, 2 * scale]})
                frame.to_excel(writer, sheet_name=title)
        return tmp_path / name

    assert values(book("all.xlsx", ["A", "B"])) == {"A": [1, 2], "B": [2, 4]}
    found = compare([book(f"{name}.xlsx", ["D10", "D30"]) for name in "AB"], by="dim")
    assert found.groups["30"].values.to_dict("list") == {"A": [2, 4], "B": [2, 4]}
    with pytest.raises(InputError, match='--sheet "mean"'):
        compare(book("A.xlsx", ["mean", "std"]))


def test_runs_appended_by_milestone(write, tmp_path):
    for a, shift in (("A", 0), ("B", 1)):
        for f in (1, 2):
            rows = "".join(f"{f},10,1,99\n{f},10,100,{f + shift + run}\n" for run in (0, 2))
            write("funcid,dim,milestone,error\n" + rows, f"results_{a}/results_{f}_10.txt")
    write(by_milestone(7), "results_A/results_cec2017_10.csv")
    assert values(tmp_path) == {"A": [2, 3], "B": [3, 4]}


def test_algorithms_in_rows_are_no_milestones(write):
    path = write("size,F1,F2\n10,5,6\n20,1,2\n", "r.csv")
    assert values(path, algorithm_column="size") == {"10": [5, 6], "20": [1, 2]}


JMETAL = "Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue\n" + "".join(
    f"{a},ZDT{p},{indicator},{run},{base + shift + p + run}\n"
    for indicator, base in (("IGD", 0), ("IGD+", 10), ("HV", 20))
    for shift, a in enumerate("AB")
    for p in (1, 2)
    for run in (0, 1)
)


def test_one_of_jmetals_indicators(write, tmp_path):
    write(JMETAL, "study/QualityIndicatorSummary.csv"), write("1,2\n", "study/data/A/ZDT1/FUN0.csv")
    with pytest.raises(InputError, match=r'IGD, IGD\+ and HV.*--value-column "IGD"; .*"HV" --maximize'):
        compare(tmp_path)
    assert values(tmp_path, value_column="igd+") == {"A": [11.5, 12.5], "B": [12.5, 13.5]}
    assert compare(tmp_path, value_column="HV", maximize=True).control == "B"
    retyped = write(JMETAL.replace("IGD+", "igd+", 1).replace("\n", ",x\n"), "retyped.csv")
    assert values(retyped, value_column="IGD+")["A"] == [11.5, 12.5]
    german = "Study 1\n" + "".join(JMETAL.splitlines(keepends=True)[:9]).replace(",", ";")
    assert values(write(german, "summary.csv"))["A"] == [1.5, 2.5]


@pytest.mark.parametrize(
    ("name", "corner"),
    [("{m}/all_resamples/{a}_{m}.csv", "Resamples:"), ("{m}/{a}_TESTFOLDS.csv", "folds:")],
)
def test_files_of_resamples(name, corner, write, tmp_path):
    for a, x in (("1NN_DTW", 0.5), ("HC2", 0.75)):
        for m, shift in (("accuracy", 0), ("logloss", 1)):
            write(f"{corner},0,1\nAdiac,{x + shift},{shift}\nBeef,1,1\n", name.format(a=a, m=m))
    with pytest.raises(InputError, match="accuracy and logloss"):
        compare(tmp_path)
    assert values(tmp_path, value_column="logloss") == {"1NN_DTW": [1.25, 1], "HC2": [1.375, 1]}
    found = compare(tmp_path / "accuracy")
    assert found.values["HC2"].tolist() == [0.375, 1]
    assert "--maximize" in " ".join(found.notes + found.warnings)


def test_unknown_measures_of_resamples_are_not_pooled(write):
    files = [write("Resamples:,0\nAdiac,1\n", f"{a}_{m}.csv") for a in "AB" for m in ("brier", "kappa")]
    with pytest.raises(InputError, match="brier and kappa"):
        compare(files)


def test_experiments_of_tsml_eval(write, tmp_path):
    for a, unit, score in (("A", "SECONDS", 0.5), ("B", "MILLISECONDS", 0.75)):
        for split, resample in (("test", 0), ("test", 1), ("train", 0)):
            text = f"Beef,Rocket,{split.upper()},{resample},{unit},\n{{'k': 1}}\n"
            text += f"{score * resample},2,1,-1,-1,2,,-1,-1\n0,0,,1.0,0.0\n"
            write(text, f"{a}/Predictions/Beef/{split}Resample{resample}.csv")
    assert values(tmp_path, maximize=True) == {"A": [0.25], "B": [0.375]}
    assert values(tmp_path, value_column="fit_time") == {"A": [2], "B": [0.002]}


ARFF = """% runs
@relation 'a scenario'
@attribute instance_id string
@attribute repetition numeric
@attribute algorithm {A, 'B 2'}
@attribute PAR10 numeric
@attribute 'solved clauses' numeric
@attribute runstatus {ok, timeout, memout, crash}
@data
'it\\'s, 1', 1, A, 5.0, 24, ok
"it's, 1", 1, 'B 2', 0.1, ?, crash
% the "hard one
7, 1, A, 900, 20, timeout
7, 1, 'B 2', 880, 10, ok
"""
YAML = """performance_measures:
    - PAR10
    - solved clauses
maximize:
    - false
    - true
performance_type:
    - runtime
    - solution_quality
algorithm_cutoff_time: 900
algorithm_cutoff_memory: '?'
"""
OLDER = """performance_measures: PAR10, solved clauses
maximize: false, true
performance_type: runtime, solution_quality
algorithm_cutoff_time: 900
algorithm_cutoff_memory: ?
"""


@pytest.mark.parametrize("description", [YAML, OLDER, YAML.replace("\n", "\r\n").encode("utf-16")])
def test_a_scenario_with_failed_runs(description, write, tmp_path):
    write(ARFF, "algorithm_runs.arff"), write(description, "description.txt")
    found = compare(tmp_path)
    assert found.values.to_dict() == {"A": {"it's, 1": 5, "7": 9000}, "B 2": {"it's, 1": 9000, "7": 880}}
    assert "Each counts as 9000" in " ".join(found.notes)
    quality = compare(tmp_path, value_column="solved clauses")
    assert quality.values["B 2"].tolist() == [-math.inf, 10]
    assert quality.ranks.to_dict() == {"A": 1, "B 2": 2}
    with pytest.raises(InputError, match="Leave out --maximize"):
        compare(tmp_path, maximize=True)


def test_a_scenario_without_its_description(write):
    path = write(ARFF, "runs.arff")
    with pytest.raises(InputError, match='--value-column "PAR10"'):
        compare(path)
    assert values(path, value_column="PAR10") == {"A": [5, 900], "B 2": [900, 880]}
    crashes = write(ARFF.replace("20, timeout", "20, memout"), "runs.arff")
    assert values(crashes, value_column="PAR10") == {"A": [5, math.inf], "B 2": [math.inf, 880]}


def test_other_arff_files_are_tables(write):
    head = "@RELATION r\n@ATTRIBUTE dataset STRING\n@ATTRIBUTE DE REAL\n@ATTRIBUTE ES REAL\n@DATA\n"
    assert values(write(head + "x,1.5,2\ny,3,4\n", "r.arff")) == {"DE": [1.5, 3], "ES": [2, 4]}
    for rows, message in (
        ("x,1,2\ny,3\n", "row 7: there must be 3"),
        ("{0 x, 1 2}\n", "sparse"),
        ("", "below"),
    ):
        with pytest.raises(InputError, match=message):
            compare(write(head + rows, "r.arff"))
