"""A problem as the read-only tables that the kernels use.

The search numbers its own *nodes*: first the candidates, then the facilities (these two kinds are
the *servers*), then a *depot* for each vehicle, which stands at its facility and names its tour.
A *shop* is a position in `problem.retailers`.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ..arrays import SLACK, Floats, Ints
from ..clock import Clock
from ..compiled import Record, Records
from ..problem import Problem

Lists = NDArray[np.int32]

#: No table of neighbours grows beyond this many entries.
MOST_ENTRIES = 36_000_000
_CELLS_AT_ONCE = 1_000_000

NODE = np.dtype(
    [
        ("site", "i8"),  # Its row of the distance matrix.
        ("server", "i8"),  # Itself, or a depot's facility.
        ("shop", "i8"),  # The retailer on its site, or -1.
        ("must", "i8"),  # Whether it can never close.
        ("new", "i8"),  # Whether it counts towards `most_moved`.
        ("horizon", "i8"),  # Once this depot is in use, depots up to here are worth trying.
        ("price", "f8"),
        ("capacity", "f8"),
    ]
)
RULES = np.dtype(
    [
        *((name, "i8") for name in ("candidates", "servers", "fewest", "most", "most_moved")),
        ("has_choice", "i8"),  # Whether more than one set of DCs is allowed.
        ("routed", "i8"),  # Whether tours can cost anything or break a rule.
        ("tour_rate", "f8"),
        ("longest_km", "f8"),
        ("missing_km", "f8"),  # Stands for no route, and makes any tour longer than `longest_km`.
        ("truck_capacity", "f8"),
        ("barred", "f8"),  # The cost of a broken rule: over four times that of any plan.
    ]
)


class Model(NamedTuple):
    """Each `near_` table lists, for each of its rows, the nearest few in rising order."""

    rules: Record
    nodes: Records
    km: Floats
    cost: Floats  # Server by shop; `rules.barred` where it may not serve.
    demand: Floats
    near_shops: Lists  # Of each server.
    near_costs: Floats  # The `cost` of each entry of `near_shops`.
    near_servers: Lists  # Of each shop.
    near_stops: Lists  # The servers nearest to each server, by the km out to them.


def dc_range(problem: Problem) -> range:
    """Return the numbers of DCs that the rules on sites and vehicles leave, if any."""
    most = min(problem.max_dcs, len(problem.candidates))
    if problem.max_moved is not None:
        if len(np.setdiff1d(problem.must_open, problem.current_dcs)) > problem.max_moved:
            return range(0)
        kept = len(np.intersect1d(problem.candidates, problem.current_dcs))
        most = min(most, kept + problem.max_moved)
    if not problem.vehicles[problem.facilities].any():
        most = 0
    return range(max(problem.min_dcs, len(problem.must_open)), most + 1)


_latest: WeakKeyDictionary[Problem, Model] = WeakKeyDictionary()


def model_of(problem: Problem, clock: Clock) -> Model:
    """Return a problem's tables. `dc_range(problem)` must not be empty.

    The latest large ones are kept while their problem lives, as a proof searches many times.
    """
    model = _latest.get(problem)
    if model is None:
        model = _build_model(problem, clock)
        if model.cost.size > 100_000 and not clock.expired:
            _latest.clear()
            _latest[problem] = model
    return model


def _build_model(problem: Problem, clock: Clock) -> Model:
    counts = dc_range(problem)
    sites = np.concatenate([problem.candidates, problem.facilities])
    shops = problem.retailers
    cost = np.empty((len(sites), len(shops)))
    dearest = np.zeros(len(shops))
    for rows in _blocks(*cost.shape):
        cost[rows] = problem.service_cost(sites[rows])
        dearest = np.maximum(dearest, cost[rows].max(0, initial=0, where=cost[rows] < np.inf))
    rules = _rules(problem, counts, sites, dearest.sum())
    np.minimum(cost, rules["barred"], out=cost)

    # A move reaches a few DCs away, so the lists span the sites of about a dozen DCs.
    share = 12 / (counts[0] + len(problem.facilities))
    near_shops = _nearest(lambda rows: problem.round_trips(sites[rows]), cost.shape, share, clock)
    return Model(
        rules,
        _nodes(problem, sites, counts[-1]),
        problem.km,
        cost,
        problem.demand[shops],
        near_shops,
        np.take_along_axis(cost, near_shops, axis=1),
        _nearest(lambda rows: cost[:, rows].T, cost.T.shape, min(share / 2, 0.1), clock),
        _nearest(
            lambda rows: problem.km[np.ix_(sites[rows], sites)],
            (len(sites), len(sites)),
            min(share, 0.2),
            clock,
        ),
    )


def _rules(problem: Problem, counts: range, sites: Ints, dearest_service: float) -> Record:
    longest_leg, complete = 0.0, True
    for rows in _blocks(len(sites), len(sites)):
        km = problem.km[np.ix_(sites[rows], sites)]
        longest_leg = max(longest_leg, km.max(initial=0, where=km < np.inf))
        complete &= km.max() < np.inf
    all_tours_km = 2 * (counts[-1] + 1) * longest_leg + 1
    prices = np.abs(problem.site_cost[problem.candidates]).sum()
    values = {
        "candidates": len(problem.candidates),
        "servers": len(sites),
        "fewest": counts[0],
        "most": counts[-1],
        "most_moved": len(sites) if problem.max_moved is None else problem.max_moved,
        "has_choice": counts[-1] > len(problem.must_open) and counts[0] < len(problem.candidates),
        "routed": problem.tour_rate > 0
        or not complete
        or problem.max_tour_km < np.inf
        or problem.has_loads,
        "tour_rate": problem.tour_rate,
        "longest_km": min(problem.max_tour_km + SLACK, all_tours_km),
        "missing_km": 2 * all_tours_km,
        "truck_capacity": problem.truck_capacity + SLACK,
        "barred": 5 * (dearest_service + prices + problem.tour_rate * all_tours_km) or 1.0,
    }
    return np.array([tuple(values[name] for name in RULES.names or ())], RULES)[0]


def _nodes(problem: Problem, sites: Ints, most_dcs: int) -> Records:
    # Every facility's first vehicle, then every second one ...: the depots in use stay in front.
    vehicles = np.minimum(problem.vehicles[problem.facilities], most_dcs)
    turns, homes = np.nonzero(np.arange(vehicles.max())[:, None] < vehicles)
    servers = np.concatenate([np.arange(len(sites)), len(problem.candidates) + homes])
    site = sites[servers]
    shop_at = np.full(len(problem.km), -1)
    shop_at[problem.retailers] = np.arange(len(problem.retailers))
    nodes = np.zeros(len(servers), NODE)
    nodes["site"], nodes["server"], nodes["shop"] = site, servers, shop_at[site]
    nodes["must"] = np.isin(site, [*problem.must_open, *problem.facilities])
    nodes["new"] = ~np.isin(site, [*problem.current_dcs, *problem.facilities])
    nodes["horizon"][: len(sites)] = len(sites) + np.count_nonzero(vehicles)
    nodes["horizon"][len(sites) :] = len(sites) + np.searchsorted(turns, turns + 2)
    nodes["price"][: len(problem.candidates)] = problem.site_cost[problem.candidates]
    nodes["capacity"] = problem.capacity[site] + SLACK
    return nodes


def _nearest(
    distances: Callable[[slice], Floats], shape: tuple[int, ...], share: float, clock: Clock
) -> Lists:
    """List the nearest `share` of the columns, or 100 at least, for each row.

    Once the clock has run out the lists are cut short, as they will hardly be used.
    """
    rows, columns = shape
    width = min(columns, max(100, min(int(share * columns), MOST_ENTRIES // max(rows, 1))))
    lists = np.empty((rows, width), np.int32)
    for block in _blocks(rows, columns):
        if width > 100 and clock.expired:
            width = 100
        km = np.ascontiguousarray(distances(block))
        if 2 * width < columns:
            chosen = np.sort(np.argpartition(km, width, axis=1)[:, :width], axis=1)
            order = np.argsort(np.take_along_axis(km, chosen, axis=1), axis=1, kind="stable")
            lists[block, :width] = np.take_along_axis(chosen, order, axis=1)
        else:
            lists[block, :width] = np.argsort(km, axis=1, kind="stable")[:, :width]
    return np.ascontiguousarray(lists[:, :width])


def _blocks(rows: int, columns: int) -> list[slice]:
    """Cut a table into runs of rows, so that no copy of all of it is ever made."""
    step = max(1, _CELLS_AT_ONCE // max(columns, 1))
    return [slice(start, start + step) for start in range(0, rows, step)]
