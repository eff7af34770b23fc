"""The layers of plan.gpkg."""

from collections.abc import Iterator
from dataclasses import replace

import geopandas as gpd
import pandas as pd
import shapely

from ...views import Views
from ...views.design import DesignTables
from ...views.maps.atlas import WGS84, polygons_of
from ...views.maps.layers import MOST_ROAD_TRIPS, Layers
from ...views.notes import credit, note_table
from ...views.summary import summarise
from ...views.tables import OPEN
from ..depots import depot_table
from ..fields import as_text, heading, in_use
from . import styles
from .context import context_layers, overview_scale
from .firmness import firmness_layers
from .flows import flow_layers
from .layer import Layer, Style, finished

#: What an atlas page says of its DC.
_FACTS = (
    *("status", "replaces", "facility_name", "tour", "stop", "retailers", "load"),
    *("capacity", "farthest_km"),
)
_COSTS = ["server_cost", "server_cost_per_unit"]
#: A page shows at least this much around its DC, as a share of the study's width.
_LEAST_PAGE = 1 / 150
_LINES, _AREAS = "MultiLineString", "MultiPolygon"


def gis_layers(views: Views) -> dict[str, Layer]:
    """Return every layer that this study has, by name."""
    headers = {
        "sites": {field: header for header, field in views.user_fields.items()},
        "supply": {"dc": heading("dc_id", views.units)},
    }
    return {
        layer.name: finished(
            _titled(layer, views),
            views.atlas,
            views.units,
            credit=credit(views.results),
            headers=headers.get(layer.name, {}),
        )
        for layer in (
            *_plan(views),
            *flow_layers(views),
            *_today(views),
            *_what_ifs(views),
            *firmness_layers(views),
            *context_layers(views.atlas),
        )
    }


def _plan(views: Views) -> Iterator[Layer]:
    plan, results = views.layers(views.plan), views.results
    yield Layer("sites", "Sites", views.sites, "Point", _site_style(views.sites, plan, views))
    yield Layer("tours", "Tours", plan.tours, "LineString", _supply_style(plan.tours, plan))
    if len(plan.supply):
        yield Layer("supply", "Supply", plan.supply, "LineString", styles.lanes(plan))
    yield Layer("assignments", "Assignments", plan.assignments, "LineString", styles.assignments())
    yield from _deliveries(plan, views, "", "")
    yield Layer(
        "service_areas", "Service areas", plan.service_areas, _AREAS, styles.service_areas()
    )
    yield from _reach(plan, views)
    if len(pages := _pages(views)):
        yield Layer("dc_pages", "Pages of the atlas", pages, _AREAS, styles.atlas_veil())
    yield Layer("summary", "Summary", views.summary, None, [])
    yield Layer("tour_stops", "Tours, stop by stop", views.plan.stops, None, [])
    yield Layer("notes", "Notes", note_table(views), None, [])
    optional = {
        "route_stops": ("Van routes, stop by stop", views.plan.route_stops),
        "bands": ("Shares within each distance", views.bands),
        "moves": ("What each move gains", views.moves),
        "within_borders": (
            "Regions planned apart",
            summarise(results.within_borders, results.scenario),
        ),
    }
    for name, (title, table) in optional.items():
        if len(table):
            yield Layer(name, title, table, None, [])


def _today(views: Views) -> Iterator[Layer]:
    if not views.today:
        return
    today = views.layers(views.today)
    sites, trips = (
        _without_today(today.sites).drop(columns="stop"),
        _without_today(today.assignments),
    )
    supply, areas = _supply_style(today.tours, today), styles.service_areas()
    yield Layer("today_sites", "Sites today", sites, "Point", _site_style(sites, today, views))
    yield Layer("today_supply", "Supply today", today.tours, "LineString", supply)
    yield Layer("today_assignments", "Assignments today", trips, "LineString", styles.assignments())
    yield from _deliveries(today, views, "today_", " today")
    yield Layer("today_service_areas", "Areas today", today.service_areas, _AREAS, areas)


def _what_ifs(views: Views) -> Iterator[Layer]:
    if not views.what_ifs:
        return
    plan = views.layers(views.plan)
    sites = _without_today(_stacked(views, "sites"))
    tours, routes, areas = (_stacked(views, name) for name in ("tours", "routes", "service_areas"))
    yield Layer("what_if_sites", "What-if sites", sites, "Point", _site_style(sites, plan, views))
    yield Layer("what_if_tours", "What-if tours", tours, "LineString", _supply_style(tours, plan))
    if len(routes):
        yield Layer("what_if_routes", "What-if van routes", routes, "LineString", styles.routes())
    yield Layer("what_if_service_areas", "What-if areas", areas, _AREAS, styles.service_areas())


def _deliveries(layers: Layers, views: Views, prefix: str, when: str) -> Iterator[Layer]:
    """How goods reach the retailers, and the groups that stand for them in a crowd."""
    if len(routes := layers.routes):
        yield Layer(f"{prefix}routes", f"Van routes{when}", routes, "LineString", styles.routes())
    if len(flows := layers.flows):
        yield Layer(f"{prefix}flows", f"Flows{when}", flows, _LINES, styles.flows(layers))
    if views.atlas.is_crowded:
        style = styles.groups(layers, overview_scale(views.atlas))
        title = f"Retailers in groups{when}"
        yield Layer(f"{prefix}retailer_groups", title, layers.groups, "Point", style)


def _reach(plan: Layers, views: Views) -> Iterator[Layer]:
    if len(areas := plan.reach):
        style = styles.reach(areas, views.units)
        yield Layer("reach", "Drive-time areas", areas, _AREAS, style)


def _pages(views: Views) -> gpd.GeoDataFrame:
    """A shape to frame each open site's page of the atlas, and the facts to print beside it."""
    atlas, units = views.atlas, views.units
    depots = depot_table(views)
    depots = depots[depots["status"].isin(OPEN) & depots["id"].isin(atlas.places.index)]
    depots = depots[(depots["status"] != "facility") | (depots["retailers"].fillna(0) > 0)]
    fields = [*["region"] * (len(views.results.featured) > 1), *_FACTS]
    if views.plan.has_routes or not units.has_round_trips:
        fields.remove("farthest_km")
    facts = in_use(units.convert(depots[fields + _COSTS * (units.measure == "cost")]))
    columns = {
        heading(str(field), units): as_text(str(field), values, units)
        for field, values in facts.items()
    }
    texts = [
        "\n".join(f"{words}: {own[row]}" for words, own in columns.items() if own[row])
        for row in range(len(depots))
    ]
    areas = views.service_areas.set_index("id").geometry.to_dict()
    discs = shapely.buffer(atlas.points(depots["id"]), atlas.span * _LEAST_PAGE)
    shapes = [
        polygons_of(shapely.union_all([areas.get(site), disc]))
        for site, disc in zip(depots["id"], discs, strict=True)
    ]
    table = depots[["id", "name"]].assign(facts=texts).reset_index(drop=True)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84)


def _site_style(table: pd.DataFrame, layers: Layers, views: Views) -> Style:
    overview, today = overview_scale(views.atlas), layers.design.is_today
    return styles.sites(table, layers, overview, grouped=views.atlas.is_crowded, today=today)


def _supply_style(table: pd.DataFrame, layers: Layers) -> Style:
    return styles.lanes(layers) if layers.has_lanes else styles.tours(table)


def _without_today(table: pd.DataFrame) -> pd.DataFrame:
    """What a site's row says of today is said once, in `sites`."""
    return table.loc[:, ~table.columns.str.startswith(("current_", "change_"))]


def _stacked(views: Views, layer: str) -> pd.DataFrame:
    def rows(design: DesignTables) -> pd.DataFrame:
        table: pd.DataFrame = getattr(views.layers(design), layer)
        if layer == "sites" and len(table) > MOST_ROAD_TRIPS:
            return table[table["status"] != "retailer"]
        return table

    tables = [
        rows(design).assign(what_if=number, what_if_name=design.name)
        for number, design in enumerate(views.what_ifs, 1)
    ]
    stacked: pd.DataFrame = pd.concat(
        [table for table in tables if len(table)] or tables[:1], ignore_index=True
    )
    return stacked


def _titled(layer: Layer, views: Views) -> Layer:
    """Say so where journeys do not follow the roads."""
    too_many = layer.name.endswith("assignments") and len(layer.table) > MOST_ROAD_TRIPS
    journeys = layer.name.endswith(("tours", "supply", "assignments", "routes", "flows"))
    if too_many or (journeys and views.results.router is None):
        return replace(layer, title=f"{layer.title} (straight lines)")
    return layer
