import pytest

from racetune import InputError, RaceSettings
from racetune.tuner.racing.plan import IterationPlan, smallest_usual_budget


@pytest.mark.parametrize(("parameters", "runs"), [(1, 42), (2, 96), (3, 96), (4, 180), (8, 300), (16, 504)])
def test_the_plan_shrinks_exactly_below_the_budget_that_irace_refuses(parameters, runs):
    assert smallest_usual_budget(RaceSettings(), parameters, None) == runs
    full, cut = (IterationPlan(RaceSettings(), parameters, budget, None) for budget in (runs, runs - 1))
    assert cut.planned == full.planned - 1


def test_race_sizes_follow_irace():
    plan = IterationPlan(RaceSettings(), parameters=11, runs=1000, pairs=None)
    assert (plan.planned, plan.elites) == (5, 5)
    first = plan.first_stage(1000)
    assert (first.allowance, first.size) == (200, 33)
    second = plan.next_stage(left=802, elites=4, seen=9)
    assert (second.allowance, second.size, second.leading) == (200, (200 + 4 * 9) // 10, 1)


def test_iterations_are_added_while_runs_are_left_unless_their_number_was_set():
    for iterations, expected in ((None, 6), (3, 3)):
        plan = IterationPlan(RaceSettings(iterations=iterations), 2, 1000, None)
        plan.first_stage(1000)
        stages = [plan.next_stage(500, 3, 8) for _ in range(5)]
        assert max(stage.iteration for stage in stages if stage) == expected


def test_an_iteration_too_poor_for_the_set_race_size_passes_its_runs_on():
    plan = IterationPlan(RaceSettings(configurations=30), 8, 600, None)
    plan.first_stage(600)
    stage = plan.next_stage(420, 5, 6)
    assert (stage.iteration, stage.size) == (5, 30)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"test": "anova"}, "friedman, t-test"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"first_test": 5, "each_test": 2}, "multiple of each_test"),
        ({"configurations": 1}, "at least 2"),
    ],
)
def test_bad_settings_are_named(fields, words):
    with pytest.raises(InputError, match=words):
        RaceSettings(**fields)
