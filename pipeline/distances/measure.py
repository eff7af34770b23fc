"""From located sites and a map to distances, through the cache."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.cache import cache_folder
from ...config.errors import InputError
from ...config.files import checksum
from ...config.profile import read_profile
from ...config.scenario import Scenario
from ...geo.network import Network
from ...geo.network.arrays import Floats, Ints
from ...geo.network.loading import read_roads
from ...geo.network.network import Arrays
from ...geo.network.roads import Roads
from ...geo.routing import Distances, Router
from ...geo.routing.machine import require_room
from .array_cache import ArrayCache
from .pairs import Measures, Pairs

#: Formats whose layer lies in several files of one name.
_WITH_SIDE_FILES = (".shp", ".tab", ".mif", ".gml", ".csv")


def measure(
    scenario: Scenario, sites: pd.DataFrame, roads: Path, destinations: pd.DataFrame | None = None
) -> tuple[Router, Distances]:
    """Measure from the sites to the destinations, or among the sites, and audit the result."""
    minutes = scenario.minutes or scenario.layout == "long"
    require_room(len(sites), len(sites if destinations is None else destinations), minutes=minutes)
    router = _router(scenario, sites, roads, destinations)
    return router, router.distances(minutes=minutes)


def measure_study(
    scenario: Scenario,
    sites: pd.DataFrame,
    roads: Path,
    *,
    hubs: Sequence[str] | None,
    minutes: bool,
) -> tuple[Router, Measures]:
    """Measure from the hubs to all sites and back, or between all sites if `hubs` is None.

    The router's `sites` are the rows that were measured.
    """
    require_room(len(sites) if hubs is None else 2 * len(hubs), len(sites), minutes=minutes)
    router = _router(scenario, sites, roads, None)
    outward = router.distances(hubs, minutes=minutes)
    inward = outward if hubs is None else router.distances(None, hubs, minutes=minutes)
    km = Pairs(outward.km, inward.km)
    if outward.minutes is None or inward.minutes is None:
        return router, Measures(km, None)
    return router, Measures(km, Pairs(outward.minutes, inward.minutes))


def _router(
    scenario: Scenario, sites: pd.DataFrame, roads: Path, destinations: pd.DataFrame | None
) -> Router:
    return _CachedRouter(
        _CachedNetwork(scenario, roads),
        sites,
        destinations=destinations,
        route=scenario.route,
        engine=scenario.engine,
        max_snap_km=scenario.max_snap * scenario.km_per_unit,
        snap_legs=scenario.snap_legs,
    )


class _CachedNetwork(Network):
    """Keeps the roads, and the work of preparing them, on disk."""

    def __init__(self, scenario: Scenario, path: Path) -> None:
        profile = read_profile(scenario.profile, scenario.avoid)
        options = profile, scenario.roads_layer, scenario.oneway_column, scenario.speed_column
        folder = cache_folder(scenario) / "roads"
        self.cache = ArrayCache(folder, version("depotwise"), _content(path), options)
        super().__init__(self.cache.keep("roads", Roads, partial(read_roads, path, *options)))

    def _keep(self, name: str, kind: type[Arrays], make: Callable[[], Arrays]) -> Arrays:
        return super()._keep(name, kind, partial(self.cache.keep, name, kind, make))


class _Matrix(NamedTuple):
    tables: Floats


class _CachedRouter(Router):
    """Keeps matrices on disk. Snapping and the audit are quick, and run every time."""

    network: _CachedNetwork

    def _measure(self, rows: Ints, columns: Ints, minutes: bool) -> Floats:
        make = partial(super()._measure, rows, columns, minutes)
        places = (self._lon_lat, *self._spots, rows, columns)
        settings = self._costs.route, self._engine_name, self._snap_legs, minutes
        inputs = [np.ascontiguousarray(array).tobytes() for array in places]
        cache = self.network.cache
        return cache.keep("matrix", _Matrix, lambda: _Matrix(make()), inputs, settings).tables


def _content(path: Path) -> list[str]:
    """Return a checksum for each file that the roads are read from."""
    try:
        if path.is_dir():
            files = sorted(path.iterdir())
        elif path.suffix.lower() in _WITH_SIDE_FILES:
            files = sorted(file for file in path.parent.iterdir() if file.stem == path.stem)
        else:
            files = [path.with_name(f"{path.name}-wal")]  # QGIS keeps fresh edits here.
        others = [file for file in files if file.is_file() and file != path]
        return [checksum(file) for file in (others if path.is_dir() else [path, *others])]
    except OSError as error:
        raise InputError(f"{path}: cannot read it ({error.strerror}).\nCheck the path.") from None
