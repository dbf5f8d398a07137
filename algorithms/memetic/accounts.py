"""What the GA and the local search each spent and gained, as Rmalschains reports it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import types

from ..._compiling import kernel
from ..compiled import record
from ..run import Matrix

# C's clock. Its unit, and whether it counts other threads, vary: only ratios of its ticks are used.
_clock: Any = types.ExternalFunction("clock", types.long_())


class Account:
    evaluations: int
    phases: int  # those that evaluated anything
    improving_phases: int  # those that lowered the population's best value
    improvement: float
    ticks: int


class Ledger:
    evaluations: int  # these three as they were when the latest phase ended
    best: float
    clock: int
    restarts: int
    diversity_rows: int


class Accounts(NamedTuple):
    ga: Account
    ls: Account
    ledger: Ledger
    diversity: Matrix  # rows of evaluations and diversity; none if it is not wanted


def new_accounts(diversity_rows: int) -> Accounts:
    ledger = record(Ledger)
    ledger.best = math.inf
    return Accounts(record(Account), record(Account), ledger, np.empty((diversity_rows, 2)))


@kernel
def start_clock(ledger: Ledger) -> None:
    ledger.clock = _clock()


@kernel
def close_phase(ledger: Ledger, account: Account, evaluations: int, best: float, gain: float) -> None:
    """Charge `account` with all that happened since the latest phase ended."""
    now = _clock()
    account.phases += evaluations > ledger.evaluations
    account.evaluations += evaluations - ledger.evaluations
    account.improving_phases += best < ledger.best
    account.improvement += gain if 0 < gain < math.inf else 0.0
    account.ticks += max(0, now - ledger.clock)
    ledger.evaluations, ledger.best, ledger.clock = evaluations, best, now


def reported(accounts: Accounts, seconds: float) -> dict[str, Any]:
    """The fields of the result, for a run that took so much processor time."""
    ticks = max(1, int(accounts.ga.ticks + accounts.ls.ticks))
    fields: dict[str, Any] = {
        name: {
            "evaluations": int(account.evaluations),
            "phases": int(account.phases),
            "improving_phases": int(account.improving_phases),
            "improvement": float(account.improvement),
            "seconds": seconds * int(account.ticks) / ticks,
        }
        for name, account in (("ga", accounts.ga), ("ls", accounts.ls))
    }
    fields["restarts"] = int(accounts.ledger.restarts)
    if len(accounts.diversity):
        fields["diversity"] = accounts.diversity[: accounts.ledger.diversity_rows].copy()
    return fields
