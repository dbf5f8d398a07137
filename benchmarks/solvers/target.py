"""What a tuner is given: a problem's runs, with accounts."""

import time

from problem import Config, Problem


class Target:
    def __init__(self, problem: Problem, scale: float) -> None:
        self.problem, self.budget = problem, scale * problem.time_budget
        self.spent, self.runs, self.cpu = 0.0, 0, 0.0

    def __call__(self, config: Config, instance: int, seed: int, bound: float) -> float:
        start = time.process_time()
        seconds = self.problem.run(config, instance, seed, min(bound, self.problem.cutoff))
        self.cpu += time.process_time() - start
        self.spent += seconds
        self.runs += 1
        return seconds
