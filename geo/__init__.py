"""Sites, geocoding, road networks and distances."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .geocoding import MapGeocoder, Nominatim, Photon, geocode, locate
    from .matrix_files import read_matrix, write_matrix
    from .network import Network, load_network
    from .routing import Distances, Router, distance_matrix
    from .sites import read_sites

__all__ = [
    "Distances",
    "MapGeocoder",
    "Network",
    "Nominatim",
    "Photon",
    "Router",
    "distance_matrix",
    "geocode",
    "load_network",
    "locate",
    "read_matrix",
    "read_sites",
    "write_matrix",
]

# Each part is imported on first use: reading roads should not wait for pandas or the geocoder.
_PARTS = {
    "geocoding": ("MapGeocoder", "Nominatim", "Photon", "geocode", "locate"),
    "matrix_files": ("read_matrix", "write_matrix"),
    "network": ("Network", "load_network"),
    "routing": ("Distances", "Router", "distance_matrix"),
    "sites": ("read_sites",),
}


def __getattr__(name: str) -> Any:
    for part, names in _PARTS.items():
        if name == part or name in names:
            module = import_module(f".{part}", __name__)
            return module if name == part else getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*globals(), *__all__]
