"""The settings that every MA-LS-Chains algorithm has. Tuning ranges are Lacroix et al.'s (2014), Table 7."""

from dataclasses import dataclass
from typing import Any

from ..._errors import InputError
from ..settings import setting


def population_setting(default: int) -> Any:
    return setting(default, "Members of the GA.", symbol="NP", valid=(2, 10**5), tuning=(40, 120))


@dataclass(frozen=True)
class MemeticSettings:
    ls_intensity: int = setting(
        500, "Evaluations in a stretch of local search.", symbol="I_str", valid=(1, None), tuning=(100, 1000)
    )
    ls_ratio: float = setting(
        0.5,
        "The local search's share of the evaluations.",
        symbol="r_L/G",
        valid=(0.001, 1),
        tuning=(0.1, 0.9),
    )
    population: int = population_setting(60)
    blx_alpha: float = setting(
        0.5, "How far crossover reaches beyond the parents.", symbol="α", valid=(0, 10), tuning=(0.1, 0.9)
    )
    mating_pool: int = setting(
        3, "Members among which the farthest becomes the mate.", symbol="N_NAM", valid=(1, None)
    )
    mutation_probability: float = setting(
        0.125, "Chance that one gene of a child is mutated.", symbol="P_mut", valid=(0, 1)
    )
    min_improvement: float = setting(
        1e-8,
        "A stretch that gains less ends its chain. Lower it for smaller errors.",
        symbol="δ",
        valid=(0, None),
    )
    grace_stretch: bool = setting(False, "Never end a chain after its first stretch.")
    restart: bool = setting(
        True,
        "When every chain has ended, redraw all members but the best. "
        "Otherwise give a random member a new chain, as Rmalschains does.",
    )
    ls_only: bool = setting(False, "Run only the local search, from the best point of x0 or a random one.")
    trace_diversity: bool = setting(False, "Report the population's diversity after each stretch.")

    def __post_init__(self) -> None:
        if self.mating_pool >= self.population:
            raise InputError(
                f'Setting "population" is {self.population}. It must exceed "mating_pool", '
                f"which is {self.mating_pool}."
            )
