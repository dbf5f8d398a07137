"""Who proposes the configurations of the next race."""

from typing import TYPE_CHECKING, Any

from ..._errors import InputError, unknown

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler


DEFAULT_SAMPLER = "model"
SAMPLERS = {
    "model": "a Gaussian process that learns from every run",
    "irace": "irace's own model: samples round the elites, ever more narrowly",
    "tpe": "Optuna's tree-structured Parzen estimator",
    "cmaes": "Optuna's CMA-ES, warm-started from the best so far; TPE for categories",
    "qmc": "Optuna's scrambled Sobol sequence",
    "random": "Optuna's uniform sampler",
}


def sampler_name(sampler: "str | BaseSampler") -> str:
    """What identifies a sampler in the store. Refuses anything that is not one."""
    if isinstance(sampler, str):
        if sampler not in SAMPLERS:
            raise unknown("sampler", sampler, SAMPLERS)
        return sampler
    from optuna.samplers import BaseSampler

    if not isinstance(sampler, BaseSampler):
        raise InputError(
            f"sampler must be one of {', '.join(SAMPLERS)}, or an Optuna sampler object, not {sampler!r}."
        )
    return type(sampler).__qualname__


def sampler_setup(sampler: "str | BaseSampler") -> dict[str, Any]:
    """The part of a set-up that holds the settings of a sampler object; nothing for a name."""
    if isinstance(sampler, str):
        return {}
    from .optuna_objects import described

    return {"sampler settings": described(sampler)}
