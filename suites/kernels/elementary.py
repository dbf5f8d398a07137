"""Sines, exponentials and logarithms of eight numbers at once, good to a few units in the last place.

Numba calls the C library for one number at a time, which would take most of an evaluation.
Each function reduces its argument to a short interval and sums a Taylor series there.
"""

import math
import sys

from ..._compiling import kernel
from .lanes import Lanes, binary_exponent, copysign, if_less, polynomial, power_of_two, rint

TURNS_PER_RADIAN = 1 / math.tau

_SIN_PI = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(11))
_EXP = tuple(1 / math.factorial(k) for k in range(14))
_TWICE_ATANH = tuple(2 / (2 * k + 1) for k in range(10))
_LN2 = math.log(2)
# ln 2 in two parts, of which the first has so few digits that its multiples are exact.
_LN2_HIGH, _LN2_LOW = 0.693359375, -2.1219444005469058e-4
_ROOT2 = math.sqrt(2)
_TINY = sys.float_info.min


@kernel
def _sin_pi(t: Lanes) -> Lanes:
    """sin(π t) for |t| <= 1/2."""
    return t * polynomial(t * t, _SIN_PI)


@kernel
def haversine(turns: Lanes) -> Lanes:
    """sin²(π t), which is (1 - cos(2π t)) / 2 without the cancellation near whole t."""
    sine = _sin_pi(turns - rint(turns))
    return sine * sine


@kernel
def sin(radians: Lanes) -> Lanes:
    """The error is that of rounding the argument once."""
    turns = radians * TURNS_PER_RADIAN
    t = 2.0 * (turns - rint(turns))
    return _sin_pi(if_less(abs(t), 0.5, t, copysign(1.0, t) - t))


@kernel
def cos(radians: Lanes) -> Lanes:
    return 1.0 - 2.0 * haversine(radians * TURNS_PER_RADIAN)


@kernel
def exp(x: Lanes) -> Lanes:
    """It is 0 below -708 and infinite above 709."""
    doublings = rint(x * (1 / _LN2))
    rest = x - doublings * _LN2_HIGH - doublings * _LN2_LOW
    value = polynomial(rest, _EXP) * power_of_two(doublings)
    return if_less(x, -708.0, 0.0, if_less(709.0, x, math.inf, value))


@kernel
def log(x: Lanes) -> Lanes:
    """For x >= 0. A subnormal number counts as 0, and one above 1e307 as infinite."""
    doublings = binary_exponent(x * _ROOT2)
    mantissa = x * power_of_two(-doublings)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    value = doublings * _LN2 + ratio * polynomial(ratio * ratio, _TWICE_ATANH)
    return if_less(x, _TINY, -math.inf, if_less(1e307, x, math.inf, value))
