"""MA-SW-Chains (Molina et al. 2010): Solis-Wets chains, whose cost and memory grow only linearly with D."""

from typing import Any

from ..optimiser import Optimiser
from ..run import OptimiserRun
from .loop import search_with_chains
from .settings import MemeticSettings
from .solis_wets_chain import alternate_with_solis_wets, new_solis_wets_chains


def _search(run: OptimiserRun, settings: MemeticSettings) -> dict[str, Any]:
    chains = new_solis_wets_chains(len(run.box.lower), settings.population)
    return search_with_chains(run, settings, alternate_with_solis_wets, chains)


OPTIMISER = Optimiser(MemeticSettings, _search, alternate_with_solis_wets)
