"""The peak memory of `ma-ls-sw` on SOCO'2011 F1 at D = 1000, with its full budget of 5 million evaluations.

    python benchmarks/large_scale_memory.py

It is set against an idle process that has only imported `minimize`. Compiling is done beforehand, in a
process of its own. The exit status is 1 if the run takes 200 MB more. It needs Linux or macOS.
"""

import subprocess
import sys

MOST_MEGABYTES = 200

IDLE = "from racetune import get_suite, minimize"
RUN = """
problem = get_suite("soco2011").problem(1, dim=1000)
result = minimize(problem, algorithm="ma-ls-sw", max_evals={max_evals}, target=float("-inf"))
print(f"{{result.nfev}} evaluations, error {{result.error:.2g}}")
"""
PEAK = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"


def measured(work: str) -> tuple[float, list[str]]:
    """The peak megabytes of a new process that does `work`, and what it printed."""
    command = [sys.executable, "-P", "-c", "\n".join([IDLE, work, PEAK])]
    *lines, peak = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return int(peak) * (1 if sys.platform == "darwin" else 1024) / 1e6, lines


def main() -> int:
    measured(RUN.format(max_evals=1))
    idle, _ = measured("")
    working, lines = measured(RUN.format(max_evals=None))
    print(*lines)
    print(f"{working:.0f} MB, idle {idle:.0f} MB: {working - idle:.0f} MB more (target: {MOST_MEGABYTES})")
    return int(working - idle >= MOST_MEGABYTES)


if __name__ == "__main__":
    raise SystemExit(main())
