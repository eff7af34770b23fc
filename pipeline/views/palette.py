"""The colours that all outputs share."""

from collections.abc import Mapping, Sequence

import numpy as np

INK = "#1c2733"
STATUS = {"facility": INK, "new": "#00875a", "kept": "#1f4e9c", "closed": "#c62828"}
OVER_LIMIT = "#c62828"
UNSERVED = "#98a2ad"
ROAD = "#cfd5db"

#: For the retailers of each DC. None is the red or the dark ink that carry a meaning above.
SERVERS = (
    *("#3d8bd4", "#f08c2e", "#4aab5f", "#a56cc9", "#d9b113"),
    *("#21b3b0", "#e8739f", "#9a7351", "#8fae26", "#6672d9"),
)


def colour_servers(
    servers: Sequence[str], places: Mapping[str, complex], fixed: Mapping[str, str]
) -> dict[str, str]:
    """Give each server the colour whose other users are farthest away, so neighbours differ.

    A server in `fixed` keeps that colour, which lets a reader follow it from map to map.
    """
    colours = {server: fixed[server] for server in servers if server in fixed}
    users: dict[str, list[complex]] = {colour: [] for colour in SERVERS}
    for server, colour in colours.items():
        users[colour].append(places.get(server, 0))
    for server in servers:
        if server not in colours:
            here = places.get(server, 0)
            room = [
                abs(np.array(used, complex) - here).min(initial=np.inf) for used in users.values()
            ]
            colours[server] = SERVERS[int(np.argmax(room))]
            users[colours[server]].append(here)
    return colours
