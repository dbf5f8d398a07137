"""The docs' Python code runs, their commands are well formed, and their links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest
import typer

from racetune.cli.main import _application
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def python_blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if python_blocks(page)], ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path):
    script = tmp_path / "page.py"
    script.write_text("\n".join(python_blocks(page)), encoding="utf-8")
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr


def command_lines(page):
    """Those that stand on a line of their own, or in full between backticks."""
    text = page.read_text(encoding="utf-8").replace("\\\n", " ")
    whole = re.findall(r"^ *((?:racetune|tune) [^`\n]*--[^`\n]*)$", text, re.MULTILINE)
    inline = re.findall(r"`((?:racetune \w+ [^`\n]*|tune )--[a-z-]+ [^`\n]+)`", text)
    return [line for line in whole + inline if not re.search(r"\.\.\.|…|\b(RUNS|N)\b", line)]


@pytest.mark.parametrize("line", sorted({line for page in PAGES for line in command_lines(page)}))
def test_a_command_of_the_docs_has_only_flags_that_exist(line):
    name, *words = shlex.split(line.removeprefix("racetune "), comments=True)
    command = typer.main.get_command(_application(None)).commands[name]
    try:
        command.make_context(name, words)
    except SystemExit as done:  # a flag such as --irace-help answers at once
        assert not done.code


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for file, heading in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not heading or heading in anchors(target), (file, heading)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
