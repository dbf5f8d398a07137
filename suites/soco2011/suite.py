"""SOCO'2011 and its protocol."""

import hashlib
from collections.abc import Iterable
from functools import partial

import numpy as np

from ..._errors import InputError
from ..kernels.packing import pack
from ..kernels.workspace import new_objective
from ..objective import Objective, Vector
from ..problem import Problem
from ..suite import ProblemArguments, Suite
from .definitions import DEFINITIONS, MAX_DIM, SocoBlock
from .evaluation import SocoConstants, evaluate
from .shifts import STAND_IN_RADII, ShiftSource, default_shift, read_shifts


class Soco2011(Suite):
    name = "soco2011"
    title = "SOCO'2011"
    functions = tuple(DEFINITIONS)
    dims = (50, 100, 200, 500, 1000)
    supported_dims = range(1, MAX_DIM + 1)
    default_dim = 50
    runs = 25

    def __init__(self, shifts: ShiftSource | None = None) -> None:
        self._given = {} if shifts is None else read_shifts(shifts)
        if self._given:
            content = repr(sorted((function, shift.tolist()) for function, shift in self._given.items()))
            self.variant = f"shifts-{hashlib.sha256(content.encode()).hexdigest()[:12]}"

    def notes(self, functions: Iterable[int]) -> list[str]:
        affected = sorted(set(functions) & STAND_IN_RADII.keys() - self._given.keys())
        if not affected:
            return []
        return [
            f"{self.title} {', '.join(f'F{function}' for function in affected)}: stand-in shifts were used, "
            "not the official ones. Results compare with published ones as statistics, not point by point."
        ]

    def _problem(self, choice: ProblemArguments) -> Problem:
        function, dim, instance, _, seed = choice
        definition = DEFINITIONS[function]
        optimum = self._optimum(function, dim)
        return Problem(
            suite=self.name,
            function=function,
            dim=dim,
            instance=instance,
            name=definition.name,
            lower=np.full(dim, -definition.radius),
            upper=np.full(dim, definition.radius),
            bounded=True,
            bias=float(definition.bias),
            optimum=optimum,
            max_evals=5000 * dim,
            target_error=1e-14,
            success_error=1e-14,
            noisy=False,
            seed=seed,
            _new_objective=partial(_objective, function, optimum),
        )

    def _optimum(self, function: int, dim: int) -> Vector:
        definition = DEFINITIONS[function]
        shift = self._given.get(definition.shift, default_shift(definition.shift))
        # As a partner the ring is not shifted, and the main block takes the start of its own shift.
        shifted = definition.deal(dim)[1] if definition.partner == SocoBlock.SCHAFFER_RING else np.arange(dim)
        if len(shift) < len(shifted):
            raise InputError(
                f"The shift given for F{definition.shift} has {len(shift)} entries, but F{function} "
                f"at D = {dim} needs {len(shifted)}. Give a longer one."
            )
        optimum = np.zeros(dim)
        optimum[shifted] = shift[: len(shifted)]
        if function == 2:
            optimum[0] = 0  # as in the organisers' program
        return optimum


def _objective(function: int, optimum: Vector, noise_bits: int) -> Objective:
    definition = DEFINITIONS[function]
    parts = definition.deal(len(optimum))
    constants = SocoConstants(
        optimum, definition.block, definition.partner, np.concatenate(parts), len(parts[0])
    )
    return new_objective(evaluate, pack(constants), len(optimum), noise_bits)
