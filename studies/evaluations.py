"""The evaluations of a run, where the user overrules a suite's protocol."""

import re
from typing import NamedTuple, Self

from .._errors import InputError
from ..algorithms.solving import checked_budget


class Evaluations(NamedTuple):
    """A budget for each run that replaces the protocol's."""

    number: int
    per_dim: bool

    @classmethod
    def read(cls, text: str) -> Self:
        """From "20000", "2e4" or, per dimension, "1000D" and "1000*D"."""
        number, per_dim = re.subn(r"\s*[*x]?\s*d$", "", text.strip().lower())
        try:
            count = float(number)
        except ValueError:
            raise InputError(
                f'Cannot read --max-evals "{text}". Give a number, or 1000D for 1000 per dimension.'
            ) from None
        return cls(checked_budget(int(count) if count.is_integer() else count), bool(per_dim))

    def in_dim(self, dim: int) -> int:
        return checked_budget(self.number * dim if self.per_dim else self.number)

    def __str__(self) -> str:
        return f"{self.number}{'D' * self.per_dim}"
