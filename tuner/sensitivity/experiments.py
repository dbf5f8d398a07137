"""Spends real runs on the ablation path, and on sweeps of one parameter at a time round the winner."""

from collections.abc import Sequence
from itertools import count, islice
from typing import Any, NamedTuple

import numpy as np

from ..._errors import InputError, whole_number
from ...stats.formatting import counted
from ..job import Job
from ..racing.elimination import Costs, standing
from ..runner import Runner
from ..runs import Instance, Run
from ..samplers.base import resolved_parameters
from ..seeds import generator, run_seed
from ..space import Configuration, Parameter, Space, Value
from .ablation import ablation_path, changed, differences
from .measurement import penalised
from .slices import positions

PHASE = "measurement"
_SWEPT_VALUES = 5
_FEWEST_ENTRIES = 6  # with fewer, Wilcoxon's test can never reach 0.05
_USUAL_ENTRIES = 20  # more parameters are examined only once each configuration gets this many
_FEW_PARAMETERS = 3

Entries = list[tuple[Instance, int]]


class Design(NamedTuple):
    ablated: list[str]  # the changes that are tried one by one; the others make up the last step
    sweeps: dict[str, list[tuple[Value, Configuration]]]
    configurations: int  # at most
    entries: int = 0  # for each of them

    def __str__(self) -> str:
        return (
            f"an ablation of {counted(len(self.ablated), 'parameter')} and sweeps of {len(self.sweeps)}, "
            f"with {counted(self.entries, 'run')} of each configuration"
        )


def design(
    job: Job, source: Configuration, best: Configuration, priority: Sequence[str], asked: float
) -> Design:
    """As many of the parameters in `priority` as `runs` can examine soundly."""
    runs = whole_number("The number of runs to measure with", asked, 1)
    most = len(job.instances) if job.options.deterministic else max(runs, _USUAL_ENTRIES)
    differing = [name for name in priority if name in differences(source, best)]
    sweeps = [(name, _sweep(job.space, job.space[name], best)) for name in priority if name in best]
    sweeps = [(name, sweep) for name, sweep in sweeps if len(sweep) > 1]

    def sized(size: int) -> Design:
        ablated, swept = differing[:size], dict(sweeps[:size])
        search = len(ablated) * (len(ablated) + 1) // 2 - 1 if ablated else 0
        path = len(ablated) + 1 + (size < len(differing)) if source != best else 1
        configurations = search + path + sum(len(sweep) - 1 for sweep in swept.values())
        entries = min(most, runs // configurations)
        whole_passes = entries // len(job.instances) * len(job.instances)
        return Design(
            ablated, swept, configurations, whole_passes if whole_passes >= _USUAL_ENTRIES else entries
        )

    for size in range(len(priority), 0, -1):
        if (found := sized(size)).entries >= min(
            most, _USUAL_ENTRIES if size > _FEW_PARAMETERS else _FEWEST_ENTRIES
        ):
            return found
    raise InputError(
        f"{counted(runs, 'run')} cannot measure even one parameter. Give at least "
        f"{sized(1).configurations * min(most, _FEWEST_ENTRIES):,}, or "
        f"{sized(len(priority)).configurations * min(most, _USUAL_ENTRIES):,} for all of them."
    )


class Experiment:
    """Never calls the target more than `runs` times. Repeating it finds its runs in the store."""

    def __init__(self, job: Job, runner: Runner, plan: Design, runs: int) -> None:
        self._job, self._runner, self._plan = job, runner, plan
        self._spare = runs - plan.entries * plan.configurations  # for retries
        self._asked: set[tuple[int, str, int]] = set()
        self._retries = 0

    def run(self, source: Configuration, best: Configuration) -> dict[str, Any]:
        """Plain values, for `Measurement`.

        The path is chosen on some seeds and measured on others, or its early steps would look too good.
        """
        job, plan = self._job, self._plan
        judging = self._entries("judging")
        choosing = judging if job.options.deterministic else self._entries("choosing")
        self._runner.progress.begin("Measuring", plan.entries * plan.configurations)

        def order(rivals: list[Configuration]) -> Costs:
            return standing(
                penalised(self._costs(rivals, choosing), job.options.maximize), job.options.race.test_name
            )

        path = ablation_path(job.space, source, best, order, plan.ablated) if source != best else []
        sweeps = [
            {"parameter": name, "values": [value for value, _ in sweep]}
            | {"costs": _plain(self._costs([config for _, config in sweep], judging))}
            for name, sweep in plan.sweeps.items()
        ]
        costs = _plain(self._costs([step.config for step in path], judging)) if path else []
        return {
            "best": best,
            "instances": [instance.key for instance, _ in judging],
            "path": {"steps": [list(step) for step in path], "costs": costs},
            "sweeps": sweeps,
            "runs": len(self._asked) + self._retries,
            "fresh": not job.options.deterministic,
            "maximize": job.options.maximize,
            "by_ranks": job.options.race.test_name == "friedman",
        }

    def _entries(self, purpose: str) -> Entries:
        """Passes over the shuffled instances. A larger experiment starts with those of a smaller one."""
        job = self._job
        order = generator(job.options.seed, PHASE).permutation(len(job.instances)).tolist()
        passes = (
            (job.instances[i], run_seed(generator(job.options.seed, PHASE, purpose, i, number)))
            for number in count()
            for i in order
        )
        return list(islice(passes, self._plan.entries))

    def _costs(self, configs: list[Configuration], entries: Entries) -> Costs:
        """With a row for each entry and a column for each configuration; NaN for a failure."""
        settings, runner = self._job.options.race, self._runner
        candidates = runner.store.candidates(configs)
        runs = [Run(c, instance, seed, settings.cutoff) for instance, seed in entries for c in candidates]
        results, calls = runner.answer(runs, PHASE, spare_calls=self._spare - self._retries)
        self._retries += calls - len(runs)
        self._asked.update(run.key[:3] for run in runs)
        costs = np.full(len(runs), np.nan)
        for row in np.arange(len(runs)).reshape(len(entries), -1).tolist():
            done = [i for i in row if results[i].failure is None]
            scored = [results[i] for i in done]
            if runner.target.scores_among_rivals:
                scored = runner.score_among_rivals([runs[i] for i in done], PHASE)
            costs[done] = [np.nan if r.cost is None else settings.charged(r.cost, None) for r in scored]
        return costs.reshape(len(entries), -1)


def _sweep(space: Space, parameter: Parameter, best: Configuration) -> list[tuple[Value, Configuration]]:
    """The allowed values across the range, the tuned one in place of its nearest."""
    resolved = next(p for p in resolved_parameters(space, best) if p.name == parameter.name)
    tuned = best[parameter.name]
    places = positions(resolved, _SWEPT_VALUES, np.array([resolved.to_unit(tuned)]))
    values: list[Value] = [resolved.from_unit(place) for place in places.tolist()]
    values[int(np.abs(places - resolved.to_unit(tuned)).argmin())] = tuned
    configs = [changed(space, best, parameter.name, {parameter.name: value}) for value in values]
    return [(value, config) for value, config in zip(values, configs, strict=True) if config]


def _plain(costs: Costs) -> list[list[float | None]]:
    return [[cost if np.isfinite(cost) else None for cost in row] for row in costs.tolist()]
