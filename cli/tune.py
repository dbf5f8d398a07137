"""The `tune` command."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

from .._errors import InputError
from . import options

if TYPE_CHECKING:
    from ..studies.tuning.result import Tuning


def command(
    suites: options.Suites = None,
    budget: Annotated[
        float | None, Option("--budget", metavar="RUNS", help="Runs to spend on tuning; a hard limit.")
    ] = None,
    algorithm: Annotated[
        str, Option("--algorithm", metavar="NAME", help="The optimiser to tune; see `racetune list`.")
    ] = "rma-ls-cma",
    dims: options.Dims = None,
    functions: options.Functions = None,
    max_evals: options.MaxEvals = None,
    parameters: Annotated[
        str | None, Option("--parameters", metavar="FILE", help="What to tune, in irace's format.")
    ] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="NAME=VALUE...", help="Fix a setting, or narrow it with LOW:HIGH or A,B,C."),
    ] = None,
    test_suite: Annotated[
        str | None,
        Option("--test-suite", metavar="NAME", help="Validate on problems that the tuning never saw."),
    ] = None,
    shifts: options.Shifts = None,
    validation_runs: Annotated[
        int | None,
        Option(
            "--validation-runs",
            metavar="N",
            help="Runs of the tuned and the default settings on each problem, on top of the budget; "
            "0 for none. [default: the suite's protocol, fewer for a small budget]",
        ),
    ] = None,
    sampler: Annotated[
        str | None,
        Option("--sampler", metavar="NAME", help="irace, tpe, cmaes, qmc or random. [default: irace]"),
    ] = None,
    seed: options.Seed = None,
    workers: options.Workers = None,
    out: options.Out = None,
    same_target: Annotated[
        bool, Option("--same-target", help="Carry on in --out although the target changed harmlessly.")
    ] = False,
    json: options.Json = False,
) -> None:
    """Tune an algorithm's parameters by iterated racing.

    Example: tune --suite cec2005 --budget 5000
    """
    if not suites:
        raise InputError("Say what to tune, as in: tune --suite cec2005 --budget 5000")
    if budget is None:
        raise InputError("Give the number of runs to spend, as in --budget 5000.")

    from pathlib import Path

    from ..studies.problems import function_numbers
    from ..studies.tuning.on_suites import SuiteChoices, suite_study
    from ..studies.tuning.study import carry_out
    from ..tuner.racing.budget import Budget
    from .progress import shown_progress

    choices = SuiteChoices(
        suites=suites,
        algorithm=algorithm,
        dims=dims,
        functions=function_numbers(functions) if functions else None,
        max_evals=max_evals,
        test_suite=test_suite,
        shifts=shifts,
        parameters_file=parameters,
        changes=changes or (),
    )
    given = {name: value for name, value in {"seed": seed, "sampler": sampler}.items() if value is not None}
    study = suite_study(choices, Budget(budget), validation_runs, **given)
    folder = Path(out) if out else study.default_folder()
    with shown_progress(folder) as progress:
        tuning = carry_out(study, folder, workers, progress, same_target)
    if json:
        options.print_json(tuning.to_json())
    else:
        _print_summary(tuning)


def _print_summary(tuning: "Tuning") -> None:
    from ..stats.tables import render
    from ..studies.tuning.files import written_files
    from ..studies.tuning.summary import summary

    print(f"\n{render(summary(tuning))}")
    print(f"Files in {tuning.out}:")
    for name, meaning in written_files(tuning).items():
        print(f"  {name:<14}{meaning}")
