"""Evenly spaced numbers, free of the errors that adding up floats would bring."""

import math
from fractions import Fraction
from typing import NamedTuple, Self


def as_meant(number: float) -> Fraction:
    """The decimal that was written, or the simple fraction behind a float such as 1 / 3."""
    if isinstance(number, int) or float(f"{number:.15g}") == number:
        return Fraction(repr(number))
    simple = Fraction(number).limit_denominator(10_000)
    return simple if float(simple) == number else Fraction(repr(number))


class Lattice(NamedTuple):
    """The numbers (start + k * stride) / scale, for k from 0 to size - 1."""

    start: int
    stride: int
    scale: int
    size: int

    @classmethod
    def spanning(cls, lower: float, upper: float, step: float) -> Self:
        first, last, gap = map(as_meant, (lower, upper, step))
        scale = math.lcm(first.denominator, gap.denominator)
        return cls(int(first * scale), int(gap * scale), scale, (last - first) // gap + 1)

    def at(self, k: int) -> float:
        numerator = self.start + k * self.stride
        return numerator if self.scale == 1 else numerator / self.scale

    def steps_to(self, number: float) -> float:
        """From the first value; whole for a number on the lattice, but for rounding."""
        return (number - self.at(0)) * self.scale / self.stride

    def member(self, k: int) -> float:
        """The value at `k`, or at the nearer end."""
        return self.at(min(max(k, 0), self.size - 1))
