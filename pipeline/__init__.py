"""Runs the stages of a study: command line, cache, exports and report."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .distances.matrix import build_matrix, build_pairs
    from .export.plan_file import read_plans
    from .stages import PreparedStudy, prepare, run
    from .study import Study

__all__ = ["PreparedStudy", "Study", "build_matrix", "build_pairs", "prepare", "read_plans", "run"]

# The command line lives in this package, and `--help` must not wait for numba and geopandas.
_HOMES = {
    "PreparedStudy": "stages",
    "Study": "study",
    "build_matrix": "distances.matrix",
    "build_pairs": "distances.matrix",
    "prepare": "stages",
    "read_plans": "export.plan_file",
    "run": "stages",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
