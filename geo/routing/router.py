"""Sites on a network: where they join it, the distances between them, and the paths."""

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, get_args

import numpy as np
import pandas as pd

from ...config import scenario
from ...config.errors import InputError
from ...config.messages import counted, listed, log, progress
from ..network import Network
from ..network.arrays import Floats, Ints
from ..network.cache import NO_CACHE, Cache
from ..network.roads import CLOSED
from ..sites import as_sites
from ..sites.faults import describe, place_of
from .audit import Audit, Measured
from .compact import CompactMatrix, measure_compact
from .costs import NO_ROUTE
from .drawing import line_points
from .ferries import audit_ferries, audit_ferry_pairs, crossings
from .machine import require_room
from .pair_table import check_request, pair_table
from .points import Options, PointRouter
from .reach import roads_within
from .selection import Selection, measure_around, measure_listed
from .settings import SETTINGS
from .table import measure_table

if TYPE_CHECKING:
    from shapely import LineString

Result = TypeVar("Result")


class Distances(NamedTuple):
    """Tables from each row's id to each column's id. NaN means that there is no route."""

    km: pd.DataFrame
    minutes: pd.DataFrame | None


class _Values(NamedTuple):
    """The `values` of a `MeasuredTable`, as the cache keeps them. The way back may be empty."""

    there: Floats
    back: Floats


class Router:
    """Joins sites to a network, and measures and draws the routes between them.

    Args:
        sites: A table with `id`, `lat` and `lon`, or a GeoDataFrame of points.
        destinations: Where routes end, if not at the sites. Their ids are their own.
        route: Whether to follow the `shortest` or the `fastest` route.
        engine: `networkx` or `compiled`; they give the same matrix. `auto` goes by size.
        max_snap_km: A site farther than this from every road is an error.
        snap_legs: Whether routes include the straight line between each site and its road.
        speeds: `typical` or `free-flow`. Without it they are typical, unless a `speed_factor` is
            given or the network's profile has road speeds of its own.
        speed_factor: Multiplies every speed, and so divides every time. No route changes.
        units: How warnings and errors state distances. Results are always in km.
        cache: Keeps snapped points and tables between runs. It must be this network's own.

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
        speeds: scenario.Speeds | None = None,
        speed_factor: float | None = None,
        units: Literal["km", "miles"] = "km",
        cache: Cache = NO_CACHE,
    ) -> None:
        if not isinstance(network, Network):
            raise InputError(
                f"Give a Network, not {type(network).__name__}: load_network makes one."
            )
        usual: Any = network.roads.default_speeds.item() if speed_factor is None else "free-flow"
        factor = 1 if speed_factor is None else speed_factor
        options = Options(route, engine, max_snap_km, snap_legs, factor, speeds or usual)
        _check_options(options)
        tables = [_placed(table) for table in (sites, destinations) if table is not None]
        everyone = pd.concat(tables, ignore_index=True)
        self.sites, self._cache, self._units = sites, cache, units
        self._ids = pd.Index(everyone["id"])
        self._audit = Audit(everyone, units, closed_areas=CLOSED in network.roads.area_factor)
        self._origins = _numbered(tables[0], 0)
        self._destinations = _numbered(tables[-1], len(everyone) - len(tables[-1]))

        lon_lat = everyone[["lon", "lat"]].to_numpy(dtype=float)
        self._joined_to = partial(PointRouter, lon_lat=lon_lat, options=options, cache=cache)
        with progress("Joining the sites to the roads"):
            self._points = self._joined_to(network)
            snapping = self._on_enough_roads(lambda points: points.snapping)
        self._audit.require_roads(snapping, max_snap_km)
        joined = snapping.points.take(np.arange(len(everyone)))
        self.snaps = pd.DataFrame(
            {
                "snap_km": np.rint(joined.distance_m) / 1000,
                "road_lat": joined.lon_lat[:, 1],
                "road_lon": joined.lon_lat[:, 0],
                "note": self._audit.snaps(snapping),
            },
            index=self._ids,
        )

    @property
    def network(self) -> Network:
        """The roads. Where only part of a map was read, that part grows as routes need it."""
        return self._points.network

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
        return self._measure([(rows, columns)], minutes)[0]

    def from_and_to(
        self, hubs: Sequence[str], *, minutes: bool = False
    ) -> tuple[Distances, Distances]:
        """Measure from these sites to all, and from all to these, with one set of warnings."""
        outward = _find(self._origins, hubs), _find(self._destinations, None)
        inward = _find(self._origins, None), _find(self._destinations, hubs)
        require_room(2 * len(hubs), len(self._origins), minutes=minutes)
        there, back = self._measure([outward, inward], minutes)
        return there, back

    def compact_from_and_to(self, hubs: Sequence[str]) -> CompactMatrix:
        """Measure as `from_and_to` does, in memory that grows with the roads and not the pairs."""
        numbers, sites = _find(self._origins, hubs), np.arange(len(self._origins))
        matrix, (there, back) = self._on_enough_roads(
            lambda points: measure_compact(points, numbers)
        )
        outward, inward = (
            Measured(numbers, sites, partial(table.values, minutes=False), marks.no_route)
            for table, marks in ((matrix.outward, there), (matrix.inward, back))
        )
        self._audit.distances([outward, inward.transposed()])
        by_ferry = [(numbers, sites, there.by_ferry), (sites, numbers, back.by_ferry.T)]
        audit_ferries(self._points, self._audit.names, by_ferry)
        return matrix

    def pair_distances(
        self,
        pairs: Sequence[tuple[str, str]] | None = None,
        *,
        nearest: int | None = None,
        cutoff_km: float | None = None,
        cutoff_minutes: float | None = None,
        extra_columns: Collection[scenario.ExtraColumn] = (),
    ) -> pd.DataFrame:
        """Measure only the pairs that are wanted: a row of `from_id`, `to_id`, `km` and `minutes`.

        Args:
            pairs: Ids of origins and destinations, in place of all pairs. They keep their order.
            nearest: Keep so many destinations of each origin, other than itself. They are the
                nearest in km, or in minutes where routes are the fastest.
            cutoff_km: Keep no longer route.
            cutoff_minutes: Keep no slower route.
            extra_columns: `toll` and `ferry` add `toll_km` and `ferry_km`. `snap` adds
                `from_snap_km` and `to_snap_km`, each end's distance to its road.
        """
        selection = Selection(nearest, cutoff_km, cutoff_minutes)
        check_request(selection, extra_columns)
        rows, columns = _find(self._origins, None), _find(self._destinations, None)
        if pairs is not None:
            rows, columns = self._numbers(pairs)
        elif selection == Selection():
            require_room(len(rows), len(columns), minutes=True, as_rows=True)
            rows, columns = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
        is_listed = pairs is not None or selection == Selection()
        measure = measure_listed if is_listed else measure_around
        found = self._on_enough_roads(lambda points: measure(points, rows, columns, selection))
        self._audit.pairs(found, rows)
        audit_ferry_pairs(self._points, self._audit.names, found)
        table = pair_table(self._points, self._ids, found, extra_columns)
        table.attrs["openstreetmap"] = bool(self.network.roads.from_openstreetmap)
        return table

    def paths(self, pairs: Sequence[tuple[str, str]]) -> "list[LineString | None]":
        """Draw the route of each pair of ids in WGS 84, or give None where there is none."""
        return [line for _, lines in self._by_batch(_lines, pairs) for line in lines]

    def ferries(self, pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
        """List the ferries on the route of each pair of ids, a row for each pair and ferry.

        The columns are `from`, `to`, `ferry` (the id of its way in OpenStreetMap), `km`, and
        `admits_vehicles`, which is False where no tag of the ferry says that it carries any.
        """
        batches = self._by_batch(crossings, pairs)
        table = pd.concat([rows.assign(pair=rows["pair"] + first) for first, rows in batches])
        used = [pairs[pair] for pair in table.pop("pair")]
        ends = pd.DataFrame(used, columns=["from", "to"], dtype=str)
        return pd.concat([ends, table.reset_index(drop=True)], axis=1)

    def roads_within(
        self, site: str, *, km: float | None = None, minutes: float | None = None
    ) -> pd.DataFrame:
        """Return the straight segments of road that lie within some km or minutes from a site.

        Each runs from `lon0`, `lat0` to `lon1`, `lat1`, and `start` and `end` are the km or
        minutes on reaching those. They are measured as `distances` would, and cut at the limit.
        A road may be listed in both directions. Ferries are crossed, but not listed.
        """
        limit = minutes if km is None else km
        if limit is None or None not in (km, minutes) or not 0 <= limit < np.inf:
            raise InputError("Give either km or minutes, as a number that is not negative.")
        (number,) = _find(self._origins, site).tolist()
        return self._on_enough_roads(
            lambda points: roads_within(points, number, limit, minutes=km is None)
        )

    def _on_enough_roads(self, work: Callable[[PointRouter], Result]) -> Result:
        """Do the work, on more of the map each time, until the whole map would give the same."""
        while True:
            result, coverage = work(self._points), self._points.coverage
            if coverage is None or coverage.suffices:
                return result
            del result
            log.info("A route might leave the part of the map that was read. Reading more.")
            self._points = self._joined_to(self.network.covering(coverage.wider_area()))

    def _on_pairs(
        self, work: Callable[[PointRouter, Ints, Ints], Result], pairs: Sequence[tuple[str, str]]
    ) -> Result:
        """Work on the starts and ends of all the pairs at once."""
        starts, ends = self._numbers(pairs)
        return self._on_enough_roads(lambda points: work(points, starts, ends))

    def _numbers(self, pairs: Sequence[tuple[str, str]]) -> tuple[Ints, Ints]:
        starts = _find(self._origins, [start for start, _ in pairs])
        return starts, _find(self._destinations, [end for _, end in pairs])

    def _by_batch(
        self, work: Callable[[PointRouter, Ints, Ints], Result], pairs: Sequence[tuple[str, str]]
    ) -> list[tuple[int, Result]]:
        """Work on the starts and ends of some pairs at a time. Each result follows its place."""
        starts, ends = self._numbers(pairs)
        places = range(0, max(len(pairs), 1), SETTINGS.paths_at_once)
        batches = [slice(first, first + SETTINGS.paths_at_once) for first in places]
        return self._on_enough_roads(
            lambda points: [(one.start, work(points, starts[one], ends[one])) for one in batches]
        )

    def _measure(self, blocks: list[tuple[Ints, Ints]], minutes: bool) -> list[Distances]:
        """Measure one or two tables, given by the sites of their rows and columns."""
        cells = sum(len(rows) * len(columns) for rows, columns in blocks)
        cache = self._cache if cells <= SETTINGS.most_cached_cells else NO_CACHE
        # The cache repeats the warnings, so their wording is among its inputs.
        wording = self._audit.names, self._units
        inputs = self._points.lon_lat, self._points.options, minutes, wording
        make = partial(self._audited_values, blocks, minutes)
        values = cache.keep(
            "matrix", _Values, make, *inputs, *(one for two in blocks for one in two)
        )
        return [self._framed(*block, tables) for block, tables in zip(blocks, values, strict=False)]

    def _audited_values(self, blocks: list[tuple[Ints, Ints]], minutes: bool) -> _Values:
        tables = self._on_enough_roads(
            lambda points: [measure_table(points, *block, minutes=minutes) for block in blocks]
        )
        both = list(zip(blocks, tables, strict=True))
        self._audit.distances([Measured.of(*block, table.values[0]) for block, table in both])
        by_ferry = [(*block, table.by_ferry) for block, table in both]
        audit_ferries(self._points, self._audit.names, by_ferry)
        return _Values(tables[0].values, tables[1].values if len(tables) > 1 else np.empty(0))

    def _framed(self, rows: Ints, columns: Ints, tables: Floats) -> Distances:
        index, header = self._ids[rows].tolist(), self._ids[columns].tolist()
        km, *minutes = (pd.DataFrame(table, index, header, copy=False) for table in tables)
        if not self.network.roads.from_openstreetmap:
            km.attrs["openstreetmap"] = False
        return Distances(km, minutes[0] if minutes else None)


def _lines(points: PointRouter, starts: Ints, ends: Ints) -> "list[LineString | None]":
    import shapely

    if not len(starts):
        return []
    routes = points.routes(starts, ends)
    on_road = points.snapping.lon_lat[[routes.start, routes.end]]
    sites = points.lon_lat[[starts, ends]]
    stays = (sites[0] == sites[1]).all(axis=1)
    outer = sites if points.options.snap_legs else on_road
    inner = np.where(stays[:, None], outer, on_road)
    before, after = np.stack([outer[0], inner[0]], axis=1), np.stack([inner[1], outer[1]], axis=1)
    stretches = routes.stretches.take(~stays[routes.stretches.pair])
    pair, lon_lat = line_points(points.network.roads, stretches, before, after)
    lines: Any = shapely.linestrings(lon_lat, indices=pair)
    lines[(routes.cost == NO_ROUTE) & ~stays] = None
    return list(lines)


def distance_matrix(
    network: Network,
    sites: pd.DataFrame,
    destinations: pd.DataFrame | None = None,
    *,
    route: scenario.Route = "shortest",
    engine: scenario.Engine = "auto",
    max_snap_km: float = 2,
    snap_legs: bool = True,
    speeds: scenario.Speeds | None = None,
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
        speeds=speeds,
    )
    return router.distances().km


def _check_options(options: Options) -> None:
    for name, value, kind in (
        ("route", options.route, scenario.Route),
        ("speeds", options.speeds, scenario.Speeds),
        ("engine", options.engine, scenario.Engine),
    ):
        if value not in get_args(kind):
            choices = listed(get_args(kind))
            raise InputError(f"{name} cannot be {value!r}. Choose among {choices}.", key=name)
    if not options.max_snap_km > 0:
        message = f"max_snap_km cannot be {options.max_snap_km}. Give a distance above 0."
        raise InputError(message, key="max_snap_km")
    if not 0 < options.speed_factor < np.inf:
        message = f"speed_factor cannot be {options.speed_factor}. Give a number above 0."
        raise InputError(message, key="speed_factor")


def _placed(frame: pd.DataFrame) -> pd.DataFrame:
    sites = as_sites(frame)
    if sites.empty:
        raise InputError("There are no sites.\nGive a table with a row for each site.")
    placed = (sites["lat"].abs() <= 90) & (sites["lon"].abs() <= 180)
    if rows := np.flatnonzero(~placed).tolist():
        file, first_row = place_of(sites, rows[0])
        raise InputError(
            f"There is no position for {counted(len(rows), 'site')}: "
            f"{listed([describe(sites, row) for row in rows], 10, '; ')}.\n"
            "Give lat and lon in degrees, or geocode the addresses first.",
            file=file,
            row=first_row,
            key="lat",
        )
    return sites[["id", "name", "source", "lat", "lon"]]


def _numbered(sites: pd.DataFrame, first: int) -> dict[str, int]:
    return {site: number for number, site in enumerate(sites["id"].tolist(), first)}


def _find(numbers: dict[str, int], ids: Iterable[str] | None) -> Ints:
    wanted = list(numbers) if ids is None else [ids] if isinstance(ids, str) else [*map(str, ids)]
    if unknown := [site for site in wanted if site not in numbers]:
        raise InputError(
            f"No site has the id {listed(unknown)}. Ids are compared as text.", key="id"
        )
    return np.array([numbers[site] for site in wanted], dtype=np.int64)
