"""Sites on a network: where they join it, the distances between them, and the paths."""

from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple, get_args

import numpy as np
import pandas as pd

from ...config import scenario
from ...config.errors import InputError
from ...config.messages import counted, listed, progress
from ..network import Network
from ..network.arrays import Floats, Ints, matches
from ..sites import as_sites
from ..sites.faults import describe
from .audit import audit_distances, audit_snaps
from .costs import NO_ROUTE, TRESPASS, Costs
from .drawing import shapes
from .engines import Engine
from .machine import cores, require_room
from .moves import Moves, find_moves
from .nearest import Spots
from .snapping import snap
from .stands import Ends, along_one_link, destinations_at, origins_at

if TYPE_CHECKING:
    from shapely import LineString

#: The speed on the straight leg between a site and its road.
LEG_KMH = 20

#: Up to this many origins times moves, networkx is done before the compiled engine has loaded.
_SMALL_JOB = 1_000_000
_ROWS_AT_ONCE = 64


class Distances(NamedTuple):
    """Tables from each row's id to each column's id. NaN means that there is no route."""

    km: pd.DataFrame
    minutes: pd.DataFrame | None


class Router:
    """Joins sites to a network, and measures and draws the routes between them.

    Args:
        sites: A table with `id`, `lat` and `lon`, or a GeoDataFrame of points.
        destinations: Where routes end, if not at the sites. Their ids are their own.
        route: Whether to follow the `shortest` or the `fastest` route.
        engine: `networkx` or `compiled`; they give the same matrix. `auto` goes by size.
        max_snap_km: A site farther than this from every road is an error.
        snap_legs: Whether routes include the straight line between each site and its road.

    Attributes:
        sites: The table as it was given.
        snaps: By id, the sites and then any destinations: `snap_km`, `road_lat`, `road_lon`, and
            a `note` that says why a nearer road was passed over.
    """

    def __init__(
        self,
        network: Network,
        sites: pd.DataFrame,
        *,
        destinations: pd.DataFrame | None = None,
        route: scenario.Route = "shortest",
        engine: scenario.Engine = "auto",
        max_snap_km: float = 2,
        snap_legs: bool = True,
    ) -> None:
        _check_options(network, route, engine, max_snap_km)
        self.network, self.sites = network, sites
        self._engine_name, self._snap_legs = engine, snap_legs
        tables = [_placed(table) for table in (sites, destinations) if table is not None]
        self._sites = pd.concat(tables, ignore_index=True)
        self._origins = _numbered(tables[0], 0)
        self._destinations = _numbered(tables[-1], len(self._sites) - len(tables[-1]))
        self._lon_lat = self._sites[["lon", "lat"]].to_numpy(dtype=float)

        roads = network._roads
        self._costs = Costs(roads, route)
        with progress("Joining the sites to the roads"):
            self._moves = network._keep("moves", Moves, lambda: find_moves(roads))
            self._spots, notes = snap(roads, self._moves.part, self._sites, max_snap_km)
        self.snaps = pd.DataFrame(
            {
                "snap_km": np.rint(self._spots.distance_m) / 1000,
                "road_lat": self._spots.lon_lat[:, 1],
                "road_lon": self._spots.lon_lat[:, 0],
                "note": notes,
            },
            index=pd.Index(self._sites["id"]),
        )
        audit_snaps(self._sites, self.snaps)

    def distances(
        self,
        origins: Iterable[str] | None = None,
        destinations: Iterable[str] | None = None,
        *,
        minutes: bool = False,
    ) -> Distances:
        """Measure between the sites with these ids, or all, and warn of doubtful results."""
        rows, columns = _find(self._origins, origins), _find(self._destinations, destinations)
        require_room(len(rows), len(columns), minutes=minutes)
        return self._audited(self._measure(rows, columns, minutes), rows, columns)

    def paths(self, pairs: Sequence[tuple[str, str]]) -> "list[LineString | None]":
        """Draw the route of each pair of ids in WGS 84, or give None where there is none."""
        from shapely import LineString

        rows = _find(self._origins, [start for start, _ in pairs])
        columns = _find(self._destinations, [end for _, end in pairs])
        starts, ends = self._ends(rows, columns)
        paths = self._engine(len(rows) // 10).paths(starts.seeds, ends.seeds)
        on_roads = shapes(self._costs.roads, self._moves, starts, ends, paths)
        spot = self._spots.lon_lat
        site = self._lon_lat if self._snap_legs else spot
        lines: list[LineString | None] = []
        for start, end, shape in zip(rows, columns, on_roads, strict=True):
            if (self._lon_lat[start] == self._lon_lat[end]).all():
                lines.append(LineString(site[[start, end]]))
            elif shape is None:
                lines.append(None)
            else:
                points = np.vstack([site[start], spot[start], shape, spot[end], site[end]])
                moved = np.append(True, np.diff(points, axis=0).any(axis=1))
                lines.append(LineString(points[moved] if moved.sum() > 1 else points[:2]))
        return lines

    def _measure(self, rows: Ints, columns: Ints, minutes: bool) -> Floats:
        """Return a table of km, to the metre, and then one of minutes if that is wanted."""
        tables = np.empty((1 + minutes, len(rows), len(columns)))
        starts, ends = self._ends(rows, columns)
        costs_from = self._engine(len(rows)).table(starts.seeds, ends.seeds)
        leg_m = self._spots.distance_m * self._snap_legs
        _, position = np.unique(self._lon_lat, axis=0, return_inverse=True)

        def fill(some: range) -> int:
            costs, block = costs_from(some), tables[:, some.start : some.stop]
            start, end, cost = along_one_link(starts.stands, ends.stands, some)
            cells = starts.stands.site[start] - some.start, ends.stands.site[end]
            np.minimum.at(costs, cells, cost)
            legs_m = leg_m[rows[some], None] + leg_m[columns]
            block[0] = np.rint(self._costs.metres(costs) + legs_m) / 1000
            if minutes:
                block[1] = np.round((self._costs.seconds(costs) + 3.6 * legs_m / LEG_KMH) / 60, 2)
            block[:, costs == NO_ROUTE] = np.nan
            block[:, *matches(position[rows[some]], position[columns])] = 0
            return len(some)

        every = range(len(rows))
        blocks = [every[first : first + _ROWS_AT_ONCE] for first in every[::_ROWS_AT_ONCE]]
        with progress("Measuring distances", len(rows)) as advance:
            pool = ThreadPoolExecutor(cores())
            try:
                for done in pool.map(fill, blocks):
                    advance(done)
            finally:
                pool.shutdown(cancel_futures=True)  # Ctrl-C should not wait for the other rows.
        return tables

    def _audited(self, tables: Floats, rows: Ints, columns: Ints) -> Distances:
        origins, destinations = self._sites.iloc[rows], self._sites.iloc[columns]
        audit_distances(origins, destinations, tables[0])
        index, header = origins["id"].tolist(), destinations["id"].tolist()
        km, *minutes = (pd.DataFrame(table, index, header, copy=False) for table in tables)
        if not self._costs.roads.from_openstreetmap:
            km.attrs["openstreetmap"] = False
        return Distances(km, minutes[0] if minutes else None)

    def _ends(self, rows: Ints, columns: Ints) -> tuple[Ends, Ends]:
        starts, ends = (Spots._make(one[sites] for one in self._spots) for sites in (rows, columns))
        moves, costs = self._moves, self._costs
        return origins_at(starts, moves, costs), destinations_at(ends, moves, costs)

    def _engine(self, searches: int) -> Engine:
        moves = self._moves

        def cost() -> Ints:
            return self._costs.of(moves.link) + TRESPASS * moves.trespass.astype(np.int64)

        is_small = max(searches, 10) * len(moves.link) <= _SMALL_JOB
        if self._engine_name == "networkx" or (self._engine_name == "auto" and is_small):
            from .engines.plain import PlainEngine

            return PlainEngine(moves, cost())

        from .engines.compiled import CompiledEngine
        from .engines.hierarchy import Hierarchy, contract

        name = f"hierarchy-{self._costs.route}"
        hierarchy = self.network._keep(name, Hierarchy, lambda: contract(moves, cost()))
        return CompiledEngine(hierarchy, len(moves.link))


def distance_matrix(
    network: Network,
    sites: pd.DataFrame,
    destinations: pd.DataFrame | None = None,
    *,
    route: scenario.Route = "shortest",
    engine: scenario.Engine = "auto",
    max_snap_km: float = 2,
    snap_legs: bool = True,
) -> pd.DataFrame:
    """Return the road km from each site to each destination, or to each site; NaN is no route.

    The options are those of `Router`, which also gives minutes, snaps and paths.
    """
    require_room(len(sites), len(sites if destinations is None else destinations), minutes=False)
    router = Router(
        network,
        sites,
        destinations=destinations,
        route=route,
        engine=engine,
        max_snap_km=max_snap_km,
        snap_legs=snap_legs,
    )
    return router.distances().km


def _check_options(network: Network, route: str, engine: str, max_snap_km: float) -> None:
    if not isinstance(network, Network):
        raise InputError(f"Give a Network, not {type(network).__name__}: load_network makes one.")
    for name, value, kind in (
        ("route", route, scenario.Route),
        ("engine", engine, scenario.Engine),
    ):
        if value not in get_args(kind):
            raise InputError(f"{name} cannot be {value!r}. Choose among {listed(get_args(kind))}.")
    if not max_snap_km > 0:
        raise InputError(f"max_snap_km cannot be {max_snap_km}. Give a distance above 0.")


def _placed(frame: pd.DataFrame) -> pd.DataFrame:
    sites = as_sites(frame)
    if sites.empty:
        raise InputError("There are no sites.\nGive a table with a row for each site.")
    placed = (sites["lat"].abs() <= 90) & (sites["lon"].abs() <= 180)
    if rows := np.flatnonzero(~placed).tolist():
        raise InputError(
            f"There is no position for {counted(len(rows), 'site')}: "
            f"{listed([describe(sites, row) for row in rows], 10, '; ')}.\n"
            "Give lat and lon in degrees, or geocode the addresses first."
        )
    return sites[["id", "name", "source", "lat", "lon"]]


def _numbered(sites: pd.DataFrame, first: int) -> dict[str, int]:
    return {site: number for number, site in enumerate(sites["id"].tolist(), first)}


def _find(numbers: dict[str, int], ids: Iterable[str] | None) -> Ints:
    wanted = list(numbers) if ids is None else [ids] if isinstance(ids, str) else [*map(str, ids)]
    if unknown := [site for site in wanted if site not in numbers]:
        raise InputError(f"No site has the id {listed(unknown)}. Ids are compared as text.")
    return np.array([numbers[site] for site in wanted], dtype=np.int64)
