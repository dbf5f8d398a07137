"""Other people's files, against what irace reads from them."""

import json
from pathlib import Path

import pytest

from racetune import Categorical, InputError, Integer, Ordinal, Real, Space
from racetune.tuner.expressions import assignments, names_in
from racetune.tuner.irace import OPTIONS, argument_text, read_configurations, read_instances, read_scenario
from racetune.tuner.irace.options import FIELD_NAMES
from racetune.tuner.sources import read_source
from support import reference

LETTERS = {Real: "r", Integer: "i", Ordinal: "o", Categorical: "c"}


def folders(key):
    files = sorted(reference("data/irace").glob("*/expected.json"))
    found = [(file.parent, json.loads(file.read_text(encoding="utf-8"))) for file in files]
    found = [(folder, expected) for folder, expected in found if key in expected]
    assert found
    return found


def space_of(folder, expected):
    forbidden = folder / "forbidden.txt"
    return Space.from_irace(
        folder / "parameters.txt",
        forbidden_file=forbidden if forbidden.exists() else None,
        digits=expected["digits_given"],
    )


def reading(parameter):
    numeric = isinstance(parameter, Real | Integer)
    domain = [parameter.lower, parameter.upper] if numeric else list(parameter.values)
    texts = [parameter.condition, *(domain if numeric else [])]
    return {
        "name": parameter.name,
        "switch": parameter.switch,
        "type": LETTERS[type(parameter)],
        "domain": domain,
        "log": numeric and parameter.log,
        "has_condition": parameter.condition is not None,
        "fixed": parameter.fixed,
        "dependent_domain": numeric and parameter.dependent,
        "depends_on": sorted({name for text in texts if isinstance(text, str) for name in names_in(text)}),
    }


def test_parameters():
    for folder, expected in folders("parameters"):
        space = space_of(folder, expected)
        for parameter, entry in zip(space, expected["parameters"], strict=True):
            assert reading(parameter) == entry | {"depends_on": sorted(entry["depends_on"])}, folder.name
            assert not isinstance(parameter, Real) or parameter.digits == expected["digits"]
        assert len(space.forbidden) == expected["n_forbidden"]


def test_active_parameters_verdicts_and_argument_text():
    for folder, expected in folders("samples"):
        space = space_of(folder, expected)
        for sample in expected["samples"]:
            config = space.check(sample["values"])
            assert config == sample["values"], folder.name
            assert space.forbids(config) == sample["forbidden"], folder.name
            assert argument_text(space, config) == sample["arguments"], folder.name


def test_parameter_files_without_a_reading_are_refused_at_the_same_line():
    for folder, expected in folders("error_in_4"):
        if "parameters" not in expected:
            with pytest.raises(InputError, match=f"line {expected['error_in_4']['line']}: .* equal bounds"):
                space_of(folder, expected)


def test_configurations():
    for folder, expected in folders("configurations"):
        space, table = space_of(folder, expected), expected["configurations"]
        if any(table["accepted_by"].values()):
            rows = [
                {name: value for name, value in row.items() if value is not None} for row in table["rows"]
            ]
            assert read_configurations(folder / "configurations.txt", space) == rows, folder.name
        else:
            with pytest.raises(InputError, match=r'line \d+: "sz" cannot be "30"'):
                read_configurations(folder / "configurations.txt", space)


def test_scenarios():
    for folder, expected in folders("scenario"):
        file, entry = folder / "scenario.txt", expected["scenario"]
        if not entry["valid_r_syntax"]:
            with pytest.raises(InputError, match=r"line \d+: .*Windows path"):
                read_scenario(file)
            continue
        assert {name: value for name, value, _ in assignments(read_source(file), folder)} == entry["values"]
        if unknown := set(entry["unknown_to_3.5"]) & set(entry["unknown_to_4"]):
            with pytest.raises(InputError, match=f'Unknown option "{unknown.pop()}"'):
                read_scenario(file)
            continue
        scenario = read_scenario(file)
        assert scenario.given.keys() == entry["values"].keys()
        for name, written in entry["values"].items():
            value = getattr(scenario, FIELD_NAMES[name])
            if not isinstance(value, Path):
                assert value == (None if written == "" else written)
            elif name != "targetRunnerLauncher":
                assert value == ((scenario.exec_dir if name == "logFile" else folder) / written).resolve()
        assert {name for name in scenario.given if OPTIONS[name].only_in == 3} == set(entry["unknown_to_4"])
        assert {name for name in scenario.given if OPTIONS[name].only_in == 4} == set(entry["unknown_to_3.5"])


def test_an_instance_list_with_arguments():
    first = read_instances(file=reference("data/irace/jmetal_nsgaii/instances.txt"))[0]
    assert first.words[1:3] == ("--referenceFrontFileName", "ZDT1.csv")


def test_the_spear_example_gets_its_warning(caplog):
    Space.from_irace(reference("data/irace/irace_spear/parameters.txt"))
    assert any('"sp.rand.var.dec.scaling"' in text and '= "0.0001"' in text for text in caplog.messages)
