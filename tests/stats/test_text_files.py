import pytest

from racetune import InputError
from racetune.stats import text_files
from racetune.stats.text_files import read_text, write_text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        *(
            ("größe,α\n1,2\n", name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("función,Müller,0.5 ± 0.1 €\n", "cp1252"),
        ("функция,генетический алгоритм,рой частиц\n", "cp1251"),
    ],
)
def test_encodings_and_newlines(text, encoding, write):
    assert read_text(write(text.replace("\n", "\r\n").encode(encoding))) == text


def test_a_named_encoding_wins(write):
    assert read_text(write("Dvořák".encode("cp1250")), "cp1250") == "Dvořák"


def test_files_that_cannot_be_read(write, tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_BYTES", 100)
    for path, message in [
        (tmp_path / "absent", "no such file"),
        (tmp_path, "is a folder"),
        (write(bytes(range(90)), "binary"), "not a text file"),
        (write(b"\xff\xfea", "cut"), "not valid utf-16"),
        (write("ääää\n".encode() + b"\xe4\n", "mixed"), "line 2 is not UTF-8"),
        (write("x" * 101, "large"), "larger than the limit"),
    ]:
        with pytest.raises(InputError, match=message):
            read_text(path)


def test_writing_replaces_a_file_and_leaves_no_draft(tmp_path):
    path = tmp_path / "new" / "a.txt"
    write_text(path, "old")
    write_text(path, "α\n")
    with pytest.raises(InputError, match="cannot be written"):
        write_text(path.parent, "a folder is in the way")
    assert path.read_bytes() == "α\n".encode()
    assert sorted(tmp_path.rglob("*")) == [path.parent, path]
