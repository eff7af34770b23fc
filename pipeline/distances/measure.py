"""From located sites and maps to distances, through the cache."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.messages import log
from ...config.profile import read_profile
from ...config.scenario import Scenario
from ...geo.network import Network
from ...geo.network.area import Area
from ...geo.network.network import Reader
from ...geo.network.roads import Roads
from ...geo.routing import Distances, Router
from ...geo.routing.audit import TooFarError
from ...geo.routing.coverage import first_area
from ...geo.routing.machine import require_room
from ...geo.sites.faults import without_faulty
from .array_cache import ArrayCache
from .compact_pairs import CompactPairs
from .pairs import MOST_PLAIN_PAIRS, Pairs, TravelMatrices
from .road_maps import LARGE_MAP_BYTES, road_source

Maps = Path | Sequence[Path]


def measure(
    scenario: Scenario, sites: pd.DataFrame, roads: Maps, destinations: pd.DataFrame | None = None
) -> tuple[Router, Distances]:
    """Measure from the sites to the destinations, or among the sites, and audit the result."""
    minutes = scenario.minutes or scenario.layout == "long"
    require_room(len(sites), len(sites if destinations is None else destinations), minutes=minutes)
    router = open_router(scenario, sites, roads, destinations)
    return router, router.distances(minutes=minutes)


def measure_study(
    scenario: Scenario,
    sites: pd.DataFrame,
    roads: Maps,
    *,
    hubs: Sequence[str] | None,
    minutes: bool,
) -> tuple[Router, TravelMatrices]:
    """Measure from the hubs to all sites and back, or between all sites if `hubs` is None.

    The router's `sites` are the rows that were measured.
    """
    rows = len(sites) if hubs is None else 2 * len(hubs)
    is_compact = hubs is not None and rows * len(sites) > MOST_PLAIN_PAIRS
    if not is_compact:
        require_room(rows, len(sites), minutes=minutes)
    router = open_router(scenario, sites, roads)
    if hubs is None:
        outward = inward = router.distances(minutes=minutes)
    else:
        kept = set(router.sites["id"].tolist())
        hubs = [hub for hub in hubs if hub in kept]
        if is_compact:
            # A junction takes a column, unless its sites are fewer: each of them needs two.
            require_room(rows, min(len(router.network.roads.node_id), 2 * len(kept)), minutes=False)
            compact = CompactPairs(router.snaps.index, router.compact_from_and_to(hubs))
            return router, TravelMatrices.compact(compact, minutes=minutes)
        outward, inward = router.from_and_to(hubs, minutes=minutes)
    km = Pairs(outward.km, inward.km)
    if outward.minutes is None or inward.minutes is None:
        return router, TravelMatrices(km, None)
    return router, TravelMatrices(km, Pairs(outward.minutes, inward.minutes))


def open_router(
    scenario: Scenario, sites: pd.DataFrame, roads: Maps, destinations: pd.DataFrame | None = None
) -> Router:
    """Read what the sites need of the maps, and join them to it.

    With `skip_invalid`, those that are too far from every road are left out, with a warning.
    """
    paths = [roads] if isinstance(roads, Path) else list(roads)
    profile = read_profile(scenario.profile, scenario.avoid)
    speeds = scenario.asked_speeds or profile.speeds
    if profile.calibration and speeds == "free-flow":
        log.warning(
            f"The fitted speeds of {scenario.profile} are not used, as free-flow speeds are. "
            "Give --speeds typical, and leave out any speed factor that the fit replaces."
        )
    read, cache = road_source(scenario, paths)
    max_snap_km = scenario.max_snap * scenario.km_per_unit
    area = None
    if sum(path.stat().st_size for path in paths) > LARGE_MAP_BYTES:
        area = _area_around(pd.concat([sites, destinations]), scenario, max_snap_km)
    if scenario.avoid_areas:
        read, cache = _avoiding(scenario.avoid_areas, scenario.crs, read, cache)
    router = partial(
        Router,
        Network.of_area(read, area, cache),
        route=scenario.route,
        engine=scenario.engine,
        max_snap_km=max_snap_km,
        snap_legs=scenario.snap_legs,
        speeds=speeds,
        speed_factor=scenario.speed_factor,
        units=scenario.units,
        cache=cache,
    )
    try:
        return router(sites, destinations=destinations)
    except TooFarError as error:
        if not scenario.skip_invalid:
            raise
        faults, remedy, count = error.faults, error.remedy, len(sites)
    own = {row: fault for row, fault in faults.items() if row < count}
    sites = without_faulty(sites, own, remedy, skip_invalid=True)
    if destinations is not None:
        others = {row - count: fault for row, fault in faults.items() if row >= count}
        destinations = without_faulty(destinations, others, remedy, skip_invalid=True)
    return router(sites, destinations=destinations)


def _avoiding(
    path: Path, crs: str | None, read: Reader, cache: ArrayCache
) -> tuple[Reader, ArrayCache]:
    """Return a reader of the roads with the areas, and its cache. The map's own stays in use."""
    from ...geo.network.avoided import avoiding
    from ...geo.network.sources.polygons import read_areas

    areas = read_areas(path, crs)

    def with_areas(area: Area | None) -> Roads:
        return avoiding(Network.of_area(read, area, cache).roads, areas)

    return with_areas, cache.also_by(areas.content)


def _area_around(sites: pd.DataFrame, scenario: Scenario, max_snap_km: float) -> Area | None:
    lon_lat = sites[["lon", "lat"]].to_numpy(float)
    if not (len(lon_lat) and np.isfinite(lon_lat).all()):
        return None  # The router will name the sites that lack a position.
    return first_area(lon_lat, scenario.route, max_snap_km)
