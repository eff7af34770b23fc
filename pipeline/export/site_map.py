"""The located sites and their roads, with no plan: the job of `depotwise map`."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from ...config.errors import InputError
from ...config.messages import ATTRIBUTION, counted, log, progress
from ...config.scenario import Scenario
from ...geo import Router
from ...geo.routing.audit import TooFarError
from ...geo.sites import COLUMNS
from ..distances.measure import open_router
from ..inputs.locating import has_lists, locate_sites, needs_geocoding
from ..inputs.maps import find_maps
from ..inputs.regions import only_region
from ..inputs.sites import load_sites
from ..views.maps.atlas import WGS84, Atlas
from ..views.maps.reach import ashore, reach_areas
from ..views.own_columns import field_names
from ..views.units import Units
from .gis import styles
from .gis.context import context_layers, overview_scale, street_layers
from .gis.geopackage import write_geopackage
from .gis.layer import Layer, finished
from .gis.located import located_sites
from .gis.project import Project, group
from .publish import check_writable, whole_folder

#: SQLite would apply an old -wal file to the new GeoPackage.
OUTPUTS = ("map.gpkg", "map.gpkg-wal", "map.gpkg-shm", "map.qgz")

_FIELDS = (
    *("id", "name", "role", "region", "current_dc", "trips", "demand", "lat", "lon", "address"),
    *("match", "matched", "accuracy_km", "snap_km"),
)


class _Located(NamedTuple):
    scenario: Scenario
    sites: pd.DataFrame
    router: Router | None
    road_files: tuple[Path, ...]


def write_site_map(
    scenario: Scenario, folder: Path, *, confirm: Callable[[str], bool] | None = None
) -> list[Path]:
    """Write map.gpkg and map.qgz into a folder, both or neither, and return their paths.

    `confirm` is asked before a map is downloaded, unless the scenario says `yes`.
    """
    check_writable(folder, OUTPUTS, scenario.input_files)
    located = _locate(scenario, confirm)
    joined = _depots(located.router.sites) if located.router else []
    areas = reach_areas(joined, Atlas(located))
    atlas = Atlas(located, also=shapely.get_coordinates(areas.geometry.to_numpy()))
    credit = ATTRIBUTION if located.router else f"Any OpenStreetMap data is {ATTRIBUTION}"
    with progress("Writing the map"), whole_folder(folder, superseded=OUTPUTS) as scratch:
        layers = _layers(located, ashore(areas, atlas), atlas, credit)
        write_geopackage(layers, scratch / "map.gpkg")
        project = Project(layers, atlas, "map.gpkg", title=scenario.title or "Sites", credit=credit)
        tree = [group("Sites", *project.entries("sites", "reach")), *project.surroundings()]
        scene, layouts = project.scene("sites", "reach"), project.layouts
        text = layouts.fitting([_counts(located.sites), *scenario.notes], scene, more="…")
        project.write(scratch / "map.qgz", tree, [layouts.single("Sites", scene)], text)
    return [folder / "map.gpkg", folder / "map.qgz"]


def _locate(scenario: Scenario, confirm: Callable[[str], bool] | None) -> _Located:
    sites = load_sites(scenario)
    if scenario.region is not None:
        sites = only_region(sites, scenario.region)
    try:
        roads = find_maps(scenario, sites, confirm=confirm)
    except InputError as error:
        # Positions alone make a map, unless roads were asked for.
        wants_roads = scenario.yes or needs_geocoding(sites) or sites["lat"].isna().all()
        if scenario.roads or (wants_roads and not (has_lists(scenario) and needs_geocoding(sites))):
            raise
        log.warning("The map has no roads: give --roads FILE. %s", str(error).splitlines()[0])
        roads = ()
    sites = locate_sites(scenario, sites, roads, confirm=confirm)
    return _Located(scenario, sites, _router(scenario, sites, roads) if roads else None, roads)


def _router(scenario: Scenario, sites: pd.DataFrame, roads: tuple[Path, ...]) -> Router | None:
    """Join the sites to the roads. One that is too far stays on the map, which shows why."""
    try:
        return open_router(scenario.model_copy(update={"skip_invalid": False}), sites, roads)
    except TooFarError as error:
        log.warning("These are drawn, but not joined to a road.\n%s", error)
        near = sites.drop(index=sites.index[list(error.faults)])
    return open_router(scenario, near, roads) if len(near) else None


def _layers(
    located: _Located, areas: gpd.GeoDataFrame, atlas: Atlas, credit: str
) -> dict[str, Layer]:
    sites, router = located.sites, located.router
    snaps = router.snaps["snap_km"] if router else pd.Series(dtype=float)
    own = field_names([str(name) for name in sites if name not in COLUMNS], _FIELDS)
    table = sites.assign(snap_km=sites["id"].map(snaps).astype(float)).reindex(columns=_FIELDS)
    table = table.join(sites[list(own)].rename(columns=own))
    points = gpd.GeoDataFrame(table, geometry=atlas.points(sites["id"]), crs=WGS84)
    found = [Layer("sites", "Sites", points, "Point", located_sites(table, overview_scale(atlas)))]
    units = Units("km", "", 2, 2, 2, length=located.scenario.units)
    if len(areas):
        found.append(
            Layer("reach", "Drive-time areas", areas, "MultiPolygon", styles.reach(areas, units))
        )
    headers = {field: header for header, field in own.items()}
    return {
        layer.name: finished(
            layer, atlas, units, credit=credit, headers=headers if layer.name == "sites" else {}
        )
        for layer in (*found, *context_layers(atlas), *street_layers(atlas))
    }


def _counts(sites: pd.DataFrame) -> str:
    found = int(sites["accuracy_km"].notna().sum())
    by_address = f", {found:,} of them found by their address" if found else ""
    return f"{counted(len(sites), 'site')}{by_address}."


def _depots(sites: pd.DataFrame) -> list[str]:
    """The facilities and today's DCs; in a plain list, every site."""
    depots = sites["current_dc"] | (sites["role"] == "facility")
    return list(sites.loc[depots | (not depots.any()), "id"])
