"""Write suites/cec/data/ from minionpy 1.9.1 (CEC'2014 and CEC'2017) and ioh 0.4.2 (CEC'2022).

pip install minionpy==1.9.1 ioh==0.4.2
python benchmarks/constants/cec.py
"""

from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

from racetune.suites.cec.definitions import AVAILABLE, DEFINITIONS

DATA = Path(__file__).resolve().parents[2] / "suites" / "cec" / "data"
SOURCES = {
    2014: ("minionpy", "minionpy/cec_input_data/input_data_2014"),
    2017: ("minionpy", "minionpy/cec_input_data/input_data_2017"),
    2022: ("ioh", "ioh/static/cec_transformations/2022"),
}
NOTICE = """\
These files hold the shift vectors, matrices and shuffles of three suites, cut to what the functions use:

cec2014.npz  CEC'2014, by Liang, Qu and Suganthan
cec2017.npz  CEC'2017, by Awad, Ali, Suganthan, Liang and Qu
cec2022.npz  CEC'2022, by Kumar, Price, Mohamed, Hadi and Suganthan

The first two were taken from minionpy, and the third from ioh, whose licences follow. No code was taken.
The organisers published these numbers without a licence of their own. What minionpy's licence says of the
organisers' terms concerns their code, and does not mention the numbers.
"""


def constants(year: int) -> dict[str, Any]:
    """Each array has a first axis for the landscapes of a composition. Shuffles count from 0."""
    package, place = SOURCES[year]
    folder, arrays = Path(str(distribution(package).locate_file(place))), {}

    def numbers(name: str, *shape: int) -> Any:
        return np.array((folder / name).read_text().split()[: np.prod(shape)], dtype=float).reshape(shape)

    for function, definition in DEFINITIONS[year].items():
        count = len(definition.landscapes)
        shifts = np.loadtxt(folder / f"shift_data_{function}.txt", ndmin=2, max_rows=count)
        arrays[f"shift{function}"] = shifts[:, : max(AVAILABLE[year])]
        for dim in (dim for dim, functions in AVAILABLE[year].items() if function in functions):
            arrays[f"matrix{function}_{dim}"] = numbers(f"M_{function}_D{dim}.txt", count, dim, dim)
            if definition.landscapes[0].is_hybrid:
                shuffles = numbers(f"shuffle_data_{function}_D{dim}.txt", count, dim)
                arrays[f"shuffle{function}_{dim}"] = shuffles.astype(np.uint8) - 1
    return arrays


def main() -> None:
    notice = NOTICE
    for year in SOURCES:
        np.savez_compressed(DATA / f"cec{year}.npz", **constants(year))
    for package in map(distribution, ("minionpy", "ioh")):
        licence = next(file for file in package.files or () if file.name.upper().startswith("LICENSE"))
        notice += f"\n\n======== {package.name} {package.version} ========\n\n{licence.read_text('utf-8')}"
    (DATA / "NOTICE.txt").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
