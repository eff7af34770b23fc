"""Find positions for addresses: offline from the map, or from a service that the user chose."""

from .locating import geocode, locate
from .match import Geocoder, Match
from .offline.geocoder import MapGeocoder
from .online import Nominatim, Photon

__all__ = ["Geocoder", "MapGeocoder", "Match", "Nominatim", "Photon", "geocode", "locate"]
