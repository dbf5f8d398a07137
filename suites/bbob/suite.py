"""The two BBOB suites and their protocol."""

from functools import partial

import numpy as np

from ..kernels.packing import pack
from ..kernels.workspace import new_objective
from ..objective import Objective
from ..problem import Problem
from ..suite import ProblemArguments, Suite
from .definitions import NAMES, NOISY_FUNCTIONS, bias, landscape, name
from .evaluation import FINAL_TARGET, RADIUS, evaluate
from .landscape import Noise


class Bbob(Suite):
    name = "bbob"
    title = "BBOB"
    functions = tuple(NAMES)
    dims = (2, 3, 5, 10, 20, 40)
    supported_dims = range(2, 1001)
    default_dim = 10
    runs = 15
    instances = range(1, 200_001)  # beyond these, seeds outgrow the generator's 31 bits

    def _problem(self, choice: ProblemArguments) -> Problem:
        function, dim, instance, noise, seed = choice
        noisy = noise and function in NOISY_FUNCTIONS
        return Problem(
            suite=self.name,
            function=function,
            dim=dim,
            instance=instance,
            name=name(function),
            lower=np.full(dim, -RADIUS),
            upper=np.full(dim, RADIUS),
            bounded=True,
            bias=bias(function, instance),
            optimum=landscape(function, dim, instance).optimum,
            max_evals=10_000 * dim,  # our choice: the suite fixes none
            target_error=FINAL_TARGET,
            success_error=FINAL_TARGET,
            noisy=noisy,
            seed=seed,
            _new_objective=partial(_objective, function, dim, instance, noisy),
        )


class NoisyBbob(Bbob):
    name = "bbob-noisy"
    title = "Noisy BBOB"
    functions = NOISY_FUNCTIONS


def _objective(function: int, dim: int, instance: int, noise: bool, noise_bits: int) -> Objective:
    chosen = landscape(function, dim, instance)
    constants = pack(chosen if noise else chosen._replace(noise=Noise.NONE))
    return new_objective(evaluate, constants, dim, noise_bits)
