"""What every geocoder answers."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol, Self

from ...config.errors import InputError
from ...config.messages import listed

Kind = Literal["address", "street", "place", "ambiguous", "none"]

#: Ends the text of a match that took a word for a typing error.
RESPELLED = " (spelled differently)"
#: Starts the note in the text of a match whose town could not be checked.
UNKNOWN_TOWN = " (the map has no "
#: Named in the text of a town that is not from the map.
GAZETTEER = "GeoNames"
_KM_PER_DEGREE = 111.2
_MOST_CANDIDATES = 50


class _Answer(NamedTuple):
    kind: Kind
    text: str = ""
    lat: float = math.nan
    lon: float = math.nan


class Match(_Answer):
    """How an address matched, and what. `ambiguous` and `none` have no position.

    It is the tuple `kind, text, lat, lon`.

    Attributes:
        accuracy_km: The address very likely lies within this distance. NaN where that is unknown.
    """

    accuracy_km: float = math.nan

    def within(self, accuracy_km: float) -> Self:
        """Return a copy with this accuracy, rounded up to two figures."""
        match = type(self)(*self)
        step = 10.0 ** (math.floor(math.log10(accuracy_km)) - 1)
        match.accuracy_km = float(f"{math.ceil(round(accuracy_km / step, 3)) * step:.2g}")
        return match


class Geocoder(Protocol):
    """Anything that can look up one address."""

    def find(self, address: str) -> Match:
        """Return the match. Not finding an address is an answer, not an error."""


class SlowAddressError(InputError):
    """A service ran out of time on one address. It may well answer the next."""


class NoAddressesError(InputError):
    """The maps are in a format that holds no addresses."""


def ambiguous(candidates: Sequence[Match]) -> Match:
    """List the candidates with their positions, for a person to choose from."""
    options = [f"{each.text} [{each.lat:.5f}, {each.lon:.5f}]" for each in candidates]
    return Match("ambiguous", listed(options, 4, " | "))


class _Point(Protocol):
    @property
    def lat(self) -> float: ...
    @property
    def lon(self) -> float: ...


def km_apart(first: _Point, second: _Point) -> float:
    """Measure between two points, closely enough to tell near from far."""
    east = ((first.lon - second.lon + 180) % 360 - 180) * math.cos(math.radians(first.lat))
    return _KM_PER_DEGREE * math.hypot(first.lat - second.lat, east)


def one_of(candidates: Sequence[Match], within_km: float) -> Match:
    """Return the first candidate if all the others lie near it; otherwise they are ambiguous.

    Its accuracy then covers them all.
    """
    apart: list[Match] = []
    for candidate in candidates[:_MOST_CANDIDATES]:
        if all(km_apart(candidate, other) > within_km for other in apart):
            apart.append(candidate)
    if len(apart) > 1:
        return ambiguous(apart)
    first = candidates[0]
    reach_km = max(km_apart(first, each) + each.accuracy_km for each in candidates)
    return first if math.isnan(reach_km) else first.within(reach_km)
