"""The generator from which BBOB draws its instances and SOCO'2011 its stand-in shifts."""

from collections.abc import Iterator

MODULUS = 2**31 - 1


def lehmer(seed: int) -> Iterator[int]:
    """The states that follow `seed` in the minimal standard generator of Park and Miller."""
    while True:
        seed = 16807 * seed % MODULUS
        yield seed
