"""An analysis, with the costlier parts that are made only when something shows them."""

from dataclasses import dataclass
from functools import cached_property

from .across_problems import compare_all_pairs
from .findings import AllPairs, Analysis, RunCell
from .per_problem import compare_runs
from .power import too_few_problems, too_few_runs


@dataclass(frozen=True, eq=False)
class Block:
    analysis: Analysis
    group: str = ""
    """Such as "dim = 10". Empty unless the problems were split into groups."""

    @cached_property
    def all_pairs(self) -> AllPairs:
        return compare_all_pairs(self.analysis)

    @cached_property
    def runs(self) -> list[dict[str, RunCell]]:
        return compare_runs(self.analysis)

    @cached_property
    def warnings(self) -> list[str]:
        return too_few_problems(self.analysis) + (too_few_runs(self.analysis) if self.shows_runs else [])

    @property
    def shows_pairs(self) -> bool:
        return bool(self.analysis.plan.all_pairs and self.analysis.omnibus)

    @property
    def shows_runs(self) -> bool:
        """On a single problem, the runs are all that can be tested."""
        results = self.analysis.results
        return results.has_runs and (self.analysis.plan.per_problem or len(results.problems) == 1)

    @property
    def setting(self) -> str:
        """What every caption ends with."""
        n, k = self.analysis.results.values.shape
        return f"({self.group}{'; ' * bool(self.group)}N = {n}, k = {k}, {self.analysis.plan.direction})"
