"""The figures of a benchmark's traces. A page takes the first few of each kind; `run --figures` draws all."""

from collections.abc import Iterator, Sequence
from functools import partial

from ...stats.reporting.folder import file_names
from ...stats.runtime import Trials
from ...stats.runtime.figures import plot_ert_by_dimension, plot_loss_ratios, plot_runtime_profiles
from ...stats.runtime.measures import expected_running_time
from ...stats.runtime.reference import has_reference
from ...stats.runtime.trials import grouped
from ...stats.tables import Heading
from .page import Block, Figure, Folded
from .plots.running_times import plot_convergences, plot_ert_by_function
from .plots.scales import batches

_OPEN = 4
_PANELS = 6
_EASIEST_TARGET = 10


def running_time_blocks(trials: Sequence[Trials], all_by: str = "racetune run --figures") -> list[Block]:
    by_dim = {
        f"{suite}-d{dim}": own for (suite, dim), own in grouped(trials, lambda t: (t.suite, t.dim)).items()
    }
    kinds = [
        ("Run-time distributions (ECDF)", _profiles(by_dim), 8),
        ("Expected running time (ERT)", _by_function(by_dim), 8),
        ("ERT against the dimension", _by_dimension(trials), 4),
        ("ERT against the best of 2009", _losses(trials), 4),
        ("Convergence", _convergence(by_dim), 15),
    ]
    blocks: list[Block] = []
    for heading, found, most in kinds:
        if figures := list(found):
            blocks += [Heading(heading), *figures[:_OPEN]]
        if folded := figures[_OPEN:most]:
            blocks.append(Folded(f"{len(folded)} more", folded))
        if figures[most:]:
            blocks.append(f"Another {len(figures) - most:,} are left out; {all_by} draws them all.")
    if not any(map(_ever_succeeds, trials)):
        blocks.append("No run reached its suite's success level, so every expected running time is infinite.")
    return blocks


def _profiles(by_dim: dict[str, list[Trials]]) -> Iterator[Figure]:
    for name, own in by_dim.items():
        yield Figure(
            f"ecdf-{name}",
            partial(plot_runtime_profiles, own),
            "The share of all pairs of a run and a target error that are reached within a budget. Higher and "
            "further left is better.",
        )


def _by_function(by_dim: dict[str, list[Trials]]) -> Iterator[Figure]:
    for name, own in by_dim.items():
        if any(map(_ever_succeeds, own)):
            yield Figure(
                f"ert-{name}",
                partial(plot_ert_by_function, own),
                "The evaluations expected to reach the suite's success level, restarts included. Further "
                "left is faster; a mark in the grey strip means that no run got there.",
            )


def _by_dimension(trials: Sequence[Trials]) -> Iterator[Figure]:
    groups = grouped(trials, lambda each: (each.suite, each.function, each.algorithm))
    for name, own in zip(
        file_names("{}-f{}-{}".format(*key) for key in groups), groups.values(), strict=True
    ):
        if sum(expected_running_time(each, _EASIEST_TARGET) < float("inf") for each in own) > 1:
            yield Figure(
                f"scaling-{name}",
                partial(plot_ert_by_dimension, own),
                "The expected running time to each target error. Lower is better; a level line grows "
                "linearly with the dimension, and one along the slanted guides quadratically.",
            )


def _losses(trials: Sequence[Trials]) -> Iterator[Figure]:
    groups = grouped(filter(has_reference, trials), lambda each: (each.suite, each.dim, each.algorithm))
    for name, own in zip(
        file_names("{}-d{}-{}".format(*key) for key in groups), groups.values(), strict=True
    ):
        yield Figure(
            f"loss-{name}",
            partial(plot_loss_ratios, own),
            "How many times longer than the best algorithm of BBOB 2009 this one needed for the error that "
            "it reached within a budget. Below 1 is faster.",
        )


def _convergence(by_dim: dict[str, list[Trials]]) -> Iterator[Figure]:
    for name, own in by_dim.items():
        functions = list(grouped(own, lambda each: each.function).values())
        for number, problems in enumerate(batches(functions, _PANELS), 1):
            yield Figure(
                f"convergence-{name}-{number}",
                partial(plot_convergences, problems),
                f"The median error against evaluations on {own[0].suite} in D = {own[0].dim}, between its "
                "quartiles. Lower is better.",
            )


def _ever_succeeds(trials: Trials) -> bool:
    return bool((trials.final_errors <= trials.success_error).any())
