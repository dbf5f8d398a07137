import subprocess

import numpy as np
import pandas as pd
import pytest

from support import program


@pytest.fixture
def wide():
    """Twelve problems on which A tends to beat B, and B tends to beat C."""
    values = np.random.default_rng(1).lognormal([0.0, 1.0, 2.0], 0.6, (12, 3)).round(4)
    return pd.DataFrame(values, pd.Index([f"F{i}" for i in range(1, 13)], name="function"), ["A", "B", "C"])


@pytest.fixture
def runs():
    """A long table: three algorithms, three functions, two dimensions and eight runs."""
    generator = np.random.default_rng(2)
    rows = [
        (name, f"F{function}", dim, run, generator.lognormal(2 * shift))
        for shift, name in enumerate("ABC")
        for function in (1, 2, 3)
        for dim in (30, 5)
        for run in range(8)
    ]
    return pd.DataFrame(rows, columns=["algorithm", "function", "dim", "run", "error"])


@pytest.fixture
def write(tmp_path):
    def write(content, name="results.csv"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def pdflatex(tmp_path):
    """Compiles a document and returns the log."""

    def compile_document(source):
        (tmp_path / "paper.tex").write_text(source, encoding="utf-8")
        command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "paper.tex"]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="latin-1")
        assert done.returncode == 0, done.stdout[-1500:]
        return done.stdout

    return compile_document
