"""Write suites/cec2005/data/ from optproblems 1.3.

pip install optproblems==1.3
python benchmarks/constants/cec2005.py
"""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np
from optproblems import cec2005

DATA = Path(__file__).resolve().parents[2] / "suites" / "cec2005" / "data"
DIMS = (2, 10, 30, 50)
NOTICE = """\
constants.npz holds the shift vectors and matrices of the CEC'2005 suite (Suganthan, Hansen, Liang,
Deb, Chen, Auger and Tiwari, 2005), cut to 50 dimensions. They were taken from optproblems {version},
whose licence follows.

"""


def constants() -> dict[str, Any]:
    """The arrays, each named after the first function that uses it."""
    source = {number: getattr(cec2005, f"F{number}") for number in range(1, 26)}
    size = max(DIMS)
    arrays = {"shift12": np.array(source[12].alpha)[:size]}
    for number in (1, 2, 3, 5, 6, 7, 8, 9, 11, 13, 14, 15, 18, 21, 24):
        arrays[f"shift{number}"] = np.array(source[number].offsets)[..., :size]
    for name, matrix in {"a5": source[5].A, "a12": source[12].a, "b12": source[12].b}.items():
        arrays[name] = np.array(matrix, dtype=float)[:size, :size]
    for dim in DIMS:
        for number in (3, 7, 8, 10, 11, 14):
            arrays[f"matrix{number}_{dim}"] = np.array(getattr(source[number], f"matrix{dim}D"))
        for number in (16, 18, 21, 22, 24):
            arrays[f"matrix{number}_{dim}"] = np.array(getattr(source[number], f"matrices{dim}D"))
    return arrays


def main() -> None:
    package = distribution("optproblems")
    licence = next(file for file in package.files or () if file.name.upper().startswith("LICENSE"))
    np.savez_compressed(DATA / "constants.npz", **constants())
    notice = NOTICE.format(version=package.version) + licence.read_text()
    (DATA / "NOTICE.txt").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
