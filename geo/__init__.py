"""Sites, geocoding, road networks and distances."""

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
