"""The layers of plan.gpkg: their rows, readable field names and styles."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import pandas as pd

from ...views import Views
from ...views.design import Design
from ...views.labels import label
from ...views.notes import credit, note_table
from ...views.summary import summarise
from . import qml, styles
from .antimeridian import cut_at_antimeridian

#: What a site's row says of today is said once, in `sites`.
_PLAN_ONLY = [
    *("current_dc", "current_served_by", "current_round_trip_km", "current_over_limit_km"),
    "change_km",
]


@dataclass(frozen=True)
class Layer:
    """A table of the GeoPackage. `shape` is its type of geometry, or None if it has none."""

    name: str
    title: str
    description: str
    table: pd.DataFrame
    shape: str | None
    style: list[Element]


def gis_layers(views: Views) -> dict[str, Layer]:
    """Return every layer that this study has, by name."""
    headers = {field: header for header, field in views.user_fields.items()}
    layers = {}
    for name, title, table, shape, style in _contents(views):
        if shape and views.atlas.straddles:
            table, shape = cut_at_antimeridian(table, shape)
        straight = shape and "LineString" in shape and views.results.router is None
        title += " (straight lines)" if straight else ""
        named = qml.aliases(_aliases(table, views, headers if name == "sites" else {}))
        description = f"{title}. {credit(views.results)}"
        layers[name] = Layer(name, title, description, table, shape, [*style, named])
    return layers


def _contents(views: Views) -> Iterator[tuple[str, str, pd.DataFrame, str | None, styles.Style]]:
    span, results = views.atlas.span, views.results
    yield "sites", "Sites", views.sites, "Point", styles.sites(views.sites, span)
    yield "tours", "Tours", views.tours, "LineString", styles.tours()
    yield "assignments", "Assignments", views.assignments, "LineString", styles.assignments()
    areas = styles.service_areas()
    yield "service_areas", "Service areas", views.service_areas, "MultiPolygon", areas
    yield "summary", "Summary", views.summary, None, []
    yield "tour_stops", "Tours, stop by stop", views.plan.stops, None, []
    yield "notes", "Notes", note_table(views), None, []
    if results.within_borders:
        apart = summarise(results.within_borders, results.scenario)
        yield "within_borders", "Regions planned apart", apart, None, []
    if views.today:
        today = views.layers(views.today)
        sites = today.sites.drop(columns=[*_PLAN_ONLY, "stop"])
        trips = today.assignments.drop(columns=_PLAN_ONLY, errors="ignore")
        yield "today_sites", "Sites today", sites, "Point", styles.sites(sites, span, today=True)
        yield "today_supply", "Supply today", today.tours, "LineString", styles.tours(today=True)
        yield "today_assignments", "Assignments today", trips, "LineString", styles.assignments()
        yield "today_service_areas", "Areas today", today.service_areas, "MultiPolygon", areas
    if views.what_ifs:
        depots = _stacked(views, views.what_ifs, "sites").drop(columns=_PLAN_ONLY)
        tours = _stacked(views, views.what_ifs, "tours")
        others = _stacked(views, views.what_ifs, "service_areas")
        yield "what_if_sites", "What-if sites", depots, "Point", styles.sites(depots, span)
        yield "what_if_tours", "What-if tours", tours, "LineString", styles.tours()
        yield "what_if_service_areas", "What-if areas", others, "MultiPolygon", areas
    if (snaps := views.atlas.snap_lines) is not None:
        yield "snap_lines", "Snap lines", snaps, "LineString", styles.snap_lines()
    if (roads := views.atlas.roads) is not None:
        yield "roads", "Main roads", roads, "MultiLineString", styles.roads()


def _stacked(views: Views, designs: list[Design], layer: str) -> pd.DataFrame:
    tables = [
        getattr(views.layers(design), layer).assign(what_if=number, what_if_name=design.name)
        for number, design in enumerate(designs, 1)
    ]
    stacked: pd.DataFrame = pd.concat(
        [table for table in tables if len(table)] or tables[:1], ignore_index=True
    )
    return stacked


def _aliases(table: pd.DataFrame, views: Views, headers: Mapping[str, str]) -> dict[str, str]:
    fields = [str(field) for field in table if field != "geometry"]
    ours = {field: label(field, views.units) for field in fields if field not in headers}
    # Two columns with one heading could not be told apart, so the user's shows its field name.
    return ours | {
        field: header for field, header in headers.items() if header not in ours.values()
    }
