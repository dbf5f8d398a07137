"""Every optimiser by name. An optimiser's module is imported when it is first needed."""

from .._errors import unknown
from .algorithm import Algorithm

# Name, the papers' spelling, module, summary.
_CATALOGUE = (
    Algorithm("rma-ls-cma", "RMA-LSCh-CMA", "memetic.rma_ls_cma", "Region-based GA with CMA-ES chains"),
    Algorithm("ma-ls-cma", "MA-LSCh-CMA", "memetic.ma_ls_cma", "Steady-state GA with CMA-ES chains"),
    Algorithm("ma-ls-sw", "MA-SW-Chains", "memetic.ma_ls_sw", "Steady-state GA with Solis-Wets chains"),
    Algorithm("ma-ls-ssw", "MA-SSW-Chains", "memetic.ma_ls_ssw", "GA with subgrouping Solis-Wets chains"),
    Algorithm("ma-ls-simplex", "MA-Simplex-Chains", "memetic.ma_ls_simplex", "GA with Nelder-Mead chains"),
    Algorithm("vns", "VNS", "vns.vns", "Variable neighbourhood search with CMA-ES, a local EA and μCHC"),
    Algorithm("mempsode", "Adapt-MEMPSODE", "mempsode.mempsode", "Swarm or DE with nine local searches"),
    Algorithm("cma-es", "CMA-ES", "cma.cma_es", "One start of CMA-ES, active by default"),
    Algorithm("ipop-cma-es", "IPOP-CMA-ES", "cma.ipop_cma_es", "CMA-ES restarted with ever more offspring"),
    Algorithm("de", "DE", "differential.de", "Differential evolution, by default as in DEoptim"),
    Algorithm("mde-pbx", "MDE_pBX", "differential.mde_pbx", "Adaptive DE with p-best crossover"),
    Algorithm("l-shade", "L-SHADE", "differential.l_shade", "Adaptive DE with a shrinking population"),
    Algorithm("jso", "jSO", "differential.jso", "L-SHADE with scheduled F and CR; second in CEC'2017"),
    Algorithm("l-srtde", "L-SRTDE", "differential.l_srtde", "DE led by its success rate; first in CEC'2024"),
    Algorithm("3some", "3SOME", "direct.three_some", "One point, explored at three distances in turn"),
    Algorithm("spso-2007", "SPSO-2007", "swarm.spso_2007", "Standard particle swarm with random informants"),
    Algorithm("pso", "PSO", "swarm.pso", "Particle swarm with one global best, as in NMOF"),
    Algorithm("hooke-jeeves", "Hooke-Jeeves", "direct.hooke_jeeves", "One descent of pattern search"),
    Algorithm("nelder-mead", "Nelder-Mead", "direct.nelder_mead", "One descent of the simplex search"),
    Algorithm("crs2", "CRS2", "direct.crs2", "Controlled random search with local mutation"),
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
