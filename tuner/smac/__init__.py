"""The scenarios and wrappers of SMAC and ParamILS. The reader of PCS files is in `space/formats`."""

from .instances import WrapperInstance, read_wrapper_instances
from .scenario import SmacScenario, read_smac_scenario
from .settings import is_smac_scenario

__all__ = [
    "SmacScenario",
    "WrapperInstance",
    "is_smac_scenario",
    "read_smac_scenario",
    "read_wrapper_instances",
]
