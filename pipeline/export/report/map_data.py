"""What the report's maps draw. A site is known by its place among those that they show."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....optimize.model.arrays import Floats
from ...views import Views, palette
from ...views.design import DesignTables
from ...views.labels import STATUSES
from ...views.maps.layers import Layers
from ...views.maps.products import flow_lines
from ...views.maps.volumes import Sizing, sizing
from ...views.own_columns import location_columns, user_columns
from ...views.tables import OPEN, site_names
from ..fields import as_text, band_name, heading, plain_values
from .cells import map_designs
from .firmness import leeway_bands
from .obstacles import stranded_retailers
from .routes import van_routes
from .shapes import GRID, Encoder
from .tiles import captioned_tiles

_MOST_DETAIL_CHARACTERS = 1_500_000
#: Lines are drawn in this many widths, so that the page needs few layers.
_WIDTHS = 10
_COLOURS = ("INK", "ROAD", "OVER_LIMIT", "UNSERVED", "WATER", "SHORE", "BEYOND", "BORDER")
#: What a card says of the site itself, and what it says of the site in the design shown.
_DETAILS = ("region", "address", "accuracy_km", "snap_km")
_DESIGN_DETAILS = (
    *("trips", "demand", "max_round_trip_km", "round_trip_minutes", "cost_to_serve"),
    *("server_cost", "distance_km"),
)
#: Retailers without a dot of their own that can still be found by name.
_MOST_GROUPED = 50_000


def shown_sites(views: Views) -> "pd.Series[bool]":
    """Mark every site, or in a crowd all but the retailers for which a neighbour stands."""
    sites = views.plan.sites
    if not (views.has_map and views.atlas.is_crowded):
        return pd.Series(True, sites.index)
    shown = sites["id"].isin(views.layers(views.plan).groups["id"]) | sites["current_dc"]
    for design in (views.plan, *views.what_ifs):
        shown |= ~design.sites["status"].isin(["retailer", "unplanned"])
    return shown


def map_data(views: Views, shown: "pd.Series[bool]") -> dict[str, Any]:
    drawing = _Drawing(views, shown)
    ids, plan = views.plan.sites.loc[shown, "id"], views.layers(views.plan)
    places = views.atlas.places.reindex(ids)
    groups = plan.groups.set_index("id").reindex(ids)
    main = [design for design in (views.today, views.plan) if design]
    regions, nouns = views.results.featured, views.wording.nouns
    return {
        "grid": GRID,
        "palette": {name.lower(): getattr(palette, name) for name in _COLOURS},
        "statuses": {key: nouns(words) for key, words in (STATUSES | {"dc": "DC"}).items()},
        "words": {
            "neighbours": nouns("Other retailers in this dot"),
            "retailers": nouns("Retailers served"),
            **{field: heading(field, views.units) for field in ("load", "capacity")},
        },
        "round_trips": views.units.has_round_trips,
        "decimals": views.units.trip_decimals,
        "length": views.units.length,
        "ids": ids.tolist(),
        "names": ids.map(site_names(views.results)).tolist(),
        "lon": plain_values(places["x"].round(6)),
        "lat": plain_values(places["y"].round(6)),
        "sizes": _sizes(plan.sizings["retailers"], groups["volume"]),
        "neighbours": (groups["retailers"].fillna(1).astype(int) - 1).tolist(),
        "details": _details(views, shown),
        **_grouped(views, shown, drawing),
        "regions": [
            {"name": case.region, "rows": drawing.rows_of(case.site_ids)}
            for case in (regions if len(regions) > 1 else ())
        ],
        "backdrop": drawing.encoder.backdrop(),
        "designs": [
            drawing.design(design, with_flows=design in main) for design in map_designs(views)
        ],
        "reach": [*drawing.reach(plan.reach), *leeway_bands(views, drawing.encoder)],
        "products": drawing.products(plan),
        "stranded": drawing.rows_of(stranded_retailers(regions)),
        "plan": main.index(views.plan),
    }


class _Drawing:
    def __init__(self, views: Views, shown: "pd.Series[bool]") -> None:
        self.encoder = Encoder(views.atlas)
        self._views, self._shown = views, shown
        self._rows = {site: row for row, site in enumerate(views.plan.sites.loc[shown, "id"])}

    def rows_of(self, ids: Any) -> list[int]:
        return [self._rows[site] for site in ids if site in self._rows]

    def design(self, design: DesignTables, *, with_flows: bool) -> dict[str, Any]:
        layers, sites = self._views.layers(design), design.sites[self._shown]
        sizings, tours = layers.sizings, layers.tours
        unused = (sites["role"] == "candidate") & sites["status"].isin(["candidate", "unplanned"])
        nouns = self._views.wording.nouns
        caption, tiles = captioned_tiles(design, self._views)
        return {
            "name": nouns(design.name),
            "caption": nouns(caption),
            "tiles": [(*map(nouns, tile[:-1]), tile.tone) for tile in tiles],
            "details": _design_details(design, sites, self._views),
            "today": design.is_today,
            "servers": [self._rows.get(server) for server in sites["served_by"]],
            "trips": plain_values(
                (sites["round_trip_km"] * self._views.units.distance(1)).round(3)
            ),
            "over": np.flatnonzero(sites["over_limit_km"] > 0).tolist(),
            "candidates": np.flatnonzero(unused).tolist(),
            "depots": self._depots(layers),
            "flows": self._strokes(layers.flows, sizings["flows"]) if with_flows else [],
            **van_routes(layers, self._rows, self.encoder, self._views.units),
            "lanes": self._strokes(tours, sizings["lanes"]) if layers.has_lanes else [],
            "tours": [
                {"number": tour.tour, "colour": tour.colour, "lines": self.encoder.lines(line)}
                for tour, line in zip(tours.itertuples(), tours.geometry, strict=True)
                if not layers.has_lanes
            ],
        }

    def products(self, plan: Layers) -> list[dict[str, Any]]:
        """The lanes of each product in the plan. Widths are on one scale for all products."""
        flows = self._views.shared_flows.dropna(subset="product")
        if flows.empty:
            return []
        lines = flow_lines(flows, plan, self._views.atlas)
        widths = sizing(lines, "load")
        return [
            {"name": name, "lanes": self._strokes(lines[lines["product"] == name], widths)}
            for name in sorted(set(lines["product"]))
        ]

    def reach(self, areas: gpd.GeoDataFrame) -> list[dict[str, Any]]:
        """The drive-time areas, band by band, the widest first."""
        return [
            {
                "name": band_name(field, band[field].iloc[0], self._views.units),
                "unit": field,
                "colour": band["colour"].iloc[0],
                "rings": self.encoder.rings(shapely.union_all(np.asarray(band["geometry"]))),
            }
            for field in ("reach_km", "reach_minutes")
            for _, band in areas.groupby(field, sort=False)
        ]

    def _depots(self, layers: Layers) -> list[dict[str, Any]]:
        sites, sizing = layers.design.sites, layers.sizings["dcs"]
        depots = sites[sites["status"].isin([*OPEN, "closed"])]
        if sizing:
            sizes = pd.Series(sizing(depots[sizing.field]).round(2), depots.index)
            depots = depots.assign(size=sizes.where(depots["status"].isin(["new", "kept"])))
        facts = ["status", "retailers", "load", "capacity", *(["size"] if sizing else [])]
        facts += [] if layers.has_lanes else ["tour", "stop"]
        areas = dict(zip(layers.service_areas["id"], layers.service_areas.geometry, strict=True))
        return [
            {
                "row": self._rows[depot["id"]],
                "facility": self._rows.get(depot["facility"]),
                "colour": layers.colours.get(depot["id"]),
                "area": self.encoder.rings(areas.get(depot["id"])),
                **{key: depot[key] for key in facts},
            }
            for depot in depots.astype(object).where(depots.notna(), None).to_dict("records")
        ]

    def _strokes(self, lines: gpd.GeoDataFrame, sizing: Sizing | None) -> list[dict[str, Any]]:
        """Gather lines by colour and size, the thinnest first."""
        steps: Floats = np.zeros(len(lines))
        if sizing:
            steps = np.round(sizing(lines[sizing.field]) * _WIDTHS)
        return [
            {
                "colour": alike["colour"].iloc[0],
                "size": alike["step"].iloc[0] / _WIDTHS if sizing else None,
                "lines": self.encoder.lines(alike.geometry),
            }
            for _, alike in lines.assign(step=steps).groupby(["step", "colour"])
        ]


def _sizes(sizing: Sizing | None, values: "pd.Series[float]") -> list[float] | None:
    return sizing(values).round(2).tolist() if sizing else None


def _grouped(views: Views, shown: "pd.Series[bool]", drawing: _Drawing) -> dict[str, Any]:
    """The id and name of each retailer in a crowd, with the row of the dot that stands for it."""
    if shown.all():
        return {"grouped": [], "unlisted": 0}
    sites = views.plan.sites[["id", "name", "served_by"]]
    sites = sites.assign(cell=sites["id"].map(views.atlas.cells))
    keys = ["cell", "served_by"]
    dots = sites[sites["id"].isin(views.layers(views.plan).groups["id"])].drop_duplicates(keys)
    hidden = sites[~shown].head(_MOST_GROUPED).merge(dots, on=keys, suffixes=("", "_dot"))
    found = list(zip(hidden["id"], hidden["name"], drawing.rows_of(hidden["id_dot"]), strict=True))
    return {"grouped": found, "unlisted": int((~shown).sum()) - len(found)}


def _details(views: Views, shown: "pd.Series[bool]") -> list[tuple[str, list[object]]]:
    """The columns that a site's card shows whatever the design."""
    results = views.results
    sites = location_columns(results).assign(region=results.sites["region"])
    own = [(str(name), plain_values(own)) for name, own in user_columns(results)[shown].items()]
    ours = _written(sites.loc[shown, list(_DETAILS)], views)
    return _bearable([*ours, *own], _MOST_DETAIL_CHARACTERS)


def _design_details(
    design: DesignTables, sites: pd.DataFrame, views: Views
) -> list[tuple[str, list[object]]]:
    unsaid = ["trips"] if (sites["trips"].dropna() == 1).all() else []
    unsaid += ["cost_to_serve", "server_cost"] if views.units.measure == "km" else []
    is_driven = views.units.has_round_trips and not design.has_routes
    unsaid.append("distance_km" if is_driven else "round_trip_minutes")
    columns = _written(sites[[field for field in _DESIGN_DETAILS if field not in unsaid]], views)
    sharing = len(views.what_ifs) if design in views.what_ifs else 2
    return _bearable(columns, _MOST_DETAIL_CHARACTERS / sharing)


def _written(table: pd.DataFrame, views: Views) -> list[tuple[str, list[Any]]]:
    units = views.units
    return [
        (
            views.wording.nouns(heading(str(name), units)).removesuffix(" per period"),
            as_text(str(name), values, units),
        )
        for name, values in units.convert(table).items()
    ]


def _bearable(columns: list[tuple[str, list[Any]]], most: float) -> list[tuple[str, list[object]]]:
    """Keep the columns that are in use, until they hold so many characters."""
    details, characters = [], 0
    for words, values in columns:
        characters += sum(len(str(value)) + 3 for value in values) if any(values) else 0
        if characters <= most and any(values):
            details.append((words, values))
    return details
