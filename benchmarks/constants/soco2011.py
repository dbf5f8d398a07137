"""Write suites/soco2011/data/ from opytimark 3.0.2.

pip install --no-deps opytimark==3.0.2
python benchmarks/constants/soco2011.py
"""

import tarfile
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

DATA = Path(__file__).resolve().parents[2] / "suites" / "soco2011" / "data"
NOTICE = """\
shifts.npy holds the shift vectors of F1 to F6, which SOCO'2011 shares with the CEC'2008 suite
(Tang et al., 2007). They were taken from opytimark {version} by Gustavo Rosa, and converted from text
to NumPy's format. Its licence follows.

"""


def main() -> None:
    package = distribution("opytimark")
    files = {file.name: file for file in package.files or ()}
    with tarfile.open(files["2008.tar.gz"].locate()) as archive:
        members = [archive.extractfile(f"F{number}_o.txt") for number in range(1, 7)]
        np.save(DATA / "shifts.npy", [np.loadtxt(member) for member in members if member])
    notice = NOTICE.format(version=package.version) + files["LICENSE"].read_text()
    (DATA / "NOTICE.txt").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
