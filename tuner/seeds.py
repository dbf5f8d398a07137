"""Random streams named by their purpose, so that none depends on how much another was used."""

import hashlib

import numpy as np

DEFAULT_SEED = 1


def generator(seed: int, *purpose: str | int) -> np.random.Generator:
    digest = hashlib.sha256(repr((seed, *purpose)).encode()).digest()
    return np.random.default_rng(int.from_bytes(digest))


def run_seed(rng: np.random.Generator) -> int:
    """A seed for a target: positive and within 31 bits, which every language accepts."""
    return int(rng.integers(1, 2**31))
