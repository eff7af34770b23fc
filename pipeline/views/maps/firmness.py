"""The geometry of how firm a plan is: stand-ins, the leeway of each DC, and outages."""

from collections.abc import Iterator, Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from ....optimize.analysis.firmness.shortage import unserved_shares
from ...planning.results import Results
from ..firmness import FirmnessViews
from ..parts import site_names
from .areas import outline, service_areas
from .atlas import WGS84, Atlas


def leeway_areas(
    firmness: FirmnessViews, atlas: Atlas, colours: Mapping[str, str]
) -> gpd.GeoDataFrame:
    """For each DC, the land that is nearer to a site where it could stand than to any other."""
    dcs = [dc for dc in firmness.standings if dc.leeway and dc.id in atlas.places.index]
    if not dcs:
        return gpd.GeoDataFrame()
    within, rows = outline(atlas), []
    for dc in dcs:
        ids = np.array(dc.case.site_ids)
        sites = pd.Series(dc.id, ids[[dc.dc, *(dc.leeway or ())]], dtype=object)
        others = pd.Series(None, atlas.places.index.difference(sites.index), dtype=object)
        row = {"region": dc.case.region, "id": dc.id, "name": dc.name}
        extent = {"leeway_sites": len(sites) - 1, "leeway_km": dc.leeway_km}
        area = service_areas(pd.concat([sites, others]), atlas, within)[dc.id]
        rows.append({**row, **extent, "colour": colours[dc.id], "geometry": area})
    return gpd.GeoDataFrame(rows, crs=WGS84)


def stand_in_sites(firmness: FirmnessViews, results: Results, atlas: Atlas) -> gpd.GeoDataFrame:
    """The plan's DCs with their standing, and each site that the best plan without one adds."""
    table, names = firmness.stand_ins, site_names(results)
    stand_ins = [
        {"region": dc.case.region, "id": dc.case.site_ids[site], "standing": "stand-in"}
        | {"name": names[dc.case.site_ids[site]], "replaces": dc.name}
        for dc in firmness.standings
        if dc.stand_in and dc.stand_in.plan
        for site in dc.stand_in.plan.design.open_dcs
        if site not in dc.plan.design.open_dcs
    ]
    if stand_ins:
        added = pd.DataFrame(stand_ins).groupby(["region", "id", "standing", "name"], sort=False)
        table = pd.concat([table, added.agg(", ".join).reset_index()], ignore_index=True)
    return _at_sites(table.astype({"proven": "boolean"}), atlas)


def outage_sites(firmness: FirmnessViews, atlas: Atlas) -> gpd.GeoDataFrame:
    return _at_sites(firmness.outages, atlas)


def takeover_lines(firmness: FirmnessViews, atlas: Atlas) -> gpd.GeoDataFrame:
    """A straight line from each lost DC to each site that takes over from it."""
    table = firmness.takeovers
    table = table[table[["id", "served_by"]].isin(atlas.places.index.tolist()).all(axis=1)]
    lines = atlas.straight_lines(table["id"], table["served_by"])
    return gpd.GeoDataFrame(table, geometry=lines, crs=WGS84)


def unserved_sites(results: Results, atlas: Atlas) -> gpd.GeoDataFrame:
    """A point for each outage and each retailer that it leaves short."""
    names = site_names(results)

    def rows() -> Iterator[tuple[object, ...]]:
        for case in results.featured:
            ids, network = case.site_ids, case.model.network
            for dc, design, _ in case.firmness.outages:
                short = unserved_shares(network, design)
                amounts = short * network.weights
                for site in np.flatnonzero(short):
                    yield case.region, ids[site], names[ids[site]], names[ids[dc]], amounts[site]

    fields = ["region", "id", "name", "lost_dc", "unserved"]
    return _at_sites(pd.DataFrame(list(rows()), columns=fields), atlas)


def _at_sites(table: pd.DataFrame, atlas: Atlas) -> gpd.GeoDataFrame:
    placed = table[table["id"].isin(atlas.places.index)].reset_index(drop=True)
    return gpd.GeoDataFrame(placed, geometry=atlas.points(placed["id"]), crs=WGS84)
