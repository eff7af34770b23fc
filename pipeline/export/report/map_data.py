"""What the report's map draws, small enough to stand in the page. page/map.js reads it.

A line or ring is a flat list of steps in longitude and latitude, in units of 1/GRID degrees.
Sites are known by their row in the sites table.
"""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from shapely.geometry.base import BaseGeometry

from ...views import Views
from ...views.design import Design
from ...views.labels import STATUSES, label
from ...views.own_columns import location_columns, user_columns
from ...views.palette import INK, OVER_LIMIT, ROAD, UNSERVED
from ...views.tables import OPEN, site_names

GRID = 100_000
#: Detail finer than this share of the study's width is left out; plan.gpkg has it all.
_DETAIL = 1 / 6000
_MOST_ROAD_POINTS = 150_000
_MOST_DETAIL_CHARACTERS = 1_500_000


def map_data(views: Views) -> dict[str, Any]:
    sites = views.results.sites
    rows = {site: row for row, site in enumerate(sites["id"])}
    places = views.atlas.places.reindex(sites["id"])
    tolerance = views.atlas.span * _DETAIL
    main = [design for design in (views.today, views.plan) if design]
    regions = views.results.featured
    return {
        "grid": GRID,
        "palette": {"ink": INK, "road": ROAD, "over": OVER_LIMIT, "unserved": UNSERVED},
        "statuses": STATUSES,
        "decimals": views.units.trip_decimals,
        "ids": sites["id"].tolist(),
        "names": list(site_names(views.results).values()),
        "lon": _listed(places["x"].round(6)),
        "lat": _listed(places["y"].round(6)),
        "details": _details(views),
        "regions": [
            {"name": case.region, "rows": [rows[site] for site in case.site_ids]}
            for case in (regions if len(regions) > 1 else ())
        ],
        "roads": _roads(views, tolerance),
        "designs": [
            _design(design, views, rows, tolerance, with_routes=design in main)
            for design in [*main, *views.what_ifs]
        ],
        "plan": main.index(views.plan),
    }


def _design(
    design: Design, views: Views, rows: dict[str, int], tolerance: float, *, with_routes: bool
) -> dict[str, Any]:
    layers, sites = views.layers(design), design.sites
    areas = dict(zip(layers.service_areas["id"], layers.service_areas.geometry, strict=True))
    routes = {}
    if with_routes:
        trips = layers.assignments.groupby("served_by")["geometry"]
        routes = {server: _merged(lines.to_numpy()) for server, lines in trips}
    depots = sites[sites["status"].isin([*OPEN, "closed"])].astype(object)
    return {
        "name": design.name,
        "today": design.is_today,
        "servers": [rows.get(server) for server in sites["served_by"]],
        "km": _listed(sites["round_trip_km"].round(3)),
        "over": np.flatnonzero(sites["over_limit_km"] > 0).tolist(),
        "candidates": np.flatnonzero(sites["role"] == "candidate").tolist(),
        "depots": [
            {
                "row": rows[depot["id"]],
                "facility": rows.get(depot["facility"]),
                "colour": layers.colours.get(depot["id"]),
                "area": _rings(areas.get(depot["id"]), tolerance),
                "routes": _lines(routes.get(depot["id"]), tolerance),
                **{key: depot[key] for key in ("status", "tour", "stop", "retailers", "load")},
                "capacity": depot["capacity"],
            }
            for depot in depots.where(depots.notna(), None).to_dict("records")
        ],
        "tours": [line for tour in layers.tours.geometry for line in _lines(tour, tolerance)],
    }


def _details(views: Views) -> list[tuple[str, list[object]]]:
    """The columns that a site's card shows as they are, as many as the page can bear."""
    sites = views.plan.sites.join(location_columns(views.results))
    if (sites["trips"].dropna() == 1).all():
        sites["trips"] = np.nan
    sites["region"] = views.results.sites["region"]
    ours = ("region", "address", "trips", "demand", "max_round_trip_km", "snap_km")
    columns = [(label(name, views.units), sites[name]) for name in ours]
    columns += [(str(header), values) for header, values in user_columns(views.results).items()]
    details, characters = [], 0
    for heading, column in columns:
        values = _listed(column)
        characters += sum(len(str(value)) + 3 for value in values)
        if characters <= _MOST_DETAIL_CHARACTERS and any(values):
            details.append((heading, values))
    return details


def _roads(views: Views, tolerance: float) -> dict[int, list[list[int]]]:
    """The roads by rank, greatest first, for as long as the page can bear them."""
    roads = views.atlas.roads
    ranks: dict[int, list[list[int]]] = {}
    points = 0
    for rank in () if roads is None else sorted(set(roads["rank"])):
        assert roads is not None
        parts = shapely.get_parts(roads.geometry[roads["rank"] == rank].to_numpy())
        lines = _lines(shapely.line_merge(shapely.MultiLineString(list(parts))), 2 * tolerance)
        points += sum(map(len, lines)) // 2
        if points > _MOST_ROAD_POINTS:
            break
        ranks[int(rank)] = lines
    return ranks


def _merged(lines: Any) -> BaseGeometry:
    """Draw each stretch of road once, however many trips use it."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    spots = (points * GRID).round() @ [1, 1j]
    ends = np.column_stack([spots[:-1], spots[1:]])[line[:-1] == line[1:]]
    ends = np.sort(ends[ends[:, 0] != ends[:, 1]], axis=1)
    stretches = pd.DataFrame(ends.view(np.float64)).drop_duplicates().to_numpy()
    pieces = shapely.linestrings(stretches.reshape(-1, 2, 2) / GRID)
    merged: BaseGeometry = shapely.line_merge(shapely.MultiLineString(list(np.atleast_1d(pieces))))
    return merged


def _rings(area: BaseGeometry | None, tolerance: float) -> list[list[int]]:
    return [] if area is None else _lines(area.boundary, tolerance)


def _lines(shape: BaseGeometry | None, tolerance: float) -> list[list[int]]:
    if shape is None or shape.is_empty:
        return []
    parts = shapely.simplify(shapely.get_parts(shape), tolerance, preserve_topology=False)
    points, part = shapely.get_coordinates(parts, return_index=True)
    lines = np.split((points * GRID).round().astype(np.int64), np.flatnonzero(np.diff(part)) + 1)
    return [np.diff(line, axis=0, prepend=0).ravel().tolist() for line in lines]


def _listed(values: "pd.Series[Any]") -> list[object]:
    return [None if pd.isna(value) else value for value in values.tolist()]
