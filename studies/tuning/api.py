"""`tune`, for Python callers."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ...tuner.job import Job
from ...tuner.progress import Progress
from ...tuner.racing.budget import Budget
from ...tuner.racing.settings import RaceSettings
from ...tuner.runs import Instance
from ...tuner.samplers import DEFAULT_SAMPLER
from ...tuner.seeds import DEFAULT_SEED
from ...tuner.space import Space
from ...tuner.targets.function import FunctionTarget
from .result import Tuning
from .study import Study, carry_out

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler


def tune(
    target: Callable[..., Any],
    space: Space,
    instances: Iterable[Any] | None = None,
    *,
    budget: int,
    seed: int = DEFAULT_SEED,
    workers: int | None = None,
    sampler: "str | BaseSampler" = DEFAULT_SAMPLER,
    out: str | os.PathLike[str] | None = None,
    maximize: bool = False,
    deterministic: bool = False,
    initial: Iterable[Mapping[str, Any]] = (),
    race: RaceSettings | None = None,
) -> Tuning:
    """Find the configuration for which `target(config, instance, seed)` is lowest, by iterated racing."""
    values = [None] if instances is None else list(instances)
    job = Job(
        target=FunctionTarget(target),
        space=space,
        instances=[Instance(str(number), str(value), value) for number, value in enumerate(values, 1)],
        budget=Budget(budget),
        seed=seed,
        sampler=sampler,
        settings=race or RaceSettings(),
        initial=[dict(config) for config in initial],
        deterministic=deterministic,
        maximize=maximize,
    )
    name = getattr(target, "__name__", "the target")
    return carry_out(Study(job, name, name), out, workers, Progress())
