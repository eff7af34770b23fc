"""Settings, vehicle profiles and errors."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import DepotwiseError, InputError

if TYPE_CHECKING:
    from .scenario import Scenario, SolverSettings, Variant
    from .scenario_file import read_scenario

__all__ = ["DepotwiseError", "InputError", "Scenario", "SolverSettings", "Variant", "read_scenario"]


def __getattr__(name: str) -> Any:
    """Load pydantic on first use: `--help` reads this package, and must not wait for it."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = ".scenario_file" if name == "read_scenario" else ".scenario"
    return getattr(import_module(home, __name__), name)
