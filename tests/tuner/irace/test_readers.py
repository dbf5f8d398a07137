import subprocess

import pytest

from racetune import Categorical, InputError, Integer, Ordinal, Real, Space
from racetune.tuner.irace import argument_text, read_configurations, read_instances, split_words
from support import program

PARAMETERS = """# name switch type values
method  "--"        c      (anneal, tabu, "plain, déscent")
start   "--start="  r,log  (0.01, 100)     | method == "anneal" # why
size\t"-n "\ti\t(2, 2e2)
keep    "-k "       i      (1, min(size - 1, 9)) | method %in% c("anneal", "tabu") || FALSE
[global]
digits = 3
[forbidden]
method == "tabu" & size < 10"""
SPACE = Space(
    [
        Categorical("method", ["anneal", "tabu", "plain, déscent"], switch="--"),
        Real("start", 0.01, 100, log=True, digits=3, switch="--start=", condition='method == "anneal"'),
        Integer("size", 2, 200, switch="-n "),
        Integer(
            "keep", 1, "min(size - 1, 9)", switch="-k ", condition='method %in% c("anneal", "tabu") || FALSE'
        ),
    ],
    ['method == "tabu" & size < 10'],
)


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.txt", encoding="utf-8"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_parameters_in_any_encoding(write, caplog, encoding, newline):
    assert Space.from_irace(write(PARAMETERS.replace("\n", newline), encoding=encoding)) == SPACE
    assert ("was read as cp1252" in caplog.text) == (encoding == "cp1252")


DOMAINS = {
    '("", "a,b", c d)': ["", "a,b", "c d"],
    "(a , b,c, )": ["a ", "b", "c"],
    "( 'a', f(x) )": ["'a'", "f(x)"],
    '("x1" ,"x2")': ["x1", "x2"],
}


@pytest.mark.parametrize(("domain", "values"), [*DOMAINS.items(), ('("#1", "a|b") # note', ["#1", "a|b"])])
def test_values(write, domain, values):
    assert Space.from_irace(write(f'p "" o {domain}'))["p"] == Ordinal("p", values, switch="")


def test_irace_reads_those_values_alike(write):
    file = write("".join(f'p{i} "" c {domain}\n' for i, domain in enumerate(DOMAINS)))
    script = 'for (d in irace::readParameters(commandArgs(TRUE))$domain) writeLines(paste(d, collapse = "/"))'
    done = subprocess.run(
        [program("Rscript"), "-e", script, file], capture_output=True, text=True, check=True
    )
    assert done.stdout.splitlines() == ["/".join(values) for values in DOMAINS.values()]


@pytest.mark.parametrize(
    ("domain", "warning"), [("(a , b)", "blank before"), ("('a', 'b')", "double quotes")]
)
def test_odd_values_get_a_warning(write, caplog, domain, warning):
    Space.from_irace(write(f'p "-p " c {domain}'))
    assert warning in caplog.text


def test_digits(write, caplog):
    file = write('p "" r (0.00001, 1)')
    assert Space.from_irace(file)["p"].from_unit(0) == 0.00001
    assert not caplog.messages
    assert Space.from_irace(file, digits=2)["p"].from_unit(0) == 0.01
    assert "never reaches" in caplog.text
    assert Space.from_irace(write(PARAMETERS), digits=2)["start"].digits == 3


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ('b-c "" i (1, 2)', "not a name"),
        ("b --b i (1, 2)", "needs a switch"),
        ('b "" int (1, 2)', "needs a type"),
        ('b "" c,log (1, 2)', "needs a type"),
        ('b "" i 1, 2', "in parentheses"),
        ('b "" i (1, 2) a > 1', "in parentheses"),
        ('b "" c (x, y) a %in% c(1, 2)', "before a condition"),
        ('b "" c (x, y) (a > 1)', "before a condition"),
        ('b "" i (1, 2) |', "no condition"),
        ('b "" r (0,5, 1,5)', "two bounds"),
        ('b "" r (1.0, 0.01)', "lower bound comes first"),
        ('b "" i (3, 3)', r"write c \(3\)"),
        ('b "" c ("x" "y")', "one comma"),
        ('b "" c (x,,y)', "one comma"),
        ('b "" c ("x, y)', "never closed"),
        ('b "" c ()', "from 1 to"),
        ('a "" c (x)', "more than once"),
        ('b "" i (1, 2) | alpha > 1', '"alpha" is not defined'),
        ('b "" i (1, b)', "cycle"),
        ("[forbiden]", r'Did you mean "\[forbidden\]"'),
        ("[forbidden]\na >", "stops before"),
        ("[global]\nseed = 3", "only digits"),
        ("[global]\ndigits = 16", "from 1 to 15, not 16\\.$"),
    ],
)
def test_faults_in_parameters_give_the_line(write, lines, message):
    with pytest.raises(InputError, match=message) as caught:
        Space.from_irace(write(f'a "" i (1, 5)\n\n{lines}\n'))
    assert f"file.txt, line {3 + lines.count(chr(10))}: " in str(caught.value)


def test_forbidden_file(write):
    parameters = write(PARAMETERS)
    space = Space.from_irace(parameters, forbidden_file=write("# no\nsize > 100 &&\n keep == 1 # x", "f.txt"))
    assert [space.forbids({"size": 101, **keep}) for keep in ({"keep": 1}, {"keep": 2}, {})] == [
        True,
        False,
        False,
    ]
    assert Space.from_irace(parameters, forbidden_file=write("# only a comment", "f.txt")) == SPACE
    for text in ("size > 1\nsizes > 1", "size > 1\nmethod", "size > 1\nsize = 1", "size > 1\nsize >\n\n"):
        with pytest.raises(InputError, match=r"f\.txt, line 2: "):
            Space.from_irace(parameters, forbidden_file=write(text, "f.txt"))


def test_configurations(write):
    text = "size method\tkeep start # note\nA 1e1 anneal 3 0.12345\n\nB 5 'plain, déscent' '' <NA> # it's\n"
    assert read_configurations(write(text), SPACE) == [
        {"method": "anneal", "start": 0.123, "size": 10, "keep": 3},
        {"method": "plain, déscent", "size": 5},
    ]


def test_configurations_with_na_as_a_category_and_a_fixed_parameter_left_out(write):
    space = Space([Categorical("a", ["NA", ""]), Categorical("b", ["1"])])
    assert read_configurations(write('a\nNA\n""'), space) == [{"a": "NA", "b": "1"}, {"a": "", "b": "1"}]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("method start size keap\n1", 'line 1: .*Did you mean "keep"'),
        ("method,start,size,keep\n1", "line 1: .*blanks or tabs"),
        ("method start size\n1", 'line 1: There is no column for "keep"'),
        ("method start size size keep\n1", "line 1: There are 2 columns"),
        ("method start size keep\ntabu 20 1", "line 2: The row has 3 fields"),
        ("method start size keep\ntabu 1 20 1", 'line 2: "start" .* inactive'),
        ("method start size keep\ntabu NA 20 NA", 'line 2: "keep" is active'),
        ("method start size keep\ntabu NA 5 5", 'line 2: "keep" .* from 1 to 4'),
        ('method start size keep\n"tabu NA 5 1', "line 2: A quote"),
        ("method start size keep\ntabu NA 20 1\ntabu NA 20.0 1", "line 3: .*repeats line 2"),
    ],
)
def test_faults_in_configurations_give_the_line(write, text, message):
    with pytest.raises(InputError, match=message):
        read_configurations(write(text), SPACE)


def test_instances_in_a_folder(write, tmp_path):
    for name in ("b c.tsp", "a/z.tsp", ".hidden", ".git/x"):
        write("", f"my set/{name}")
    folder = tmp_path / "my set"
    (folder / "a" / "loop").symlink_to(folder)
    expected = [((folder / name).as_posix(),) for name in ("a/z.tsp", "b c.tsp")]
    assert [instance.words for instance in read_instances(folder)] == expected


def test_instances_in_a_file(write, tmp_path):
    file = write('# list\n  a --opt 3 # note\n\n"b c"\n/abs\no\'brien')
    assert [i.words for i in read_instances(file=file)] == [
        ("a", "--opt", "3"),
        ("b c",),
        ("/abs",),
        ("o'brien",),
    ]
    folder = (tmp_path / "my set").as_posix()
    first, _, third, _ = read_instances(folder, file)
    assert (first.words, third.text) == ((f"{folder}/a", "--opt", "3"), f"{folder}//abs")


def test_no_instances(write, tmp_path):
    with pytest.raises(InputError, match="holds no files"):
        read_instances(tmp_path)
    with pytest.raises(InputError, match="cannot be read"):
        read_instances(tmp_path / "absent")
    with pytest.raises(InputError, match="lists no instances"):
        read_instances(file=write("# nothing"))


def test_argument_text():
    config = {"keep": 100000, "size": 2.0, "start": 1e-5 / 3, "method": "very low"}
    assert argument_text(SPACE, config) == "--very low --start=0.00000333333333333333 -n 2 -k 100000"


def test_words_are_those_of_the_shell():
    text = r"""a  "b c" 'd "e' f\ g --x="" "" h#i "j\"k" é"""
    done = subprocess.run(
        [program("sh"), "-c", f"printf '%s\\n' {text}"], capture_output=True, encoding="utf-8"
    )
    assert split_words(text) == done.stdout.splitlines()
    assert split_words("$HOME; *") == ["$HOME;", "*"]
    with pytest.raises(InputError, match="never closed"):
        split_words("it's")
