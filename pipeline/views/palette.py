"""The colours that all outputs share."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np

INK = "#1c2733"
STATUS = {"facility": INK, "new": "#00875a", "kept": "#1f4e9c", "closed": "#c62828"}
OVER_LIMIT = "#c62828"
UNSERVED = "#98a2ad"
ROAD = "#d5d9de"
MUTED = "#55616e"
WATER = "#cfe3f2"
SHORE = "#9dbfd9"
BEYOND = "#e9edf1"
BORDER = "#a9a3b5"
PLACE = "#6b7683"
#: Drive-time areas, from the nearest band to the farthest.
REACH = ("#4b2991", "#e9b8d8")

#: For the retailers of each DC. None is the red, the dark ink or the blue of water above.
SERVERS = (
    *("#f08c2e", "#a56cc9", "#4aab5f", "#e8739f", "#d9b113"),
    *("#1fb39a", "#9a7351", "#6f66d9", "#8fae26", "#c44fb4"),
)
#: For tours and lanes: dark, so that they stand out from the retailers' colours.
TOURS = (INK, "#a3197d", "#00707a", "#8a4b00", "#4b32b5", "#4d6b00", "#b3430e", "#0b57a4")

#: The hues of the DCs that one facility supplies, as shares of the way to white (or to black).
_SHADES = (0.0, 0.35, -0.2)
_ROUTE_SHADES = (0.0, -0.35, 0.3, -0.55)
_TOUR_SHADE = -0.35


def colour_servers(
    servers: Sequence[str],
    places: Mapping[str, complex],
    fixed: Mapping[str, str],
    colours_to_use: Sequence[str] = SERVERS,
) -> dict[str, str]:
    """Give each server the colour whose other users are farthest away, so neighbours differ.

    A server in `fixed` keeps that colour, which lets a reader follow it from map to map.
    """
    colours = {server: fixed[server] for server in servers if server in fixed}
    users: dict[str, list[complex]] = {colour: [] for colour in colours_to_use}
    for server, colour in colours.items():
        users.setdefault(colour, []).append(places.get(server, 0))
    for server in servers:
        if server not in colours:
            here = places.get(server, 0)
            room = [
                abs(np.array(used, complex) - here).min(initial=np.inf) for used in users.values()
            ]
            colours[server] = colours_to_use[int(np.argmax(room[: len(colours_to_use)]))]
            users[colours[server]].append(here)
    return colours


def colour_families(
    facility_of: Mapping[str, str], places: Mapping[str, complex], hues: Mapping[str, str]
) -> dict[str, str]:
    """Shade each server in the hue of its facility. Dozens of unrelated colours say nothing."""
    colours: dict[str, str] = {}
    for facility, hue in hues.items():
        family = [server for server, own in facility_of.items() if own == facility]
        shades = [shaded(hue, share) for share in _SHADES]
        colours |= colour_servers(family, places, {facility: hue}, shades)
    return colours


def colour_tours(facilities: Sequence[str], hues: Mapping[str, str], *, lanes: bool) -> list[str]:
    """Colour the trips that start at these facilities. All lanes of a facility look alike.

    A facility that has a hue gives it, darkened, to its first tour.
    """
    colours: list[str] = []
    first: dict[str, str] = {}
    spare = cycle(TOURS)
    for facility in facilities:
        if facility in first:
            colours.append(first[facility] if lanes else next(spare))
        else:
            own = shaded(hues[facility], _TOUR_SHADE) if facility in hues else next(spare)
            colours.append(first.setdefault(facility, own))
    return colours


def colour_routes(colours: Sequence[str]) -> list[str]:
    """Shade the vans that have one server's colour, so that each can be followed."""
    shades = {colour: cycle(_ROUTE_SHADES) for colour in colours}
    return [shaded(colour, next(shades[colour])) for colour in colours]


def reach_colours(bands: int) -> list[str]:
    """A colour for each band of a drive-time area, the nearest first."""
    return [mixed(*REACH, band / max(bands - 1, 1)) for band in range(bands)]


def shaded(colour: str, share: float) -> str:
    """Lighten a colour by a share of the way to white, or with a negative share darken it."""
    return mixed(colour, "#ffffff" if share > 0 else "#000000", abs(share))


def mixed(colour: str, other: str, share: float) -> str:
    """The colour that lies a share of the way to another."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(one + share * (two - one)) for one, two in pairs).hex()
