"""The files of a study: plan.json, a GeoPackage, a QGIS project, a report and a workbook."""
