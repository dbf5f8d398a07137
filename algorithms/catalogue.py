"""Every optimiser by name. An optimiser's module is imported when it is first needed."""

from .._errors import unknown
from .algorithm import Algorithm

# Name, the papers' spelling, module, summary.
_CATALOGUE = (
    Algorithm("rma-ls-cma", "RMA-LSCh-CMA", "memetic.rma_ls_cma", "Region-based GA with CMA-ES chains"),
    Algorithm("ma-ls-cma", "MA-LSCh-CMA", "memetic.ma_ls_cma", "Steady-state GA with CMA-ES chains"),
    Algorithm("cma-es", "CMA-ES", "cma.cma_es", "One start of CMA-ES, active by default"),
    Algorithm("ipop-cma-es", "IPOP-CMA-ES", "cma.ipop_cma_es", "CMA-ES restarted with ever more offspring"),
)

ALGORITHMS = tuple(algorithm.name for algorithm in _CATALOGUE)


def get_algorithm(name: str | Algorithm) -> Algorithm:
    """The optimiser of that name. The papers' spellings do too, and case and punctuation are ignored."""
    if isinstance(name, Algorithm):
        return name
    wanted = _plain(str(name))
    for algorithm in _CATALOGUE:
        if wanted in (_plain(algorithm.name), _plain(algorithm.label)):
            return algorithm
    raise unknown("algorithm", name, ALGORITHMS)


def _plain(name: str) -> str:
    return "".join(filter(str.isalnum, name)).lower()
