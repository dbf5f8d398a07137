"""Values from R and scmamp, and the tables of Lacroix, Molina and Herrera (2014)."""

import json

import pandas as pd
import pytest

from racetune import compare
from racetune.stats.pairwise import normal_p, sign_test, signed_rank_p, wilcoxon
from racetune.stats.procedures.adjustments import CONTROL_METHODS, adjust
from racetune.stats.procedures.estimates import bayesian_signed_rank
from support import reference


def near(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-12)


def golden(name):
    return json.loads(reference(f"data/stats/{name}.json").read_text())


def paper(name):
    return reference(f"data/papers/lacroix2014_{name}.csv")


@pytest.fixture(params=["garcia_2010", "garcia_herrera_2008", "lacroix2014_B14_cec2005_d10"])
def expected(request):
    return golden(request.param)


def analyse(expected, **options):
    return compare(reference(f"data/stats/{expected['input']}"), maximize=expected["maximize"], **options)


@pytest.mark.parametrize("test", ["friedman", "aligned_friedman", "quade"])
def test_omnibus_and_posthoc_tests(expected, test):
    found = analyse(expected, test=test, posthoc="all", control=expected["control"]).to_dict()
    for key in (test, "iman_davenport"):
        assert [found[key]["statistic"], found[key]["p"]] == near(
            [expected[key]["statistic"], expected[key]["p"]]
        )
    assert found[test].get("ranks", found["ranks"]) == near(expected[test]["mean_ranks"])
    posthoc = expected[test]["control_posthoc"]
    assert {row["algorithm"]: row["p"] for row in found["posthoc"]} == near(posthoc["unadjusted"])
    for method in CONTROL_METHODS:
        adjusted = {row["algorithm"]: row["adjusted"][method] for row in found["posthoc"]}
        assert adjusted == near(posthoc[method.replace("-", "_")])


@pytest.mark.parametrize("test", ["friedman", "quade"])
def test_tie_correction(expected, test):
    found = analyse(expected, test=test, tie_correction=True).to_dict()[test]
    assert {key: found[key] for key in ("statistic", "p")} == near(expected[f"{test}_tie_corrected"])


def test_all_pairs_contrasts_and_critical_differences(expected):
    methods = ["nemenyi", "nemenyi-bonferroni", "holm", "shaffer", "bergmann-hommel"]
    comparison = analyse(expected, all_pairs=methods, contrasts=True, posthoc="bonferroni-dunn")
    found = comparison.to_dict()
    assert found["control"] == expected["control"]
    pairs = {frozenset((row["a"], row["b"])): row for row in found["all_pairs"]}
    for row in expected["all_pairs"]:
        ours = pairs.pop(frozenset((row["a"], row["b"])))
        keys = [
            "z",
            "unadjusted",
            "nemenyi_range",
            "nemenyi_bonferroni",
            "holm",
            "shaffer",
            "bergmann_hommel",
        ]
        assert [ours["z"], ours["p"], *ours["adjusted"].values()] == near([row[key] for key in keys])
    assert not pairs
    for name, row in expected["contrast_estimation"].items():
        assert found["contrasts"][name] == near(row)
    widths = expected["critical_difference_alpha_0.05"]
    assert found["critical_difference"]["nemenyi"] == near(widths["nemenyi"])
    assert f"{widths['bonferroni_dunn']:.3f}" in comparison.tables["posthoc"].note


def test_pairwise_tests(expected):
    losses = analyse(expected).values * (-1 if expected["maximize"] else 1)
    for row in expected["pairwise"]:
        a, b = losses[row["a"]], losses[row["b"]]
        signed, sign = wilcoxon(a, b), sign_test(a, b)
        assert (signed.n, signed.r_plus, signed.r_minus) == (row["n"], row["r_plus"], row["r_minus"])
        assert signed.p == near(row["p_exact"])
        assert signed_rank_p(min(signed.r_plus, signed.r_minus), signed.n, exact_below=0)[0] == near(
            row["p_normal"]
        )
        assert (sign.wins, sign.ties, sign.losses) == (row["wins"], row["ties"], row["losses"])
        assert sign.p == near(row["sign_p_split_ties"])
        assert sign_test(a, b, split_ties=False).p == near(row["sign_p_drop_ties"])


@pytest.mark.parametrize("method", CONTROL_METHODS)
def test_adjusted_p_values(method):
    for case in golden("p_adjust"):
        assert adjust(case["p"], method).tolist() == near(case[method.replace("-", "_")])


def test_rank_sums():
    found = compare(reference("data/stats/ranksum_runs.csv"), control="A", per_problem=True).to_dict()
    rows = [row for row in found["per_problem"] if row["algorithm"] == "B"]
    for ours, row in zip(rows, golden("ranksum_runs"), strict=True):
        assert (ours["problem"], ours["mark"]) == (row["function"], row["sign"])
        assert [ours["u"], ours["p"], ours["a12"]] == near(
            [row["u_a_greater"], row["p"], row["a12_a_better"]]
        )
    assert found["marks"] == {"B": {"+": 2, "=": 2, "-": 1}}


def test_bayesian_signed_rank():
    table = pd.read_csv(reference("data/stats/garcia_herrera_2008.csv"))
    found = bayesian_signed_rank(-table["C4.5"], -table["NaiveBayes"], 0.01025)
    assert found == pytest.approx((0.748, 0.001, 0.251), abs=0.01)


@pytest.mark.parametrize(("convention", "prefix"), [("standard", ""), ("lacroix2014", "compat_")])
def test_tables_6_9_and_10(convention, prefix):
    options = {"control": "RMA-LSCh-CMA", "wilcoxon": convention}
    cec = compare([paper(f"B{14 + i}_cec2005_d{d}") for i, d in enumerate((10, 30, 50))], by="dim", **options)
    blocks = {**cec.groups, "all": cec, "100": compare(paper("C17_soco2011_d100"), **options)}
    rows = pd.read_csv(paper("wilcoxon_recomputed"), dtype={"dim": str}).to_dict("records")
    assert len(rows) == 20
    for row in rows:
        ours = blocks[row["dim"]].wilcoxon.set_index("b").loc[row["versus"]]
        assert (ours.zeros, ours.n, ours.r_plus) == (row["zeros"], row["n"], row["r_plus"])
        assert ours.r_minus == row[f"{prefix}r_minus"]
        if prefix or ours.p < 0.2:  # above, the recomputed column has the paper's normal p
            assert ours.p == near(row[f"{prefix}p"])
        else:
            assert signed_rank_p(min(ours.r_plus, ours.r_minus), ours.n, exact_below=0.2)[0] == near(row["p"])
        assert row["table"] == 6 or (ours.p < 0.05) == (row["published_p"] < 0.05)


@pytest.mark.parametrize(
    ("name", "sums", "chi_squared", "f", "p"),
    [
        ("A11_cec2005_d10", [47, 50.5, 52.5], 0.62, 0.30134, 0.7412),
        ("A12_cec2005_d30", [61.5, 43.5, 45], 7.98, 4.55783, 0.0154),
        ("A13_cec2005_d50", [55, 49, 46], 1.68, 0.83444, 0.4403),
    ],
)
def test_table_3(name, sums, chi_squared, f, p):
    found = compare(paper(name))
    assert (25 * found.ranks[["ND10", "ND50", "ND100"]]).tolist() == near(sums)
    assert found.friedman.statistic == near(chi_squared)
    assert (round(found.iman_davenport.statistic, 5), round(found.iman_davenport.p, 4)) == (f, p)


def test_table_4():
    found = compare(paper("A12_cec2005_d30"))
    assert found.control == "ND50"
    assert found.posthoc.z.tolist() == pytest.approx([2.5456, 0.2121], abs=5e-5)
    assert found.posthoc.p.tolist() == near([normal_p(z) for z in found.posthoc.z])
    assert [[cell.text for cell in row] for row in found.tables["posthoc"].rows] == [
        ["ND10", "2.546", "0.0109", "0.025", "0.0218", "control better"],
        ["ND100", "0.212", "0.832", "0.05", "0.832", "not significant"],
    ]
