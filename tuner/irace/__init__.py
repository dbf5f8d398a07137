"""Readers for irace's files, of versions 3 and 4. That of the parameters file is in `space/formats`."""

from .arguments import argument_text, number_text, split_words
from .configurations import read_configurations
from .instances import ScenarioInstance, read_instances
from .options import OPTIONS, Scenario
from .scenario import read_scenario
from .setups import Setup

__all__ = [
    "OPTIONS",
    "Scenario",
    "ScenarioInstance",
    "Setup",
    "argument_text",
    "number_text",
    "read_configurations",
    "read_instances",
    "read_scenario",
    "split_words",
]
