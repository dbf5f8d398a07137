"""R itself judges random expressions."""

import math
import os
import random
import subprocess

import pytest

from racetune.tuner.expressions import Expression, ExpressionError, as_text
from support import program

VARIABLES = {"i": 7, "big": 100000, "x": 0.25, "word": "abc", "level": "10", "tiny": "0.0001", "off": None}
IN_R = 'i = 7L; big = 100000L; x = 0.25; word = "abc"; level = "10"; tiny = "0.0001"; off = NA'
NUMBERS = ["0", "1", "2", "3L", "10", "0.5", "1e-4", "1e5", "TRUE", "FALSE", "NA", "i", "x", "off"]
TEXTS = ['"10"', "'5'", '"abc"', '"1e+05"', '"TRUE"', '"0.25"', "word", "level", "tiny", "big"]
OPERATORS = ["+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", "<=", ">", ">=", "&", "|"]
FUNCTIONS = ["abs", "floor", "ceiling", "trunc", "round", "sqrt", "exp", "log", "is.na", "as.integer"]
JUDGE = """
for (line in readLines("expressions.txt")) {
  v <- tryCatch(suppressWarnings(eval(parse(text = line))), error = function(e) NULL)
  cat(if (is.null(v)) "error" else if (is.na(v)) "NA" else if (is.character(v)) paste("text", v)
      else if (is.logical(v)) v else sprintf("%.17g", as.numeric(v)), "\\n")
}"""


def ask_r(texts, folder):
    (folder / "expressions.txt").write_text("\n".join(texts) + "\n")
    (folder / "judge.R").write_text(IN_R + JUDGE)
    done = subprocess.run(
        [program("Rscript"), "judge.R"],
        cwd=folder,
        env=os.environ | {"LC_ALL": "C"},
        capture_output=True,
        text=True,
        check=True,
    )
    return [line.strip() for line in done.stdout.splitlines()]


def random_expression(rng, depth):
    def inner():
        return random_expression(rng, depth - 1)

    def leaf():
        return rng.choice(NUMBERS + TEXTS)

    if depth == 0:
        return rng.choice(NUMBERS)
    forms = [
        *[lambda: f"{inner()} {rng.choice(OPERATORS)} {inner()}"] * 4,
        lambda: f"({inner()})",
        lambda: f"{rng.choice('-+!')}{inner()}",
        lambda: f"{rng.choice(FUNCTIONS)}({inner()})",
        lambda: f"{rng.choice(['min', 'max'])}({inner()}, {inner()})",
        lambda: f"({leaf()} {rng.choice(['==', '!='])} {leaf()})",
        lambda: f"({rng.choice(['level', 'tiny', 'word'])} {rng.choice(['<', '>='])} {rng.randrange(20)})",
        lambda: f"{leaf()} %in% c({leaf()}, {leaf()})",
        lambda: f"({leaf()} %in% {rng.randint(-2, 12)}:{rng.choice(['i', '1', '10', 'x'])})",
        lambda: f"as.numeric({leaf()})",
    ]
    return rng.choice(forms)()


def agrees(text, answer):
    try:
        ours = Expression(text, VARIABLES).value(VARIABLES)
    except ExpressionError:
        return answer == "error"
    if ours is None or ours != ours:
        return answer == "NA"
    if isinstance(ours, bool):
        return answer == str(ours).upper()
    if isinstance(ours, str):
        return answer == f"text {ours}"
    return answer not in ("NA", "error", "TRUE", "FALSE") and ours == pytest.approx(float(answer), rel=1e-9)


def test_random_expressions_give_what_r_gives(tmp_path):
    rng = random.Random(1)
    texts = [random_expression(rng, rng.randint(1, 3)) for _ in range(4000)]
    answers = ask_r(texts, tmp_path)
    assert {"TRUE", "FALSE", "NA", "error"} < set(answers)
    assert [pair for pair in zip(texts, answers, strict=True) if not agrees(*pair)] == []


def test_numbers_become_the_text_that_r_makes(tmp_path):
    rng = random.Random(2)
    numbers = [float(f"{rng.randint(-(10**n), 10**n)}e{e}") for n in range(1, 9) for e in range(-14, 7)]
    numbers += [10.0**e for e in range(-20, 21)] + [1 / 3, 0.1 + 0.2, math.pi * 1e5, 1e-300]
    answers = ask_r([f"as.character({number!r})" for number in numbers], tmp_path)
    assert [f"text {as_text(number)}" for number in numbers] == answers
