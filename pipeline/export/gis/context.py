"""The layers that lie behind any map: places, borders, roads and water."""

from collections.abc import Iterator

import geopandas as gpd

from ....geo.backdrop.streets import load_streets
from ...views.maps.atlas import WGS84, Atlas
from ...views.palette import BEYOND, BORDER, MUTED, OVER_LIMIT, PLACE, ROAD, SHORE, WATER
from .layer import Layer, Style
from .qml import Stroke, StyleRule, fill, label, labelling, line, marker, renderer

#: From the top of the drawing down.
CONTEXT = ("places", "borders", "roads", "streets", "waterlines", "water", "beyond")

#: How many places are named at each zoom, as a multiple of the view of the whole study.
_PLACES_AT_ZOOM = {1: 24, 3: 120, 8: 10_000}
_KM_IN_A_DEGREE = 111
_SCREEN_MM = 220
#: Streets are named from this scale down.
_STREET_NAMES = 12_000


def overview_scale(atlas: Atlas) -> float:
    """About the scale at which the whole study fills a screen."""
    return atlas.span * _KM_IN_A_DEGREE * 1e6 / _SCREEN_MM / float(atlas.stretch[0])


def context_layers(atlas: Atlas) -> Iterator[Layer]:
    """Yield those of the layers that the road map can fill, and the snap lines."""
    backdrop = atlas.backdrop
    beyond = gpd.GeoDataFrame(geometry=[atlas.beyond] if atlas.beyond else [], crs=WGS84)
    # Zoomed in, sites bear their names, and a village would be named twice.
    places = backdrop.places
    twice = places["name"].isin(atlas.ground.sites["name"]) & (places["rank"] > _PLACES_AT_ZOOM[1])
    places = places[~twice]
    snap = _plain("From a site to its road", line(OVER_LIMIT, 0.4, dashed=True))
    lines, areas = "MultiLineString", "MultiPolygon"
    for name, title, table, shape, style in (
        ("snap_lines", "Snap lines", atlas.snap_lines, "LineString", snap),
        ("places", "Places", places, "Point", _places(overview_scale(atlas))),
        ("borders", "Borders", backdrop.borders, lines, _borders()),
        ("roads", "Main roads", atlas.roads, lines, _roads()),
        ("waterlines", "Coast and rivers", backdrop.waterlines, lines, _waterlines()),
        ("water", "Water", backdrop.water, areas, _plain("Sea or lake", fill(WATER))),
        (
            "beyond",
            "Beyond the map",
            beyond,
            areas,
            _plain("Beyond the map", fill(BEYOND, BORDER, 0.2)),
        ),
    ):
        if table is not None and len(table):
            yield Layer(name, title, table, shape, style)


def street_layers(atlas: Atlas) -> Iterator[Layer]:
    """Yield the named streets around the sites that were found by their address, if any."""
    sites = atlas.ground.sites.dropna(subset=["accuracy_km", "lon", "lat"])
    streets = load_streets(atlas.ground.road_files, sites[["lon", "lat"]].to_numpy(float))
    if streets is not None and len(streets):
        name = label('"name"', 7, MUTED, beside=0, largest_scale=_STREET_NAMES, along=True)
        style = [*_plain("Street", line(ROAD, 0.3)), labelling({'"name" IS NOT NULL': name})]
        yield Layer("streets", "Streets", streets, "LineString", style)


def _plain(words: str, *strokes: Stroke) -> Style:
    return [renderer([StyleRule(words, "", strokes)])]


def _places(overview: float) -> Style:
    rules, labels, named = [], {}, 0
    for zoom, most in _PLACES_AT_ZOOM.items():
        chosen, largest = f'"rank" > {named} AND "rank" <= {most}', overview / zoom * bool(named)
        dot = marker("circle", 0.7, PLACE, PLACE, 0)
        rules.append(StyleRule("Smaller place" if named else "Place", chosen, [dot], (0, largest)))
        labels[chosen] = label(
            '"name"', 7, PLACE, beside=0.8, priority=3, italic=True, largest_scale=largest
        )
        named = most
    return [renderer(rules[::-1]), labelling(labels)]


def _borders() -> Style:
    rules = [
        StyleRule("Local border", '"admin_level" > 4', [line(BORDER, 0.12, dashed=True)]),
        StyleRule("State or province", '"admin_level" IN (3, 4)', [line(BORDER, 0.12)]),
        StyleRule("Country", '"admin_level" <= 2', [line(BORDER, 0.45)]),
    ]
    return [renderer(rules)]


def _waterlines() -> Style:
    kinds = (("River", "river", 0.3), ("Coast", "coast", 0.15))
    rules = [
        StyleRule(words, f"\"kind\" = '{kind}'", [line(SHORE, mm)]) for words, kind, mm in kinds
    ]
    return [renderer(rules)]


def _roads() -> Style:
    widths = {3: ("Other road", 0.2), 2: ("Main road", 0.3), 1: ("Motorway or trunk road", 0.45)}
    rules = [
        StyleRule(words, f'"rank" = {rank}', [line(ROAD, width)])
        for rank, (words, width) in widths.items()
    ]
    return [renderer(rules)]
