"""The tables of a design, with geometry and colours."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import Geometry

from ....geo.backdrop.objects import Shapes
from ..design import DesignTables
from ..palette import (
    SERVERS,
    UNSERVED,
    colour_families,
    colour_routes,
    colour_servers,
    colour_tours,
)
from ..tables import OPEN
from .areas import outline, service_areas
from .atlas import WGS84, Atlas
from .reach import ashore, reach_areas
from .volumes import Sizing, flows, grouped, sizing, volume_field

#: With more retailers than this, `assignments` are straight; `flows` still follow the roads.
MOST_ROAD_TRIPS = 20_000
#: With more servers than this, and at least so many facilities, each facility's DCs share a hue.
_MOST_UNRELATED, _FEWEST_FAMILIES = 3 * len(SERVERS), 3


class Layers:
    """A design as GeoDataFrames. What has no position keeps its row, without a geometry."""

    def __init__(self, design: DesignTables, atlas: Atlas, main: "Layers | None" = None) -> None:
        self.design = design
        self._atlas = atlas.along(design.own_router)
        self._main = main

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        sites = self.design.sites
        return self._layer(sites, self._atlas.points(sites["id"]), self.owners)

    @cached_property
    def assignments(self) -> gpd.GeoDataFrame:
        """Each retailer's whole round trip: with one-way streets, the way back is another way."""
        table = self.design.assignments
        retailers, servers = table["id"], table["served_by"]
        if len(table) > MOST_ROAD_TRIPS:
            lines = self._atlas.straight_lines(retailers, servers, retailers)
            return self._layer(table.assign(ferry_km=np.nan), lines, servers)
        trips = list(zip(retailers, servers, retailers, strict=True))
        return self._driven(table, trips, self._colours_of(servers))

    @cached_property
    def tours(self) -> gpd.GeoDataFrame:
        tours = self.design.tours
        colours = colour_tours(tours["facility"].tolist(), self._hues, lanes=self.has_lanes)
        return self._driven(tours, _journeys(self.design.stops, "tour"), colours)

    @cached_property
    def supply(self) -> gpd.GeoDataFrame:
        """The round trip of a truck on each lane, where supply is direct."""
        lanes = self.design.supply
        colours = colour_tours(lanes["facility"].tolist(), self._hues, lanes=True)
        trips = list(zip(lanes["facility"], lanes["dc"], lanes["facility"], strict=True))
        return self._driven(lanes, trips, colours)

    @cached_property
    def routes(self) -> gpd.GeoDataFrame:
        """Each van's route, in a shade of its server's colour."""
        routes, journeys = self.design.routes, _journeys(self.design.route_stops, "route")
        return self._driven(routes, journeys, colour_routes(self._colours_of(routes["server"])))

    @cached_property
    def groups(self) -> gpd.GeoDataFrame:
        """The retailers with their `volume`. In a crowd, neighbours of one server are one row."""
        sites = self.design.sites
        retailers = sites.loc[sites["role"] == "retailer", ["id", "served_by"]]
        retailers = retailers.assign(retailers=1, volume=sites[self.volume].fillna(0))
        if self._atlas.is_crowded:
            retailers = grouped(retailers, self._atlas)
        table = retailers.reset_index(drop=True)
        return self._layer(table, self._atlas.points(table["id"]), table["served_by"])

    @cached_property
    def flows(self) -> gpd.GeoDataFrame:
        """The volume on each road from a server out to its retailers; none where vans deliver."""
        groups = self.groups.dropna(subset="served_by")
        groups = groups.iloc[:0] if self.design.has_routes else groups
        lines = self._atlas.routes(list(zip(groups["served_by"], groups["id"], strict=True)))
        table = flows(np.array(lines, object), groups["served_by"], groups["volume"].to_numpy())
        return self._layer(table, table.pop("geometry").to_numpy(), table["served_by"])

    @cached_property
    def service_areas(self) -> gpd.GeoDataFrame:
        sites = self.design.sites
        serves = (sites["retailers"].fillna(0) > 0).to_numpy()
        owners = pd.Series(self.owners.to_numpy(), index=pd.Index(sites["id"]))
        # Servers come first, so that each keeps the spot where it stands.
        claims = pd.concat([owners[serves], owners[~serves & owners.index.isin(self.groups["id"])]])
        areas = service_areas(claims, self._atlas, self._outline) if len(self._atlas.places) else {}
        columns = ["id", "name", "status", "region", "retailers", "load", "capacity"]
        table = sites.loc[sites["id"].isin(list(areas)), columns].reset_index(drop=True)
        return self._layer(table, [areas[server] for server in table["id"]], table["id"])

    @cached_property
    def reach(self) -> gpd.GeoDataFrame:
        """The drive-time areas of each open DC, and of each facility that serves retailers."""
        sites = self.design.sites
        serving = sites[sites["status"].isin(["new", "kept"]) | (sites["retailers"].fillna(0) > 0)]
        areas = ashore(reach_areas(serving["id"].tolist(), self._atlas), self._atlas)
        areas.insert(1, "name", areas["id"].map(serving.set_index("id")["name"]).astype(object))
        return areas

    @cached_property
    def colours(self) -> Mapping[str, str]:
        """The colour of each open site and of its retailers."""
        fixed = self._main.colours if self._main else {}
        facility_of = self._facility_of
        if self._hues and set(facility_of.values()) <= self._hues.keys():
            return colour_families(facility_of, self._places, self._hues)
        return colour_servers(list(facility_of), self._places, fixed)

    @property
    def has_lanes(self) -> bool:
        """Whether each DC is supplied by itself, rather than on tours."""
        alone = bool((self.design.tours["dcs"] == 1).all())
        return len(self.design.supply) > 0 or (self.design.is_today and alone)

    @cached_property
    def volume(self) -> str:
        """The field that sizes the retailers and the flows."""
        return volume_field(self.design.sites)

    @cached_property
    def sizings(self) -> Mapping[str, Sizing | None]:
        """How `retailers`, `dcs`, `flows` and `lanes` are sized. All designs use the plan's way."""
        if self._main:
            return self._main.sizings
        sites = self.design.sites
        dcs = sites[sites["status"].isin(["new", "kept"])]
        return {
            "retailers": sizing(self.groups, "volume"),
            "dcs": sizing(dcs, "load" if self.volume == "demand" else "retailers"),
            "flows": sizing(self.flows, "volume"),
            "lanes": sizing(self.design.supply, "load"),
        }

    @cached_property
    def owners(self) -> "pd.Series[str]":
        """The open site to which each site belongs: itself, or its server."""
        sites = self.design.sites
        return sites["served_by"].mask(sites["status"].isin(OPEN), sites["id"])

    @cached_property
    def _facility_of(self) -> dict[str, str]:
        """The facility of each open site; itself if it has none."""
        sites = self.design.sites[self.design.sites["status"].isin(OPEN)]
        return dict(zip(sites["id"], sites["facility"].fillna(sites["id"]), strict=True))

    @cached_property
    def _places(self) -> dict[str, complex]:
        flat = self._atlas.places.reindex(list(self._facility_of)).dropna() * self._atlas.stretch
        return dict(zip(flat.index, flat["x"] + 1j * flat["y"], strict=True))

    @cached_property
    def _hues(self) -> Mapping[str, str]:
        """A hue for each facility where the plan has too many DCs to tell apart; otherwise none."""
        if self._main:
            return self._main._hues
        facilities = list(dict.fromkeys(self._facility_of.values()))
        supplying = self.design.tours["facility"].nunique()
        if len(self._facility_of) <= _MOST_UNRELATED or supplying < _FEWEST_FAMILIES:
            return {}
        return colour_servers(facilities, self._places, {})

    @cached_property
    def _outline(self) -> Geometry:
        return self._main._outline if self._main else outline(self._atlas)

    def _driven(
        self, table: pd.DataFrame, journeys: Sequence[Sequence[str]], colours: Sequence[str]
    ) -> gpd.GeoDataFrame:
        """Give each row the line of its journey, and the km of that which are by ferry."""
        table = table.assign(
            ferry_km=self._atlas.ferry_km(journeys),
            colour=pd.Series(colours, table.index, object),
        )
        return _with_shapes(table, self._atlas.routes(journeys))

    def _colours_of(self, owners: "pd.Series[str]") -> list[str]:
        return [self.colours.get(owner, UNSERVED) for owner in owners.tolist()]

    def _layer(
        self,
        table: pd.DataFrame,
        shapes: Sequence[Geometry | None] | Shapes,
        owners: "pd.Series[str]",
    ) -> gpd.GeoDataFrame:
        colours = pd.Series(self._colours_of(owners), table.index, object)
        return _with_shapes(table.assign(colour=colours), shapes)


def _journeys(stops: pd.DataFrame, number: str) -> list[list[str]]:
    return [list(ids) for _, ids in stops.groupby(number)["id"]]


def _with_shapes(
    table: pd.DataFrame, shapes: Sequence[Geometry | None] | Shapes
) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table, geometry=np.array(shapes, object), crs=WGS84)
