"""Fails now and then: some runs always, and some only at the first attempt in a process."""

import os
import random
import time
from pathlib import Path

failed = set()


def run(config, instance, seed):
    with Path(os.environ.get("TARGET_CALLS", os.devnull)).open("a") as calls:
        print(config, instance, seed, file=calls)
    noise = random.Random(f"{sorted(config.items())} {instance} {seed}").random()
    time.sleep(float(os.environ.get("TARGET_PAUSE", 0)))
    cost = (config["x"] - 0.3) ** 2 + abs(config.get("depth", 6) - 4) / 20 + len(instance) / 10 + noise / 5
    if noise < 0.015 or (noise < 0.04 and noise not in failed):
        failed.add(noise)
        raise ArithmeticError("diverged")
    return cost
