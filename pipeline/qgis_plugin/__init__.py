"""The QGIS plug-in, and the packing of it.

`depotwise_qgis` runs inside QGIS, on QGIS's own Python, and never imports depotwise: the two bring
different builds of numpy, GDAL and PROJ. What it must know of depotwise is packed beside it.
"""

from .packing import write_plugin

__all__ = ["write_plugin"]
