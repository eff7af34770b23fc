"""What every geocoder answers."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

from ...config.messages import listed

Kind = Literal["address", "street", "place", "ambiguous", "none"]

#: Ends the text of a match that took a word for a typing error.
RESPELLED = " (spelled differently)"


class Match(NamedTuple):
    """How an address matched, and what. `ambiguous` and `none` have no position."""

    kind: Kind
    text: str = ""
    lat: float = math.nan
    lon: float = math.nan


class Geocoder(Protocol):
    """Anything that can look up one address."""

    def find(self, address: str) -> Match:
        """Return the match. Not finding an address is an answer, not an error."""


def ambiguous(candidates: Sequence[Match]) -> Match:
    """List the candidates with their positions, for a person to choose from."""
    options = [f"{each.text} [{each.lat:.5f}, {each.lon:.5f}]" for each in candidates]
    return Match("ambiguous", listed(options, 4, " | "))


def km_apart(first: Match, second: Match) -> float:
    """Measure between two matches, closely enough to tell near from far."""
    east = ((first.lon - second.lon + 180) % 360 - 180) * math.cos(math.radians(first.lat))
    return 111.2 * math.hypot(first.lat - second.lat, east)


def one_of(candidates: Sequence[Match], within_km: float) -> Match:
    """Return the first candidate if all the others lie near it; otherwise they are ambiguous."""
    apart: list[Match] = []
    for candidate in candidates:
        if len(apart) < 50 and all(km_apart(candidate, other) > within_km for other in apart):
            apart.append(candidate)
    return apart[0] if len(apart) == 1 else ambiguous(apart)
