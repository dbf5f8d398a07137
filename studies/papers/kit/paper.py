"""All that a paper's module declares."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ....stats.tables import Table
from ...report.page import Section
from .claims import Claim
from .design import PaperExperiment, Retuning
from .evidence import Runs, Tables
from .printed import Printed


@dataclass(frozen=True, kw_only=True)
class Paper:
    citation: str
    experiments: Sequence[PaperExperiment]
    printed: Printed
    claims: Sequence[Claim]
    sections: Callable[[Tables, Runs], Sequence[Section]]  # with whatever runs there are, or none
    choices: Sequence[str] = ()  # what we had to decide where the paper is silent
    retuning: Retuning | None = None
    findings: Callable[[Runs], Sequence[Table]] = lambda _: ()  # beyond the claims, for the terminal too
