"""Settings, vehicle profiles and errors."""

from .errors import DepotwiseError, InputError
from .scenario import Scenario, SolverSettings, Variant
from .scenario_file import read_scenario

__all__ = ["DepotwiseError", "InputError", "Scenario", "SolverSettings", "Variant", "read_scenario"]
