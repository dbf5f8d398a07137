"""The time and size of a tuning's report, from a cold start of `racetune report`.

Run: python benchmarks/report_cost.py [FOLDER]. FOLDER holds the main job (`tune --suite cec2005 --budget
5000`), and is left as it is. Without one, that job is made first with shorter runs, which gives a store of
the same size. Exits with 1 if a target is missed.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOST_SECONDS, MOST_MEGABYTES = 20, 5
SHORT_JOB = ["tune", "--suite", "cec2005", "--budget", "5000", "--max-evals", "3000", "--no-report", "-q"]


def racetune(*arguments: str | Path) -> float:
    """The seconds that a command takes."""
    start = time.perf_counter()
    subprocess.run(
        [sys.executable, "-P", "-m", "racetune", *arguments], check=True, stdout=subprocess.DEVNULL
    )
    return time.perf_counter() - start


def main(given: list[str]) -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if given:
            shutil.copy(Path(given[0], "store.sqlite"), folder)
        else:
            racetune(*SHORT_JOB, "--out", folder)
        seconds = racetune("report", folder)
        page = (folder / "report.html").stat().st_size / 1e6
        beside = sum(file.stat().st_size for file in folder.glob("report/*")) / 1e6
        figures = len(list(folder.glob("report/*.pdf")))
    print(f"{seconds:.1f} s for {figures} figures (target: under {MOST_SECONDS} s)")
    print(f"{page:.2f} MB, and {beside:.2f} MB beside it (target: under {MOST_MEGABYTES} MB)")
    return int(seconds >= MOST_SECONDS or page + beside >= MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
