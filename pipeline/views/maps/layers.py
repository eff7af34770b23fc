"""The tables of a design, with geometry and colours."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import Geometry

from ..design import Design
from ..palette import UNSERVED, colour_servers
from ..tables import OPEN
from .areas import outline, service_areas
from .atlas import WGS84, Atlas


class Layers:
    """A design as GeoDataFrames. What has no position keeps its row, without a geometry."""

    def __init__(self, design: Design, atlas: Atlas, main: "Layers | None" = None) -> None:
        self.design = design
        self._atlas = atlas
        self._main = main

    @cached_property
    def sites(self) -> gpd.GeoDataFrame:
        sites = self.design.sites
        return self._layer(sites, self._atlas.points(sites["id"]), self._owners)

    @cached_property
    def assignments(self) -> gpd.GeoDataFrame:
        """Each retailer's whole round trip: with one-way streets, the way back is another way."""
        table = self.design.assignments
        pairs = zip(table["id"], table["served_by"], strict=True)
        trips = self._atlas.routes([(retailer, server, retailer) for retailer, server in pairs])
        return self._layer(table, trips, table["served_by"])

    @cached_property
    def tours(self) -> gpd.GeoDataFrame:
        visits = [list(ids) for _, ids in self.design.stops.groupby("tour")["id"]]
        return _with_shapes(self.design.tours, self._atlas.routes(visits))

    @cached_property
    def service_areas(self) -> gpd.GeoDataFrame:
        sites = self.design.sites
        serves = sites["retailers"].fillna(0) > 0
        owners = pd.Series(self._owners.to_numpy(), index=pd.Index(sites["id"]))
        # Servers come first, so that each keeps the spot where it stands.
        claims = pd.concat(
            [
                owners[serves.to_numpy()],
                owners[(~serves & (sites["role"] == "retailer")).to_numpy()],
            ]
        )
        areas = service_areas(claims, self._atlas, self._outline) if len(self._atlas.places) else {}
        columns = ["id", "name", "status", "region", "retailers", "load", "capacity"]
        table = sites.loc[sites["id"].isin(list(areas)), columns].reset_index(drop=True)
        return self._layer(table, [areas[server] for server in table["id"]], table["id"])

    @cached_property
    def colours(self) -> Mapping[str, str]:
        """The colour of each open site and of its retailers."""
        sites = self.design.sites
        flat = self._atlas.places * self._atlas.stretch
        places = dict(zip(flat.index, flat["x"] + 1j * flat["y"], strict=True))
        servers = sites.loc[sites["status"].isin(OPEN), "id"].tolist()
        return colour_servers(servers, places, self._main.colours if self._main else {})

    @cached_property
    def _outline(self) -> Geometry:
        return self._main._outline if self._main else outline(self._atlas)

    @property
    def _owners(self) -> "pd.Series[str]":
        sites = self.design.sites
        return sites["served_by"].mask(sites["status"].isin(OPEN), sites["id"])

    def _layer(
        self, table: pd.DataFrame, shapes: Sequence[Geometry | None], owners: "pd.Series[str]"
    ) -> gpd.GeoDataFrame:
        colours = pd.Series([self.colours.get(owner, UNSERVED) for owner in owners], dtype=object)
        return _with_shapes(table.assign(colour=colours), shapes)


def _with_shapes(table: pd.DataFrame, shapes: Sequence[Geometry | None]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table, geometry=np.array(shapes, object), crs=WGS84)
