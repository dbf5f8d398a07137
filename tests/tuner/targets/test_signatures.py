"""Which parameter of a function gets what, and what the function may return."""

import random
from functools import lru_cache, partial, wraps
from itertools import permutations

import pytest

from racetune import InputError, RaceSettings, Real, Space, tune
from racetune.tuner.targets.function import FunctionTarget
from racetune.tuner.targets.instances import own_instances
from racetune.tuner.targets.signatures import Binding

SPACE = Space([Real("x", 0, 1)])
RUN = {"config": "C", "instance": "I", "seed": "S", "bound": "B"}


def called(function, has_cutoff=False, has_instances=True):
    binding = Binding.of(function, "f", has_cutoff=has_cutoff, has_instances=has_instances)
    positions, keywords = binding.arguments(RUN)
    return function(*positions, **keywords)


def test_the_four_names_in_any_order_and_of_any_kind():
    rng = random.Random(1)
    for names in (order for size in range(5) for order in permutations(RUN, size)):
        words = list(names)
        if names:
            place, mark = rng.randrange(len(names)), rng.choice("/*")
            words.insert(place + (mark == "/"), mark)
        for parameters in (names, words):
            function = eval(f"lambda {', '.join(parameters)}: locals()")
            assert called(function, "bound" in names) == {name: RUN[name] for name in names}


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda a, b, c: a + b + c, "CIS"),
        (lambda cfg, seed: cfg + seed, "CS"),
        (lambda config, problem, seed: config + problem + seed, "CIS"),
        (lambda config, seed=0, budget="25": config + seed + budget, "CS25"),
        (lambda c, i, s, config="own": c + i + s + config, "CISown"),
        (lambda c, i, extra="x", seed=0: c + i + extra + seed, "CIxS"),
        (lambda config, instance, bound="5": config + instance + bound, "CI5"),
        (lambda *all: "".join(all), "CIS"),
        (lambda config, seed, *more: "".join([config, seed, *more]), "CS"),
        (lambda config, **more: more, {"instance": "I", "seed": "S"}),
        (partial(lambda config, seed, instance: config + seed + instance, seed="3"), "C3I"),
        (partial(lambda data, seed, config: data + seed + config, "D"), "DSC"),
        (lru_cache(lambda seed, config: seed + config), "SC"),
    ],
)
def test_other_names_keep_their_positions(function, expected):
    assert called(function) == expected


def test_no_instance_does_not_replace_a_default():
    assert called(lambda config, scale=2: scale, has_instances=False) == 2


def test_a_decorator_with_parameters_of_its_own_is_believed():
    def inner(config, seed, instance):
        return seed

    assert called(wraps(inner)(lambda *all, **named: inner(*all, **named))) == "S"
    assert called(wraps(inner)(lambda config, instance, seed: inner(config, seed, instance))) == "S"


@pytest.mark.parametrize("function", [lambda config, seed, budget: 0, lambda a, b, c, d: 0])
def test_a_parameter_that_nothing_fills_is_refused(function):
    with pytest.raises(InputError, match="Name its parameters config, instance, seed and bound"):
        called(function)


def test_a_tuning_passes_them_by_name(caplog):
    seen = []

    def run(config, seed, instance):
        seen.append((instance, seed))
        return config["x"]

    def train(config, seed=0, budget=25):
        assert budget == 25
        return {"cost": seed, "time": 1.5}

    runs = tune(run, SPACE, [10, 20], budget=10, workers=1).runs
    assert sorted(seen) == sorted(zip(runs["instance"].astype(int), runs["seed"], strict=True))
    runs = tune(train, SPACE, budget=10, workers=1).runs
    assert runs["cost"].tolist() == runs["seed"].tolist() and set(runs["time"]) == {1.5}
    assert not caplog.messages
    tune(train, SPACE, [10, 20], budget=10, workers=1)
    assert "no parameter named instance" in caplog.text


def test_runs_made_by_position_are_not_taken_for_runs_made_by_name():
    def identity(function):
        return FunctionTarget(function, own_instances([1]), workers=1).identity()

    assert identity(lambda config, seed, instance: 0)["arguments"] == "config, seed, instance"
    assert "arguments" not in identity(lambda config, instance, seed, bound: 0)


def test_a_dict_may_report_an_error_and_its_other_keys_are_named(caplog):
    def run(config):
        return {"error": "no licence"} if config["x"] > 0.5 else {"cost": config["x"], "size": 3}

    tuning = tune(run, SPACE, budget=20, workers=1)
    assert set(tuning.failures["failure"]) == {"the target returned the error: no licence"}
    assert tuning.failures["command"][0].startswith("run({'x': ")
    assert caplog.text.count('returns "size", which nothing uses') == 1


@pytest.mark.parametrize(
    ("options", "notices"),
    [
        ({"budget": 20}, 1),
        ({"time_budget": 100}, 0),
        ({"budget": 20, "race": RaceSettings(cutoff=20)}, 0),
    ],
)
def test_a_second_value_that_nothing_uses_is_pointed_out_once(options, notices, caplog):
    tune(lambda config, bound: (config["x"], 10 - 9 * config["x"]), SPACE, workers=1, **options)
    assert caplog.text.count("only recorded. There is one objective") == notices


@pytest.mark.parametrize(
    ("function", "doubted"),
    [
        (lambda params, rng_seed, problem: 0, [("rng_seed", "instance"), ("problem", "seed")]),
        (lambda config, budget=25, seed=0: 0, [("budget", "instance")]),
        (lambda config, dataset="iris", random_state=0, budget=25: 0, []),
        (lambda c, i=1, s=0: 0, []),
        (lambda config, seed, instance: 0, []),
    ],
)
def test_a_position_that_contradicts_the_name_is_pointed_out(function, doubted, caplog):
    FunctionTarget(function, own_instances([1]), workers=1)
    assert [(record.args[0], record.args[2]) for record in caplog.records] == doubted
