"""A problem as the read-only tables that the kernels use.

Everything in a plan is a *node*. They are numbered in this order: retailers, candidates, facilities
(these two kinds are the *servers*), trucks and vans. A table has a column for each server, counted
from 0. A choice that the rules forbid costs `rules.big_m`, which is more than any plan.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....model.arrays import SLACK, Bools, Floats, Ints, Matrix, blocks
from ....model.tables import VanLegs
from ..compiled import Record, Records
from ..counts import dc_range
from ..problem import Problem

Floats32 = NDArray[np.float32]

#: The length of each retailer's and each server's list of neighbours.
NEIGHBOURS = 64
#: Where driving is free it gets this price for each km, so that no vehicle wanders.
TOKEN_RATE = 1e-9

#: A vehicle and its stops form a route, in which the vehicle's own node stands for its home.
NODE = np.dtype(
    [
        ("next", "i8"),
        ("previous", "i8"),
        ("parent", "i8"),  # Where its goods come from: a vehicle, a server, or -1.
        ("size", "i4"),  # The stops of a vehicle.
        ("is_open", "i4"),
        ("site", "i4"),  # Its row of the distance matrix; for a vehicle, that of its home.
        ("column", "i4"),  # The leg from a to b is `legs[a.row + b.column]`.
        ("row", "i8"),
        ("load", "f8"),  # The demand of a period that passes through it.
        ("cargo", "f8"),  # What a retailer puts on a van in one round, or a van's sum of that.
        ("cost", "f8"),  # A retailer's service, a DC's site and lane, or a vehicle and its legs.
        ("capacity", "f8"),  # Limits a van's `cargo`, and any other node's `load`.
        ("unit_cost", "f8"),  # Of each unit of `load`, on a DC's lane.
        ("vehicle_cost", "f8"),
        ("km", "f8"),  # A vehicle's length, as a share of its limit.
        ("minutes", "f8"),  # Its duration, likewise.
        ("per_km", "f8"),  # One over the limit: 0 where there is none.
        ("per_minute", "f8"),
        ("stop_minutes", "f8"),
    ]
)
SERVER = np.dtype(
    [
        ("retailer", "i8"),  # The one on its site, or -1.
        ("nearest", "i8"),  # The retailer that is the shortest drive away.
        ("must", "i8"),  # Whether it can never close.
        ("new", "i8"),  # Whether it counts towards `most_moved`.
        ("price", "f8"),  # Of being open, and of a truck's stop there.
    ]
)
RULES = np.dtype(
    [
        ("first_server", "i8"),
        ("first_facility", "i8"),
        ("first_truck", "i8"),
        ("first_van", "i8"),
        ("fewest", "i8"),
        ("most", "i8"),
        ("most_moved", "i8"),
        ("supplied", "i8"),  # Whether a DC needs a truck or a lane.
        ("has_choice", "i8"),  # Whether more than one set of DCs is allowed.
        ("big_m", "f8"),
        ("mean_demand", "f8"),
        ("mean_cargo", "f8"),
    ]
)


class KernelTables(NamedTuple):
    rules: Record
    servers: Records
    legs: Floats32  # Flat: site by site for vans, then server by server for trucks. Driving alone.
    km: Floats
    minutes: Floats
    service: (
        Floats32  # Retailer by server: all but the shared route, so with full vans and the stop.
    )
    trips: Floats32  # Retailer by server: the driving of a van out and back.
    lanes: Floats  # Candidate by facility by (fixed cost, unit cost), with direct supply.
    near_retailers: Ints  # Of each retailer, beginning with itself.
    near_candidates: Ints  # Of each server.


def driving(problem: Problem, starts: Ints, ends: Ints) -> VanLegs:
    """The legs of vans, with no stop and no cost of the van itself."""
    never = np.zeros(1, np.bool_)
    return problem.van_legs(starts, ends, departs=never, calls=never)


def van_stops(problem: Problem, *, departs: bool = False) -> Floats:
    """What it costs to call at each retailer, driving apart; with `departs`, in its own van."""
    sites, always = problem.retailers, np.ones(1, np.bool_)
    return problem.van_legs(sites, sites, departs=always & departs, calls=always).cost


def van_cost(problem: Problem) -> float:
    """The cost of having one more route, in a period."""
    return float((van_stops(problem, departs=True) - van_stops(problem)).max(initial=0))


class Trips(NamedTuple):
    """Server by retailer: a van that drives out to one retailer and back."""

    cost: Floats  # Of the driving alone.
    fits: Bools  # Whether it has a route, and keeps the limits on km and minutes.


def lone_trips(problem: Problem, servers: Ints) -> Trips:
    out = driving(problem, servers[:, None], problem.retailers)
    back = driving(problem, problem.retailers, servers[:, None])
    cost = out.cost + back.cost
    fits = np.isfinite(cost) & (out.km + back.km <= problem.max_route_km + SLACK)
    if problem.max_route_minutes < np.inf:
        minutes = out.minutes + back.minutes + problem.stop_minutes[problem.retailers]
        fits &= minutes <= problem.max_route_minutes + SLACK
    return Trips(cost, fits)


def service_costs(problem: Problem, servers: Ints) -> Floats:
    """Server by retailer: every cost of serving but the shared route; infinite if barred."""
    cost, stops = problem.service(servers).cost, van_stops(problem)
    by_van = np.broadcast_to(stops, cost.shape)
    if (full := problem.vanloads[0][problem.retailers]).any():
        trips = lone_trips(problem, servers)
        each = np.where(trips.fits, trips.cost + stops + van_cost(problem), np.inf)
        by_van = by_van + np.where(full > 0, each, 0) * full
    return cost + np.where(servers[:, None] == problem.retailers, 0, by_van)


def build_model(problem: Problem) -> tuple[KernelTables, Records]:
    """Return the tables, and the nodes of an empty plan. `dc_range(problem)` must not be empty."""
    sites, retailers = problem.servers, problem.retailers
    service, trips = (np.empty((len(retailers), len(sites)), np.float32) for _ in range(2))
    legs = _leg_costs(problem)
    van_legs = legs[: len(problem.km) ** 2].reshape(len(problem.km), -1)
    for rows in blocks(len(sites), len(retailers)):
        service[:, rows] = service_costs(problem, sites[rows]).T
        trips[:, rows] = van_legs[np.ix_(sites[rows], retailers)].T
        trips[:, rows] += van_legs[np.ix_(retailers, sites[rows])]
    lanes, servers = _lanes(problem), _servers(problem, trips)
    nodes, rules = _nodes(problem), _rules(problem)
    rules["big_m"] = big_m = _big_m(problem, legs, service, lanes, servers["price"])
    for table in (legs, service, trips, lanes):
        np.minimum(table, big_m, out=table)
    km = _square(problem.km)
    minutes = km if problem.minutes is None else _square(problem.minutes)
    near = _nearest(van_legs, retailers, retailers), _nearest(van_legs, sites, problem.candidates)
    return KernelTables(rules, servers, legs, km, minutes, service, trips, lanes, *near), nodes


def _square(matrix: Matrix) -> Floats:
    if isinstance(matrix, np.ndarray):
        return np.require(matrix, np.float64, ["C", "W"])
    every = np.arange(len(matrix))
    return np.ascontiguousarray(matrix[every[:, None], every])


def _leg_costs(problem: Problem) -> Floats32:
    every = np.arange(len(problem.km))
    stops = problem.servers if problem.supply == "tours" else every[:0]
    legs = np.empty(len(every) ** 2 + len(stops) ** 2, np.float32)
    vans = legs[: len(every) ** 2].reshape(len(every), len(every))
    trucks = legs[len(every) ** 2 :].reshape(len(stops), len(stops))
    if not (problem.retailer_rate or problem.retailer_hour_rate):
        problem = problem.unchecked(retailer_rate=TOKEN_RATE)
    if not (problem.tour_rate or problem.tour_hour_rate):
        problem = problem.unchecked(tour_rate=TOKEN_RATE)
    bare = problem.unchecked(truck_cost=0.0, stop_minutes=np.zeros(len(every)))
    for rows in blocks(*vans.shape):
        vans[rows] = driving(problem, every[rows, None], every).cost
    for rows in blocks(*trucks.shape):
        trucks[rows] = bare.truck_legs(stops[rows, None], stops).cost
    return legs


def _lanes(problem: Problem) -> Floats:
    if problem.supply != "direct":
        return np.zeros((len(problem.candidates), 0, 2))
    supply = problem.direct_supply(problem.candidates)
    fixed = np.where(supply.allowed, supply.fixed_cost, np.inf)
    return np.ascontiguousarray(np.stack([fixed.T, supply.unit_cost.T], axis=-1))


def _servers(problem: Problem, trips: Floats32) -> Records:
    sites, dcs = problem.servers, problem.candidates
    servers = np.zeros(len(sites), SERVER)
    retailer_at = np.full(len(problem.km), -1)
    retailer_at[problem.retailers] = np.arange(len(problem.retailers))
    servers["retailer"] = retailer_at[sites]
    servers["nearest"] = trips.argmin(axis=0) if len(trips) else -1
    servers["must"] = np.isin(sites, problem.must_open) | np.isin(sites, problem.facilities)
    servers["new"][: len(dcs)] = ~np.isin(dcs, problem.current_dcs)
    servers["price"][: len(dcs)] = problem.site_cost[dcs]
    if problem.supply == "tours":
        servers["price"][: len(dcs)] += problem.truck_legs(dcs, dcs).cost
    return servers


def _fleet(problem: Problem) -> Ints:
    """The facility of each truck, as a position among the facilities."""
    most = dc_range(problem)[-1] if problem.supply == "tours" else 0
    trucks = np.minimum(problem.vehicles[problem.facilities], most)
    return np.repeat(np.arange(len(trucks)), trucks)


def _rules(problem: Problem) -> Record:
    rules, counts, retailers = np.zeros(1, RULES)[0], dc_range(problem), problem.retailers
    rules["first_server"] = len(retailers)
    rules["first_facility"] = len(retailers) + len(problem.candidates)
    rules["first_truck"] = len(retailers) + len(problem.servers)
    rules["first_van"] = rules["first_truck"] + len(_fleet(problem))
    rules["fewest"], rules["most"] = counts[0], counts[-1]
    rules["most_moved"] = counts[-1] if problem.max_moved is None else problem.max_moved
    rules["supplied"] = problem.supply != "none"
    rules["has_choice"] = len(problem.must_open) < counts[-1] and counts[0] < len(
        problem.candidates
    )
    for name, amounts in (("mean_demand", problem.demand), ("mean_cargo", problem.vanloads[1])):
        rules[name] = amounts[retailers].sum() / max(len(retailers), 1) or 1
    return rules


def _nodes(problem: Problem) -> Records:
    shops, sites, size = problem.retailers, problem.servers, len(problem.km)
    homes = len(problem.candidates) + _fleet(problem)
    nodes = np.zeros(2 * len(shops) + len(sites) + len(homes) + 1, NODE)
    nodes["next"] = nodes["previous"] = np.arange(len(nodes))
    nodes["parent"] = -1
    retailers, servers, trucks, vans = np.split(
        nodes, np.cumsum([len(shops), len(sites), len(homes)])
    )
    retailers["site"], retailers["row"], retailers["column"] = shops, shops * size, shops
    retailers["load"], retailers["cargo"] = problem.demand[shops], problem.vanloads[1][shops]
    retailers["stop_minutes"] = problem.stop_minutes[shops]
    servers["site"], servers["column"] = sites, np.arange(len(sites))
    servers["row"] = size**2 + np.arange(len(sites)) * len(sites)
    servers["stop_minutes"] = problem.stop_minutes[sites]
    servers["capacity"] = problem.capacity[sites] + problem.load_slack
    servers["is_open"][len(problem.candidates) :] = True
    for name in ("site", "row", "column"):
        trucks[name] = servers[name][homes]
    trucks["parent"] = len(shops) + homes
    trucks["vehicle_cost"], vans["vehicle_cost"] = problem.truck_cost, van_cost(problem)
    for vehicles, capacity, km, minutes in (
        (trucks, problem.truck_capacity, problem.max_tour_km, problem.max_tour_minutes),
        (vans, problem.van_capacity, problem.max_route_km, problem.max_route_minutes),
    ):
        vehicles["capacity"] = capacity + problem.load_slack
        vehicles["per_km"], vehicles["per_minute"] = 1 / (km + SLACK), 1 / (minutes + SLACK)
    vans["capacity"] += problem.load_slack  # A retailer's rest may itself be that much too large.
    return nodes


def _big_m(
    problem: Problem, legs: Floats32, service: Floats32, lanes: Floats, prices: Floats
) -> float:
    """Return a power of two above eight times what any plan can cost, or save."""

    def dearest(table: Floats32 | Floats) -> float:
        return float(table.max(initial=0, where=table < np.inf))

    retailers, dcs = len(problem.retailers), dc_range(problem)[-1]
    ceiling = retailers * (dearest(service) + van_cost(problem)) + np.abs(prices).sum()
    ceiling += 2 * (retailers + dcs) * dearest(legs)
    ceiling += dcs * (problem.truck_cost + dearest(lanes[..., 0]))
    ceiling += problem.demand[problem.retailers].sum() * dearest(lanes[..., 1])
    return float(2 ** np.ceil(np.log2(8 * ceiling or 1)))


def _nearest(legs: Floats32, origins: Ints, others: Ints) -> Ints:
    """For each origin, the positions of the `others` that are the cheapest drive there and back."""
    count = min(NEIGHBOURS, len(others))
    near = np.empty((len(origins), count), np.int64)
    for rows in blocks(len(origins), len(others)) if count else ():
        cost = legs[np.ix_(origins[rows], others)] + legs[np.ix_(others, origins[rows])].T
        cost[origins[rows, None] == others] = -1
        some = np.sort(np.argpartition(cost, count - 1, axis=1)[:, :count], axis=1)
        order = np.take_along_axis(cost, some, axis=1).argsort(axis=1, kind="stable")
        near[rows] = np.take_along_axis(some, order, axis=1)
    return near
