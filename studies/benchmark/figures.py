"""Every run-time figure of a benchmark."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from matplotlib.axes import Axes

from ...stats.figures.canvas import save_figure
from ...stats.runtime import figures
from ...stats.runtime.reference import has_reference
from ...stats.runtime.trials import grouped
from .result import Benchmark
from .tables import file_stems


def benchmark_figures(benchmark: Benchmark) -> Iterator[tuple[str, Callable[[], Axes]]]:
    """The name of each figure, which starts with the suite's, and what draws it."""
    stems = file_stems(benchmark)
    for (suite, dim), trials in grouped(benchmark.trials, lambda each: (each.suite, each.dim)).items():
        yield f"{suite}-profiles-d{dim}", partial(figures.plot_runtime_profiles, trials)
        for label, own in grouped(trials, lambda each: each.algorithm).items():
            yield f"{suite}-runtimes-d{dim}-{stems[label]}", partial(figures.plot_runtime_ecdf, own)
            yield f"{suite}-reached-d{dim}-{stems[label]}", partial(figures.plot_error_ecdf, own)
            if has_reference(own[0]):
                yield f"{suite}-loss-d{dim}-{stems[label]}", partial(figures.plot_loss_ratios, own)
        for function, rivals in grouped(trials, lambda each: each.function).items():
            plot = partial(figures.plot_convergence, rivals, floor=rivals[0].targets[-1])
            yield f"{suite}-convergence-d{dim}-f{function}", plot
    by_function = grouped(benchmark.trials, lambda each: (each.suite, each.function, each.algorithm))
    for (suite, function, label), own in by_function.items():
        if len(own) > 1:
            yield f"{suite}-scaling-f{function}-{stems[label]}", partial(figures.plot_ert_by_dimension, own)


def save_figures(benchmark: Benchmark, folder: Path) -> list[Path]:
    return [path for name, draw in benchmark_figures(benchmark) for path in save_figure(draw(), folder, name)]
