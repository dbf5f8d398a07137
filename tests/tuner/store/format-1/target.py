import random


def run(config, instance, seed):
    return (config["x"] - 0.3) ** 2 + (config["kind"] == "b") + random.Random(seed).random() / 10
