"""A problem in the files that irace and crace read, and a configuration from their words."""

from problem import Config, Problem


def parameter_file(problem: Problem) -> str:
    lines = []
    for p in problem.params:
        values = ", ".join(map(str, p.domain))  # crace would take quotes for a part of the value
        condition = f" | {p.condition}" if p.condition else ""
        lines.append(f'{p.name} "{p.name}=" {p.kind}{",log" * p.log} ({values}){condition}\n')
    return "".join(lines)


def default_file(problem: Problem) -> str:
    names, default = [p.name for p in problem.params], problem.default
    return " ".join(names) + "\n" + " ".join(str(default.get(name, "NA")) for name in names) + "\n"


def parse(problem: Problem, pairs: list[str]) -> Config:
    """Each of the pairs is NAME=VALUE."""
    params = {p.name: p for p in problem.params}
    return {name: params[name].convert(value) for name, value in (pair.split("=") for pair in pairs)}
