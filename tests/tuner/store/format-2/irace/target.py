"""Its runs differ in length, which leaves workers idle."""

import os
import random
import time
from pathlib import Path


def run(config, instance, seed):
    with Path(os.environ.get("TARGET_CALLS", os.devnull)).open("a") as calls:
        print(config, instance, seed, file=calls)
    noise = random.Random(f"{sorted(config.items())} {instance} {seed}").random()
    time.sleep(float(os.environ.get("TARGET_PAUSE", 0)) * (10 if noise < 0.15 else 1))
    return (config["x"] - 0.3) ** 2 + abs(config.get("depth", 6) - 4) / 20 + len(instance) / 10 + noise / 5
