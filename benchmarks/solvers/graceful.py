"""A satisfiable problem for clasp, with a long tail of running times and more of its options."""

import random
from functools import cache

import clingo
from clasp import PARAMS, Clasp, configure
from problem import Config, number, switch

FURTHER_PARAMS = (
    switch("contract", 0),
    number("contraction", 2, 250, 50, "contract"),
    switch("count_restarts", 0, "restarts", "F L x D"),
    number("counter_restarts", 1, 20, 3, "count_restarts"),
    switch("block", 0, "restarts", "F L x D"),
    number("block_restarts", 10, 5000, 500, "block"),
    switch("delete_on_restart", 0, "deletion", "basic sort ipSort ipHeap"),
    number("del_on_restart", 1, 100, 30, "delete_on_restart"),
    switch("eq_dfs", 0),
)


class Graceful(Clasp):
    """Number the nodes of a random tree so that no two edges span the same difference."""

    params = PARAMS + FURTHER_PARAMS
    cutoff, time_budget = 3.0, 140.0

    @staticmethod
    def configure(options: clingo.Configuration, config: Config) -> None:
        configure(options, config)
        for name in ("contraction", "counter_restarts", "del_on_restart"):
            if name in config:
                setattr(options.solver, name, str(config[name]))
        if "block_restarts" in config:  # by default it would begin only after 10000 conflicts
            options.solver.block_restarts = f"{config['block_restarts']},1.4,100"
        options.asp.eq_dfs = config["eq_dfs"]

    @staticmethod
    @cache
    def program(instance: int) -> str:
        rng = random.Random(instance)
        size = rng.randint(8, 10)
        edges = " ".join(f"e({rng.randrange(v)},{v})." for v in range(1, size))
        return f"""{edges} v(0..{size - 1}).
            1 {{ label(V,L): v(L) }} 1 :- v(V).  :- v(L), 2 {{ label(V,L) }}.
            span(B,|X-Y|) :- e(A,B), label(A,X), label(B,Y).  :- v(D), 2 {{ span(B,D) }}."""
