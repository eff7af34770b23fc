"""A GeoPackage that opens styled, and a QGIS project for it. Neither needs QGIS to write."""
