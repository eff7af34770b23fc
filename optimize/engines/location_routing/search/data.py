"""A problem as the read-only tables that the kernels use.

The search numbers its own *nodes*: first the candidates, then the facilities (these two kinds are
the *servers*), then each *vehicle*, which stands at its facility and names its tour. A *retailer*
is a position in `problem.retailers`.

The problem's numbers of DCs are kept at all times, or repaired at once. Every other rule may be
broken on the way, at a cost of `big_m` or a penalty.
"""

from collections.abc import Callable
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from ....model.arrays import Floats, blocks
from ...clock import Clock
from ..compiled import Record, Records
from ..counts import dc_range
from ..problem import Problem
from .supply import SupplyData, supply_data
from .tuning import NEIGHBOURS

Lists = NDArray[np.int32]

#: `big_m` is this many times the dearest plan, so that half of it still tells broken from kept.
_BIG_M_MARGIN = 5
#: Tables with more cells than this are kept for the next search of the same problem.
_WORTH_KEEPING = 100_000

NODE = np.dtype(
    [
        ("site", "i8"),  # Its site number in the problem.
        ("row", "u8"),  # Its row and column of `legs`. An unsigned index is quicker.
        ("server", "i8"),  # Itself, or a vehicle's facility.
        ("retailer", "i8"),  # The retailer on its site, or -1.
        ("must", "i8"),  # Whether it can never close.
        ("new", "i8"),  # Whether it counts towards `most_moved`.
        ("horizon", "i8"),  # Once this vehicle is in use, vehicles up to here are worth trying.
        ("price", "f8"),  # Of opening it, with the service of its own retailer.
        ("capacity", "f8"),
    ]
)
RULES = np.dtype(
    [
        ("candidates", "i8"),  # How many; so also the first facility's node.
        ("servers", "i8"),  # How many; so also the first vehicle's node.
        ("fewest", "i8"),  # Open DCs.
        ("most", "i8"),
        ("most_moved", "i8"),
        ("has_choice", "i8"),  # Whether more than one set of DCs is allowed.
        ("routed", "i8"),  # Whether DCs are kept on tours: these can cost, or break a rule.
        ("tour_rate", "f8"),  # The price of one unit of `legs`.
        ("longest", "f8"),  # The limit on a tour, in that unit.
        ("missing_leg", "f8"),  # Stands for no route, and makes any tour longer than `longest`.
        ("truck_capacity", "f8"),
        ("big_m", "f8"),  # The cost of a broken rule.
    ]
)


class SearchData(NamedTuple):
    """What no run changes. `SupplyData` describes the five tables of supply.

    Each `near_` table is a neighbour list: for each of its rows, the nearest few in rising order.
    """

    rules: Record
    nodes: Records
    cost: Floats  # Server by retailer; `big_m` where it may not serve, and 0 on its own site.
    demand: Floats
    legs: Floats
    resources: Floats
    resource_limits: Floats
    lane_fixed: Floats
    lane_unit: Floats
    near_retailers: Lists  # Of each server, by round trip.
    near_costs: Floats  # The `cost` of each entry of `near_retailers`.
    near_servers: Lists  # Of each retailer, by cost.
    near_stops: Lists  # The servers nearest to each server, by the leg out to them.


_latest: WeakKeyDictionary[Problem, SearchData] = WeakKeyDictionary()


def search_data(problem: Problem, clock: Clock) -> SearchData:
    """Return a problem's tables. `dc_range(problem)` must not be empty.

    The latest large ones are kept while their problem lives, as a proof searches many times.
    """
    data = _latest.get(problem)
    if data is None:
        data = _build(problem, clock)
        if data.cost.size > _WORTH_KEEPING and not clock.expired:
            _latest.clear()
            _latest[problem] = data
    return data


def _build(problem: Problem, clock: Clock) -> SearchData:
    counts, sites = dc_range(problem), problem.servers
    supply = supply_data(problem, counts[-1])
    nodes = _nodes(problem, supply)
    cost, dearest_service = _service_costs(problem, supply)
    dearest = dearest_service + np.abs(nodes["price"]).sum() + supply.dearest
    rules = _rules(problem, counts, supply, big_m=_BIG_M_MARGIN * dearest or 1.0)
    np.minimum(cost, rules["big_m"], out=cost)
    _charge_own_retailers(nodes[: len(problem.candidates)], cost)

    share = NEIGHBOURS.dcs_spanned / max(counts[0] + len(problem.facilities), 1)
    near_retailers = _nearest(
        lambda rows: problem.service(sites[rows]).km, cost.shape, share, clock
    )
    return SearchData(
        rules,
        nodes,
        cost,
        problem.demand[problem.retailers],
        supply.legs,
        supply.resources,
        supply.resource_limits,
        np.minimum(supply.lane_fixed, rules["big_m"]),
        supply.lane_unit,
        near_retailers,
        np.take_along_axis(cost, near_retailers, axis=1),
        _nearest(
            lambda rows: cost[:, rows].T,
            cost.T.shape,
            min(share / 2, NEIGHBOURS.servers_of_retailer),
            clock,
        ),
        _nearest(
            supply.distances_from,
            (len(sites), len(sites)),
            min(share, NEIGHBOURS.servers_of_server),
            clock,
        ),
    )


def _service_costs(problem: Problem, supply: SupplyData) -> tuple[Floats, float]:
    """Return the cost of each retailer at each server, and the most that all can cost together."""
    sites, demand = problem.servers, problem.demand[problem.retailers]
    cost, dearest = np.empty((len(sites), len(demand))), np.zeros(len(demand))
    for rows in blocks(*cost.shape):
        cost[rows] = problem.service(sites[rows]).cost
        if supply.least_unit[rows].any():
            cost[rows] += supply.least_unit[rows, None] * demand
        dearest = np.maximum(dearest, cost[rows].max(0, initial=0, where=cost[rows] < np.inf))
    return cost, float(dearest.sum())


def _charge_own_retailers(candidates: Records, cost: Floats) -> None:
    """Move the cost of serving a DC's own retailer into the price of opening the DC.

    An open DC must serve that retailer, even where another server handles goods more cheaply. At a
    cost of 0 no other is cheaper, so the search can give every retailer its cheapest server.
    """
    dcs = np.flatnonzero(candidates["retailer"] >= 0)
    own = dcs, candidates["retailer"][dcs]
    candidates["price"][dcs] += cost[own]
    cost[own] = 0


def _rules(problem: Problem, counts: range, supply: SupplyData, big_m: float) -> Record:
    candidates, servers = len(problem.candidates), len(problem.servers)
    values = {
        "candidates": candidates,
        "servers": servers,
        "fewest": counts[0],
        "most": counts[-1],
        "most_moved": servers if problem.max_moved is None else min(problem.max_moved, servers),
        "has_choice": counts[-1] > len(problem.must_open) and counts[0] < candidates,
        "routed": supply.routed,
        "tour_rate": supply.tour_rate,
        "longest": supply.longest,
        "missing_leg": supply.missing_leg,
        "truck_capacity": problem.tour_capacity + problem.load_slack,
        "big_m": big_m,
    }
    return np.array([tuple(values[name] for name in RULES.names or ())], RULES)[0]


def _nodes(problem: Problem, supply: SupplyData) -> Records:
    # Every facility's first vehicle, then every second one ...: those in use stay in front.
    sites, vehicles, candidates = problem.servers, supply.vehicles, len(problem.candidates)
    turns, homes = np.nonzero(np.arange(vehicles.max(initial=0))[:, None] < vehicles)
    servers = np.concatenate([np.arange(len(sites)), candidates + homes])
    site = sites[servers]
    retailer_at = np.full(len(problem.km), -1)
    retailer_at[problem.retailers] = np.arange(len(problem.retailers))
    nodes = np.zeros(len(servers), NODE)
    nodes["site"], nodes["server"], nodes["retailer"] = site, servers, retailer_at[site]
    nodes["row"] = supply.rows[servers]
    nodes["must"] = np.isin(site, [*problem.must_open, *problem.facilities])
    nodes["new"] = ~np.isin(site, [*problem.current_dcs, *problem.facilities])
    nodes["horizon"][: len(sites)] = len(sites) + np.count_nonzero(vehicles)
    nodes["horizon"][len(sites) :] = len(sites) + np.searchsorted(turns, turns + 2)
    nodes["price"][:candidates] = problem.site_cost[problem.candidates] + supply.least_fixed
    nodes["capacity"] = problem.capacity[site] + problem.load_slack
    return nodes


def _nearest(
    distances: Callable[[slice], Floats], shape: tuple[int, ...], share: float, clock: Clock
) -> Lists:
    """List the nearest `share` of the columns for each row, within the bounds of `NEIGHBOURS`.

    Once the clock has run out the lists are cut short, as they will hardly be used.
    """
    rows, columns = shape
    wanted = min(int(share * columns), NEIGHBOURS.most_entries // max(rows, 1))
    width = min(columns, max(NEIGHBOURS.shortest, wanted))
    lists = np.empty((rows, width), np.int32)
    for block in blocks(rows, columns):
        if width > NEIGHBOURS.shortest and clock.expired:
            width = NEIGHBOURS.shortest
        values = np.ascontiguousarray(distances(block))
        if 2 * width < columns:
            chosen = np.sort(np.argpartition(values, width, axis=1)[:, :width], axis=1)
            order = np.argsort(np.take_along_axis(values, chosen, axis=1), axis=1, kind="stable")
            lists[block, :width] = np.take_along_axis(chosen, order, axis=1)
        else:
            lists[block, :width] = np.argsort(values, axis=1, kind="stable")[:, :width]
    return np.ascontiguousarray(lists[:, :width])
