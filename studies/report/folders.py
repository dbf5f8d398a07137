"""The report of an output folder, made from its store."""

from pathlib import Path

from ..._errors import InputError
from ...tuner.store import notes, read_store
from ..tuning.result import TuningResult, load_tuning


def read_tuning(folder: Path) -> TuningResult | None:
    """None for a benchmark's folder."""
    with read_store(folder) as store:
        job = purpose.job if (purpose := store.read(notes.PURPOSE)) else None
        if job == "reproduction":
            raise InputError(
                f"{folder} holds a reproduction. Repeat its `racetune reproduce` command, which finds the "
                "finished runs and writes the report again."
            )
        if job not in ("tuning", "benchmark"):
            raise InputError(f"{folder} holds no tuning and no benchmark. Give the output folder of one.")
        return load_tuning(store, folder) if job == "tuning" else None


def write_benchmark_report(folder: Path) -> Path:
    # Here, since a tuning of a user's own target does without Numba.
    from ..benchmark.result import load_benchmark
    from .benchmark import benchmark_page
    from .writing import write_page

    with read_store(folder) as store:
        benchmark, origin = load_benchmark(store), store.read(notes.ORIGIN)
    return write_page(benchmark_page(benchmark, origin), folder)
