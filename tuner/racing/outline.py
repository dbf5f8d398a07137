"""The plan of a tuning in one line, for its user to see beforehand."""

from ...stats.formatting import counted
from ..job import Job
from .heats import HeatPlan, runs_in_heats
from .plan import Plan, smallest_usual_budget


def plan_line(job: Job) -> str | None:
    """None for a budget of time, whose plan depends on how long the first runs take."""
    if job.options.budget.unit != "runs":
        return None
    runs, parameters = job.options.budget.amount, len(job.space.free)
    entries = len(job.instances) if job.options.deterministic else None
    if runs_in_heats(job):
        heats = HeatPlan.of(job.options.race, runs, entries)
        parts = [f"{counted(heats.opening, 'configuration')} spread over the space"]
        if later := heats.heats(runs - heats.opening * heats.runs_each):
            parts.append(f"{counted(later, 'heat')} of up to {heats.newcomers} newcomers")
        if heats.reserve:
            parts.append(f"a final race of about {counted(heats.reserve, 'run')}")
        return ", then ".join(parts)
    plan = Plan(job.options.race, parameters, runs, entries)
    shrunk = runs < smallest_usual_budget(job.options.race, parameters, entries)
    return (
        f"{counted(plan.planned, 'iteration')}{' (cut to fit)' if shrunk else ''}, "
        f"starting with {counted(plan.first_stage(runs).size, 'configuration')}, "
        f"keeping up to {counted(plan.elites, 'elite')}"
    )
