"""Write stats/runtime/data/ from cocopp 2.9.1.

pip install --no-deps cocopp==2.9.1
python benchmarks/constants/best2009.py

The package is read, not imported: importing it goes to the network.
"""

import re
import tarfile
from collections.abc import Iterator
from importlib.metadata import distribution
from pathlib import Path

import numpy as np

DATA = Path(__file__).resolve().parents[2] / "stats" / "runtime" / "data"
ARCHIVES = ("best2009-bbob.tar.gz", "best2009-bbob-noisy.tar.gz")
COLUMNS = ("function", "dim", "level", "ert", "successes", "trials")
NOTICE = """\
best2009.npz holds, for each BBOB function, dimension and target 10^(level/5), the smallest expected
running time of any algorithm of the BBOB-2009 workshop, with its successes and trials. The figures
were taken from cocopp {version}, by the NumBBO/CoCO team, whose licence and list of authors follow.

"""


def rows(archive: Path) -> Iterator[tuple[int, ...]]:
    """A row for each target at which the running time changes, from easy to hard."""
    with tarfile.open(archive) as files:
        for name in files.getnames():
            if (problem := re.search(r"_f(\d+)_d(\d+)\.dat$", name)) and (file := files.extractfile(name)):
                for line in file.read().decode().splitlines():
                    if not line.startswith("%"):
                        ert, target, _, _, successes, trials = line.split()
                        level = 5 * np.log10(float(target))
                        assert abs(level - round(level)) < 1e-9, line
                        yield tuple(map(int, (*problem.groups(), round(level), ert, successes, trials)))


def main() -> None:
    package = distribution("cocopp")
    files = {file.name: Path(file.locate()) for file in package.files or ()}
    table = np.array([row for name in ARCHIVES for row in rows(files[name])])
    np.savez_compressed(DATA / "best2009.npz", **dict(zip(COLUMNS, table.T, strict=True)))
    texts = (files[name].read_text(encoding="utf-8") for name in ("LICENSE", "AUTHORS"))
    notice = NOTICE.format(version=package.version) + "\n".join(texts)
    (DATA / "NOTICE.txt").write_text(notice, encoding="utf-8")


if __name__ == "__main__":
    main()
