"""A tuning, as its user sets it up."""

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from .._errors import InputError, whole_number
from .budget import Budget
from .failures import FailurePolicy
from .runs import Instance, Target, config_key
from .samplers import DEFAULT_SAMPLER, sampler_name
from .seeds import DEFAULT_SEED
from .settings import RaceSettings
from .space import Configuration, Space

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

_log = logging.getLogger("racetune")


@dataclass(frozen=True, kw_only=True)
class Job:
    target: Target
    space: Space
    instances: Sequence[Instance]
    budget: Budget
    seed: int = DEFAULT_SEED
    sampler: "str | BaseSampler" = DEFAULT_SAMPLER
    settings: RaceSettings = field(default_factory=RaceSettings)
    failures: FailurePolicy = field(default_factory=FailurePolicy)
    initial: Sequence[Configuration] = ()
    deterministic: bool = False
    maximize: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "seed", whole_number("seed", self.seed, 0))
        sampler_name(self.sampler)
        if not self.space.free:
            raise InputError(
                "Every parameter is fixed, so there is nothing to tune. Give one of them a range."
            )
        if not self.instances:
            raise InputError("There are no instances to tune on. Give at least one.")
        if len(self.instances) % self.settings.block_size:
            raise InputError(
                f"There are {len(self.instances)} instances, which is not a multiple of the block size "
                f"{self.settings.block_size}. Add or remove instances, or change the block size."
            )
        if self.maximize and self.settings.capping:
            raise InputError("Capping minimises running time, so it cannot be used with maximize. Drop one.")

    @cached_property
    def starters(self) -> list[Configuration]:
        """Those who enter the first race unasked: the space's default, and the initial configurations."""
        allowed: dict[str, Configuration] = {}
        for given in filter(None, [self.space.default, *self.initial]):
            config = self.space.check(given)
            if self.space.forbids(config):
                _log.warning("The initial configuration %s is forbidden, and is left out.", config)
            else:
                allowed.setdefault(config_key(config), config)
        return list(allowed.values())

    def setup(self) -> dict[str, Any]:
        """All that decides the answer, but for the budget."""
        return {
            "job": "tuning",
            "target": self.target.identity(),
            "space": self.space.describe(),
            "instances": [instance.describe() for instance in self.instances],
            "seed": self.seed,
            "sampler": sampler_name(self.sampler),
            "race": asdict(self.settings),
            "retries": self.failures.retries,
            "initial": self.starters,
            "deterministic": bool(self.deterministic),
            "maximize": bool(self.maximize),
            "budget_unit": self.budget.unit,
        }
