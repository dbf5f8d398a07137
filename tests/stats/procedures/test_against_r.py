"""The tests that scikit-posthocs computes for us, and Wilcoxon's in R's convention, against R."""

import subprocess

import numpy as np
import pandas as pd
import pytest

from racetune import compare
from racetune.stats.pairwise import wilcoxon
from support import program

# Base R has neither Conover's nor Dunn's test, but its linear models give both: Conover's t is that of a
# two-way analysis of the ranks, and Dunn's z is a one-way t with the variance of all ranks.
FUNCTIONS = """
show <- function(...) cat(sprintf("%.17g", c(...)), "\\n")
each_pair <- function(k, f) apply(combn(k, 2), 2, function(pair) f(pair[1], pair[2]))
conover <- function(x) {
  ranks <- c(t(apply(x, 1, rank)))
  fits <- each_pair(ncol(x), function(a, b) {
    algorithm <- relevel(factor(col(x)), a)
    coef(summary(lm(ranks ~ algorithm + factor(row(x)))))[paste0("algorithm", b), 3:4]
  })
  show(abs(fits[1, ]), fits[2, ], p.adjust(fits[2, ], "holm"))
}
nemenyi <- function(x) {
  k <- ncol(x)
  means <- rowMeans(apply(x, 1, rank)) / sqrt(k * (k + 1) / (12 * nrow(x)))
  show(each_pair(k, function(a, b) ptukey(abs(means[a] - means[b]), k, Inf, lower.tail = FALSE)))
}
dunn <- function(samples) {
  ranks <- rank(unlist(samples))
  z <- each_pair(length(samples), function(a, b) {
    fit <- summary(lm(ranks ~ relevel(factor(rep(seq_along(samples), lengths(samples))), a)))
    abs(coef(fit)[b, 3]) * fit$sigma / sd(ranks)
  })
  test <- kruskal.test(samples)
  show(test$statistic, test$p.value, z, 2 * pnorm(-z), p.adjust(2 * pnorm(-z), "holm"))
}
signed <- function(a, b) {
  test <- suppressWarnings(wilcox.test(b, a, paired = TRUE))
  show(test$statistic, test$p.value)
}
"""


def in_r(calls):
    done = subprocess.run(
        [program("Rscript"), "-"], input=FUNCTIONS + "\n".join(calls), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return [list(map(float, line.split())) for line in done.stdout.splitlines()]


def vector(values):
    """In hexadecimal, which R reads exactly."""
    return "c(" + ",\n".join(float(value).hex() for value in np.ravel(values)) + ")"


def tables(count):
    """With many, few or no ties."""
    generator = np.random.default_rng(6)
    for i in range(count):
        n, k = generator.integers(5, 25), generator.integers(3, 7)
        yield generator.normal(np.arange(k) / 2, size=(n, k)).round([0, 1, 6][i % 3]) + 0.5


def across_problems(values, **options):
    return compare(pd.DataFrame(values).add_prefix("A").add_prefix("P", axis=0), **options).to_dict()


def on_one_problem(samples):
    rows = [("F1", f"A{j}", run, value) for j, runs in enumerate(samples) for run, value in enumerate(runs)]
    return compare(pd.DataFrame(rows, columns=["problem", "algorithm", "run", "error"])).to_dict()


def columns(pairs, *keys):
    pairs = sorted(pairs, key=lambda pair: sorted([pair["a"], pair["b"]]))
    return [pair[key] for key in keys for pair in pairs]


def test_conover_and_nemenyi():
    cases = list(tables(9))
    answers = in_r(f"x <- matrix({vector(x.T)}, {len(x)}); conover(x); nemenyi(x)" for x in cases)
    for values, conover, nemenyi in zip(cases, answers[::2], answers[1::2], strict=True):
        found = across_problems(values, all_pairs="conover")["all_pairs"]
        assert columns(found, "t", "p", "p_adjusted") == pytest.approx(conover)
        found = across_problems(values, all_pairs="nemenyi")["all_pairs"]
        assert columns(found, "p_adjusted") == pytest.approx(nemenyi, rel=1e-5, abs=1e-11)


def test_kruskal_wallis_and_dunn():
    cases = [[column[j % 3 :] for j, column in enumerate(values.T)] for values in tables(9)]
    answers = in_r(f"dunn(list({', '.join(map(vector, samples))}))" for samples in cases)
    for samples, expected in zip(cases, answers, strict=True):
        found = on_one_problem(samples)
        [test] = found["kruskal_wallis"]
        pairs = columns(found["dunn"], "z", "p", "p_adjusted")
        assert [test["statistic"], test["p"], *pairs] == pytest.approx(expected)


def test_values_of_pmcmrplus():
    """From frdAllPairsConoverTest and kwAllPairsDunnTest of PMCMRplus 1.9.12, with Holm's adjustment."""
    table = [[3, 5, 5, 9], [1, 4, 2, 6], [7, 6, 8, 8], [2, 2, 3, 7], [4, 9, 6, 5], [1, 3, 8, 9], [5, 7, 6, 7]]
    assert columns(across_problems(table, all_pairs="conover")["all_pairs"], "p_adjusted") == pytest.approx(
        [0.04510410981, 0.0202136693, 0.0003821627098, 0.6436925457, 0.09073587597, 0.1522855768]
    )
    samples = [[1, 2, 2, 3, 5, 1], [2, 4, 4, 6, 7], [5, 7, 8, 9, 9, 6, 12], [3, 9, 11, 4]]
    assert columns(on_one_problem(samples)["dunn"], "p_adjusted") == pytest.approx(
        [0.5107077667, 0.005315960501, 0.1509745159, 0.327135363, 0.7931693492, 0.7931693492]
    )


def test_wilcoxon_in_the_convention_of_r():
    generator = np.random.default_rng(8)
    cases = [
        generator.normal([[0.0], [0.4]], size=(2, n)).round(decimals)
        for n in (4, 7, 13, 14, 30, 49, 50, 51, 120)
        for decimals in (0, 1, 2, 9)
    ]
    cases.append(np.array([[0, 0, 0, 0, 0], [0, 1, -1, 2, -2]]))
    answers = in_r(f"signed({vector(a)}, {vector(b)})" for a, b in cases)
    for (a, b), expected in zip(cases, answers, strict=True):
        found = wilcoxon(a, b, convention="r")
        assert [found.r_plus, found.p] == pytest.approx(expected)
