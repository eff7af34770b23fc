"""Stand-ins for tours and van routes, which the flow program cannot hold."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Ints, exceeds, known
from ...model.design import Design
from ...model.lanes import Lanes
from ...model.model import Model
from ...model.program import FlowProgram
from ...model.rule import Account, Charge, LaneRule, Rule
from ...rules.capacity import Capacity
from ...rules.trip_limits import RouteLength, RouteTime, TourLength, TourTime
from ...rules.vehicles import Vehicles
from .instance import has_part

_ESTIMATE = Account("estimate", "estimated costs")
#: What looks impossible costs this many times the dearest trip. A detour may yet allow it.
_UNLIKELY = 100


@dataclass(frozen=True, eq=False)
class ServiceTable(LaneRule):
    """A further cost for each server and retailer of a network. Infinity bars the lane."""

    table: Floats
    table_servers: Ints
    table_retailers: Ints

    key = "estimate"
    accounts = (_ESTIMATE,)

    def service_cost(self, lanes: Lanes) -> Floats:
        return known(self._entries(lanes))

    def bars_service(self, lanes: Lanes) -> Bools:
        return np.isinf(self._entries(lanes))

    def _entries(self, lanes: Lanes) -> Floats:
        row, column = np.zeros((2, lanes.network.size), np.int64)
        row[self.table_servers] = np.arange(len(self.table_servers))
        column[self.table_retailers] = np.arange(len(self.table_retailers))
        return self.table[row[lanes.origins], column[lanes.destinations]]


@dataclass(frozen=True, eq=False)
class _Unrouted(Rule):
    """Designs need no routes, each DC has a further cost, and some sets of DCs are ruled out."""

    stop_cost: Floats  # For each site.
    tried: tuple[tuple[int, ...], ...]

    key = "estimate"
    accounts = (_ESTIMATE,)
    waives = ("delivery", "no_route")

    def charges(self, activity: Activity) -> Iterator[Charge]:
        is_open = np.bincount(activity.open_dcs, minlength=activity.network.size)
        yield Charge(_ESTIMATE, "sites", self.stop_cost * is_open)

    def broken_at(self, activity: Activity) -> Ints | None:
        return activity.open_dcs if activity.design.open_dcs in self.tried else None

    def constrain(self, program: FlowProgram) -> None:
        program.charge_opening(self.stop_cost)
        for dcs in self.tried:
            signs = np.ones(program.network.size)
            signs[list(dcs)] = -1
            program.require(opens=signs, at_least=1 - len(dcs))


def without_routes(model: Model) -> Model:
    """Relax a model, so that tours and van routes cost nothing and can always be had."""
    network, capacity = model.network, model[Capacity].capacity.copy()
    capacity[network.candidates] = capacity[network.candidates].clip(max=network.tour_capacity)
    rules = *filter(has_part, model.rules), _Unrouted(np.zeros(network.size), ())
    supply = "none" if network.supply == "tours" else network.supply
    return replace(model, rules=rules).but(supply=supply, capacity=capacity)


def estimated(model: Model, like: Design | None, tried: tuple[tuple[int, ...], ...]) -> Model:
    """Put estimates in the place of tours and van routes, which are taken to be `like` these."""
    network, relaxed = model.network, without_routes(model).but(tried=tried)
    if network.supply == "tours":
        relaxed = relaxed.but(stop_cost=_detours(model, like))
    if network.delivery == "routes":
        vans = ServiceTable(_van_shares(model, like), network.servers, network.retailers)
        relaxed = relaxed.with_rules([vans])
    return relaxed


def _detours(model: Model, like: Design | None) -> Floats:
    """Return what each site adds to the tours: its cheapest insertion, or a tour of its own."""
    network, dcs = model.network, model.network.candidates
    homes = network.facilities[model[Vehicles].vehicles[network.facilities] > 0]
    legs = [(home, home) for home in homes.tolist()]
    paths = [np.array([tour.home, *tour.stops, tour.home]) for tour in (like.tours if like else ())]
    legs += [leg for path in paths for leg in pairwise(path)]
    starts, ends = np.array(legs, np.int64).reshape(-1, 2).T[:, :, None]

    def added(starts: Ints, stops: Ints, ends: Ints) -> Floats:
        by_way = model.truck_legs(starts, stops).cost + model.truck_legs(stops, ends).cost
        return by_way - np.where(starts == ends, 0, known(model.truck_legs(starts, ends).cost))

    cost = np.zeros(network.size)
    cost[dcs] = added(starts, dcs, ends).min(axis=0, initial=np.inf)
    for path in paths:
        cost[path[1:-1]] = added(path[:-2], path[1:-1], path[2:])
    alone = Lanes(network, homes[:, None], dcs)
    cost[dcs[_is_too_long(alone, model[TourLength].most, model[TourTime].most).all(axis=0)]] = (
        np.inf
    )
    return _finite(cost.clip(min=0))


def _van_shares(model: Model, like: Design | None) -> Floats:
    """Server by retailer: the cost of a van out and back, times the share that is filled."""
    network, yes, no = model.network, np.ones(1, np.bool_), np.zeros(1, np.bool_)
    servers, retailers = network.servers[:, None], network.retailers
    out = model.van_legs(servers, retailers, departs=yes, calls=yes).cost
    trip = out + model.van_legs(retailers, servers, departs=no, calls=no).cost
    lanes = Lanes(network, servers, retailers)
    trip[_is_too_long(lanes, model[RouteLength].most, model[RouteTime].most)] = np.inf
    full, rest = (each[retailers] for each in network.vanloads)
    # Where vans do not fill up, something else limits their stops.
    stops = max(len(route.stops) for route in like.routes) if like and like.routes else None
    least = 1 / (stops or np.sqrt(max(len(retailers), 1)))
    vans = full + np.maximum(rest / network.van_capacity, least)
    return _finite(np.where(servers == retailers, 0, trip * vans))


def _is_too_long(lanes: Lanes, km: float, minutes: float) -> Bools:
    network = lanes.network
    timed = lanes.minutes + network.stop_minutes[lanes.destinations]
    return exceeds(lanes.km, km) | exceeds(timed, minutes)


def _finite(costs: Floats) -> Floats:
    return np.where(np.isinf(costs), _UNLIKELY * (known(costs).max(initial=0) + 1), costs)
