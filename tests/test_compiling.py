import subprocess
import sys

CALLER = """
from racetune._compiling import kernel
from .middle import relay

@kernel
def answer():
    return relay() + 1
"""
MIDDLE = """
from racetune._compiling import kernel
from . import callee

@kernel
def relay():
    return callee.base()
"""
CALLEE = """
from racetune._compiling import kernel

@kernel
def base():
    return {}
"""


def test_the_cache_is_used_until_a_callee_in_another_file_changes(tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    for name, text in {
        "__init__": "",
        "caller": CALLER,
        "middle": MIDDLE,
        "callee": CALLEE.format(1),
    }.items():
        (package / f"{name}.py").write_text(text)

    def answer_and_cache_hits():
        code = "from kernels.caller import answer; print(answer(), len(answer.stats.cache_hits))"
        return subprocess.check_output([sys.executable, "-B", "-c", code], cwd=tmp_path, text=True).split()

    assert answer_and_cache_hits() == ["2", "0"]
    assert answer_and_cache_hits() == ["2", "1"]
    (package / "callee.py").write_text(CALLEE.format(7))
    assert answer_and_cache_hits() == ["8", "0"]
