"""The files of a study: plan.json, a GeoPackage, a QGIS project, a report and a workbook."""

from typing import Any


def __getattr__(name: str) -> Any:
    """Import `write_outputs` on first use: it needs libraries that most commands do without."""
    if name == "write_outputs":
        from .outputs import write_outputs

        return write_outputs
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
