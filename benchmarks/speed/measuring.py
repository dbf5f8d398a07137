"""What the parts of the speed benchmark share: a timer, and a table that knows its target."""

import time
from collections.abc import Callable, Sequence
from typing import NamedTuple


class Table(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[object]]
    met: bool = True

    def markdown(self) -> str:
        lines = [f"| {' | '.join(map(str, row))} |" for row in (self.header, *self.rows)]
        return "\n".join([lines[0], "|---" * len(self.header) + "|", *lines[1:]])


def microseconds_each(work: Callable[[], int], tries: int = 3) -> float:
    """CPU time for each of the things that `work` says it did, in the best of some tries."""
    times = []
    for _ in range(tries):
        start = time.process_time()
        count = work()
        times.append(1e6 * (time.process_time() - start) / count)
    return min(times)


def marked(text: str, met: bool) -> str:
    return text if met else f"**{text}, missed**"


def times_as_fast(ratio: float, target: float) -> str:
    return marked(f"{ratio:.1f}" if ratio < 100 else f"{ratio:.0f}", ratio >= target)
