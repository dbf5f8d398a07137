import math
import pickle

import pytest

from racetune.tuner.expressions import Expression, ExpressionError, assignments, names_in, split_expressions

VARIABLES = {"n": 3, "level": "5", "c": "x", "T": 7, "my-name": 2, "off": None}


def value(text):
    return Expression(text, VARIABLES).value(VARIABLES)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2^3^2", 512.0),
        ("-2^2", -4.0),
        ("2^-1", 0.5),
        ("2*3 %% 2", 2.0),
        ("-7 %% 3", 2.0),
        ("-7 %/% 2", -4.0),
        ("min(-1:2)", -1),
        ("n + 1 %in% c(2)", 3),
        ("!n == 2", True),
        ("TRUE || FALSE && FALSE", True),
        ("off != 1", None),
        ("!off", None),
        ("off & FALSE", False),
        ("off | TRUE", True),
        ("off & TRUE", None),
        ("!(off %in% c(1, 2))", True),
        ("off %in% 1:n", False),
        ("n %in% 1:off", False),
        ('"1" == 1.0', True),
        ('"1.0" == 1', False),
        ('"0.001" == 0.001', True),
        ('"0.0001" %in% c(0.0001)', False),
        ('"100000" == 100000', False),
        ('"100000" == 100000L', True),
        ('"true" == TRUE', False),
        ("level > 10", True),
        ("as.numeric(level) > 10", False),
        ("as.numeric(c)", None),
        ('"a" < "B"', True),
        ("as.integer(-2.7)", -2),
        ("round(2.5) + round(1.234, digits = 1)", 3.2),
        ("max(off, 2, na.rm = TRUE)", 2.0),
        ('c %in% c("x") & T == 7 & !F', True),
        ("`my-name` * 2L", 4),
        ("level %in% 1:1e12", True),
        ("9^9^9", math.inf),
        ("1 / 0", math.inf),
        ("n >\n 2 # a comment", True),
        (r'"a\"\\\u00e9"', 'a"\\é'),
    ],
)
def test_values(text, expected):
    assert value(text) == expected
    assert type(value(text)) is type(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 < 2 < 3", "cannot be chained"),
        ("n<-1", "with a space"),
        ("n = 1", "write =="),
        ("n > 1 and n < 5", "Write &"),
        ("levl == 1", 'Did you mean "level"'),
        ("n == True", 'Did you mean "TRUE"'),
        ("system('ls')", "never run"),
        ("Sys.getenv('HOME')", "not supported"),
        ("(function() 1)()", "never run"),
        ("n == c(1, 2)", "%in%"),
        ("level + 1", "as.numeric"),
        ("level & TRUE", "truth value"),
        ("round(1, 2, 3)", "arguments of round"),
        ("sqrt()", "arguments of sqrt"),
        ("(n > 1", "never closed"),
        ("c == 'x", "never closed"),
        ("c == “x”", "typographic"),
        ("n >", "stops before"),
        ("max(1:n)", "only follow %in%"),
        ("max(1:1e12)", "100,000 values"),
        ("max(c(1:99999, 1:99999))", "50,000 values"),
        ("max(n + 1:9999" + " + 1" * 3000 + ")", "50,000 values"),
        ("(" * 5000 + "1" + ")" * 5000, "nested more than 50"),
        ("-" * 5000 + "1", "nested more than 50"),
        ("2^" * 5000 + "1", "nested more than 50"),
        ("1+" * 10_000 + "1", "20,000 characters"),
    ],
    ids=lambda text: text[:25],
)
def test_refusals(text, message):
    with pytest.raises(ExpressionError, match=message):
        value(text)


def test_long_chains_and_the_deepest_nesting_work():
    assert value("+".join(["n"] * 3000)) == 9000
    assert value("abs(" * 50 + "n" + ")" * 50) == 3


def test_names_leave_out_functions_and_text():
    assert names_in('c(a.b, "z") %in% min(x, -y_1)') == {"a.b", "x", "y_1"}


def test_an_unfinished_expression_continues_on_the_next_line():
    text = "# note\na > 1 &\n  b < 2 # why\n\n(c\n == 1); d\n-e"
    assert list(split_expressions(text)) == [(2, "a > 1 &\n  b < 2"), (5, "(c\n == 1)"), (6, "d"), (7, "-e")]


def test_assignments_with_helpers(tmp_path, monkeypatch):
    monkeypatch.setenv("RUNS", "40")
    text = """.n <- 22*5; a = .n + as.numeric(Sys.getenv("RUNS"))
        b = paste0("f", 1:2, ".txt")
        c = file.path(getwd(), Sys.getenv("NOT_SET_ANYWHERE", unset = "x"))
        d = paste(c("p", "q"), 1e5, sep = "-", collapse = "+")"""
    assert [tuple(found) for found in assignments(text, tmp_path)] == [
        (".n", 110, 1),
        ("a", 150, 1),
        ("b", ("f1.txt", "f2.txt"), 2),
        ("c", f"{tmp_path.as_posix()}/x", 3),
        ("d", "p-1e+05+q-1e+05", 4),
    ]


@pytest.mark.parametrize(
    "step", [".a = paste(.a, .a)", ".a = c(.a, .a)", ".a = paste0(.a, 1:99999)", ".b = 1:99999"]
)
def test_growth_is_stopped(step, tmp_path):
    with pytest.raises(ExpressionError, match="shorter") as caught:
        list(assignments(".a = 'x'\n" + f"{step}\n" * 200, tmp_path))
    assert 1 < caught.value.line < 30


def test_errors_survive_pickling():
    assert pickle.loads(pickle.dumps(ExpressionError("bad", 7))).line == 7
