"""The van routes of the report's map, each with its stops in order."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...views.maps.layers import Layers
from ...views.units import Units, brief
from ..fields import as_text, heading, in_use
from .shapes import Encoder

#: What a route's card need not say of each stop. It shows every other field that is in use.
_UNSAID = [
    *("region", "route", "stop", "server", "id", "name"),
    *("leg_km", "leg_minutes", "on_board"),
]
#: With more stops than this in one design, the card lists their names alone.
_MOST_WITH_FIGURES = 20_000


def van_routes(
    layers: Layers, rows: Mapping[str, int], encoder: Encoder, units: Units
) -> dict[str, Any]:
    """Return a design's `routes`, and the `stop_headings` of the figures of their stops.

    A stop starts with its row on the map, or with its name where a neighbour stands for it.
    """
    routes, stops = layers.routes, layers.design.route_stops
    figures = in_use(units.convert(stops.drop(columns=_UNSAID)))
    if not 0 < len(stops) <= _MOST_WITH_FIGURES:
        figures = figures[[]]
    sites = [rows.get(site, name) for site, name in zip(stops["id"], stops["name"], strict=True)]
    columns = [as_text(str(field), values, units) for field, values in figures.items()]
    lines, of_route = list(zip(sites, *columns, strict=True)), stops.groupby("route").indices
    return {
        "stop_headings": [heading(str(field), units) for field in figures],
        "routes": [
            {
                "number": route["route"],
                "colour": route["colour"],
                "size": None,
                "lines": encoder.lines(route["geometry"]),
                "facts": _facts(route, units),
                "stops": [lines[at] for at in of_route[route["route"]]],
            }
            for route in routes.to_dict("records")
        ],
    }


def _facts(route: Mapping[Any, Any], units: Units) -> str:
    facts = [units.trip(route["km"])]
    if pd.notna(route["minutes"]):
        facts.append(f"{brief(route['minutes'], 0)} minutes")
    if pd.notna(route["load"]):
        facts.append(f"load {brief(route['load'], 2)} {units.demand_unit or ''}".strip())
    return ", ".join(facts)
