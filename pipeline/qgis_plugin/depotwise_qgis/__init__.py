"""depotwise in QGIS: forms for the depotwise program, which runs as a child process.

This package runs on QGIS's Python, which may be as old as 3.9, and imports nothing of depotwise.
"""

from typing import Any


def classFactory(iface: Any) -> Any:
    """QGIS calls this to load the plug-in. `iface` is None where there is no window."""
    from .plugin import Plugin

    return Plugin(iface)
