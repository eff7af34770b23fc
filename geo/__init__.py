"""Sites, geocoding, road networks and distances."""

from .geocoding import MapGeocoder, Nominatim, Photon, geocode, locate
from .sites import read_sites

__all__ = ["MapGeocoder", "Nominatim", "Photon", "geocode", "locate", "read_sites"]
