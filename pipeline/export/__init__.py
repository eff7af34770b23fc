"""The files that show a study: a GeoPackage, a QGIS project, a report and a workbook."""

from .outputs import write_outputs

__all__ = ["write_outputs"]
