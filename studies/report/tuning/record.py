"""What went wrong, what it cost, and how to repeat it."""

from ....stats.tables import Cell, Heading, Table, number
from ...tuning.result import TuningResult
from ..page import Block, Section
from ..record import duration, failure_blocks, repetition_blocks


def section(tuning: TuningResult) -> Section:
    background, setup = tuning.background, tuning.background.history.setup
    failures = tuning.failures
    where = [
        f"Configuration {id} on {instance} with seed {seed} ({phase})"
        for id, instance, seed, phase in failures[["configuration", "instance", "seed", "phase"]].to_numpy()
    ]
    rows = [
        [phase.capitalize(), number(runs), Cell(duration(seconds), seconds)]
        for phase, (runs, seconds) in background.spending.items()
    ]
    note = f"On the clock all this took {duration(background.clock)}. {tuning.usage or ''}"
    facts = {
        "Seed": str(tuning.seed),
        "Budget": str(background.history.budget),
        "Sampler": setup.sampler,
        "Instances": f"{len(setup.instances):,}",
        "Better is": "higher" if setup.maximize else "lower",
    }
    blocks: list[Block] = [
        *failure_blocks(failures.assign(where=where)),
        Heading("Time spent"),
        Table("time", "Runs, and the sum of their times", ["Phase", "Runs", "Time"], rows, note.strip()),
        *repetition_blocks(background.origin, facts),
    ]
    return Section("Failures, time and repeating", blocks)
