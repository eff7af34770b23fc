"""Some servers and their stops as PyVRP's data, and its solutions as van routes.

PyVRP counts in whole numbers. What is used up is rounded up and each limit down, so whatever it
finds feasible is so in floats too.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
import pyvrp

from ...model.activity import Activity
from ...model.arrays import Bools, Floats, Ints, known
from ...model.design import Circuit
from ...model.lanes import Legs
from ...model.model import Model
from .surrogate import fleet_of

#: Hundredths of a second, in which seconds and minutes with three decimals are both whole.
_TICKS_A_MINUTE = 6000
#: The longest leg and the largest load come to at most this, and the dearest leg or van to that.
_LARGEST_AMOUNT = 1e6
_LARGEST_COST = 1e9
#: The length of a leg that may not be driven. No route may be as long.
_BARRED = 10**9
_NO_LIMIT = 2**44
#: Of each kind, a server gets at most two vans for each stop that it has, and so many more.
_SPARE_VANS = 10
#: The part of a whole unit that is taken for the noise of floats.
_NOISE = 1e-5


def _up(amounts: Floats | float) -> Ints:
    return np.ceil(np.minimum(amounts, _NO_LIMIT) - _NOISE).astype(np.int64)


def _down(limits: Floats | float) -> Ints:
    return np.floor(np.minimum(limits, _NO_LIMIT) + _NOISE).astype(np.int64)


def _decimal_scale(largest: float) -> float:
    """Return a power of ten, so that figures with few decimals become whole as they are."""
    return 10.0 ** math.floor(math.log10(_LARGEST_AMOUNT / (largest or 1)))


def unit_costs(model: Model, activity: Activity) -> Floats:
    """For each site: what it costs to supply one more unit there, on the lane that it has."""
    lanes, costs = activity.supply, np.zeros(model.network.size)
    costs[lanes.destinations] = model.direct_supply(lanes.origins, lanes.destinations).unit_cost
    return costs


class Instance:
    """The routing of `retailers` from `servers`, with the supply of an activity.

    A full van's load is a stop of its own. Each pair of a server and a kind is a vehicle type.

    Attributes:
        data: What PyVRP solves; None where no server has a van.
        loads: Of each stop, for one round.
        admitted: For each vehicle type: whether it may call at each stop.
        closeness: The km from stop to stop.
        load_scale: Whole units of `data` for each unit of such a load.
        penalties: What an excess of one unit of load, of time and of distance should first cost.
    """

    def __init__(self, model: Model, activity: Activity, servers: Ints, retailers: Ints) -> None:
        network = model.network
        self._model, self._fleet, self.servers = model, fleet_of(model), servers
        full, rest = network.vanloads
        self._stops = np.concatenate([retailers, np.repeat(retailers, full[retailers])])
        self._is_full = np.arange(len(self._stops)) >= len(retailers)
        self.loads = np.where(self._is_full, network.van_capacity, rest[self._stops])
        self.load_scale = network.rounds * _decimal_scale(self.loads.max() * network.rounds)
        self._types = [(int(d), int(k)) for d, k in np.argwhere(self._fleet.count[servers] >= 1)]
        self._locations = np.concatenate([servers, self._stops])
        self.admitted: list[Bools] = []
        self.data = self._data(activity) if self._types else None

    def _data(self, activity: Activity) -> pyvrp.ProblemData:
        model, fleet, stops, servers = self._model, self._fleet, self._stops, self.servers
        network, kinds, sites = model.network, fleet.kinds, self._locations
        calls = np.arange(len(sites)) >= len(servers)
        legs = model.van_legs(sites[:, None], sites, departs=~calls[:, None], calls=calls)
        km, barred = known(legs.km), np.isinf(legs.cost)
        self.closeness, minutes = km[np.ix_(calls, calls)], np.zeros(km.shape)
        if fleet.uses_minutes:
            never = np.zeros(1, np.bool_)
            minutes = Legs(network, sites[:, None], sites, never, never).minutes
            minutes, barred = known(minutes), barred | ~np.isfinite(minutes)

        # What else a stop costs at one server more than at another goes on the legs to it.
        service = model.service(servers[:, None], stops)
        supply = np.outer(unit_costs(model, activity)[servers], network.demand[stops])
        by_server = np.pad(service.price + supply, ((0, 0), (len(servers), 0))) / network.rounds
        by_server[:, calls] *= np.divide(
            self.loads * network.rounds,
            network.demand[stops],
            out=np.ones(len(stops)),
            where=network.demand[stops] > 0,
        )
        by_server -= by_server.min(axis=0)
        # A retailer has one server, which PyVRP would not keep to for its full vans and its rest.
        is_free = network.vanloads[0][stops] == 0
        allowed = service.allowed & (is_free | (activity.server_of[stops] == servers[:, None]))
        tolls = legs.price / network.rounds

        km_scale, tick_rates = _decimal_scale(km.max()), kinds.hour_rate / 60 / _TICKS_A_MINUTE
        ticks: Any = _up(minutes * _TICKS_A_MINUTE)
        dearest = kinds.km_rate * km.max() + tick_rates * ticks.max() + kinds.van_cost
        cost_scale = _LARGEST_COST / (dearest.max() + by_server.max() + tolls.max() or 1)
        has_extras = by_server.any() or tolls.any()
        profiles: dict[tuple[object, ...], int] = {}
        distances: list[Any] = []
        vehicle_types = []
        for depot, kind in self._types:
            # PyVRP has one matrix for both cost and length, so a limit in km keeps the extras out.
            is_priced = has_extras and kinds.max_km[kind] == np.inf
            unit_cost = max(round(kinds.km_rate[kind] * cost_scale / km_scale), 1)
            shut = np.pad(~(allowed[depot] & fleet.admits[stops, kind]), (len(servers), 0))
            self.admitted.append(~shut[calls])
            key: tuple[object, ...] = (shut.tobytes(),)
            if is_priced:
                unit_cost = round(_LARGEST_COST / _LARGEST_AMOUNT)
                key += (kinds.km_rate[kind], by_server[depot].tobytes())
            if profiles.setdefault(key, len(distances)) == len(distances):
                costs = kinds.km_rate[kind] * km + tolls + by_server[depot]
                lengths = _up(costs * cost_scale / unit_cost if is_priced else km * km_scale)
                distances.append(np.where(barred | shut, _BARRED, lengths))
                np.fill_diagonal(distances[-1], 0)
            home, reloads = servers[depot], fleet.reload_minutes is not None
            enough = 2 * (activity.server_of[stops] == home).sum() + _SPARE_VANS
            vehicle_types.append(
                pyvrp.VehicleType(
                    int(min(fleet.count[home, kind], len(stops), enough)),
                    capacity=[int(_down(kinds.capacity[kind] * self.load_scale))],
                    start_depot=depot,
                    end_depot=depot,
                    fixed_cost=round(kinds.van_cost[kind] * cost_scale),
                    **self._window(home),
                    shift_duration=int(_down(kinds.max_minutes[kind] * _TICKS_A_MINUTE)),
                    max_distance=min(int(_down(kinds.max_km[kind] * km_scale)), _BARRED - 1),
                    unit_distance_cost=unit_cost,
                    unit_duration_cost=round(tick_rates[kind] * cost_scale),
                    profile=profiles[key],
                    reload_depots=[len(servers) + depot] * reloads,
                )
            )

        loads, stopping = self._whole_loads(), network.stop_minutes * _TICKS_A_MINUTE
        usual_cost = (kinds.km_rate * km.mean() + tick_rates * ticks.mean()).max() * cost_scale
        usual_cost = max(usual_cost + kinds.van_cost.max() * cost_scale / 10, _LARGEST_COST / 1000)
        usual = loads.mean(), ticks.mean() + stopping[stops].mean(), km.mean() * km_scale
        self.penalties = [float(usual_cost / max(amount, 1)) for amount in usual]
        # PyVRP spends a depot's service time before every trip, so reloading has its own depots.
        reloading = int(_up((fleet.reload_minutes or 0) * _TICKS_A_MINUTE))
        return pyvrp.ProblemData(
            locations=[pyvrp.Location(0, 0) for _ in sites],
            clients=[
                pyvrp.Client(
                    len(servers) + at,
                    delivery=[int(loads[at])],
                    service_duration=int(_up(stopping[stop])) * fleet.uses_minutes,
                    **self._window(stop),
                )
                for at, stop in enumerate(stops)
            ],
            depots=[
                pyvrp.Depot(depot, service_duration=ticks_there)
                for ticks_there in ([0] if fleet.reload_minutes is None else [0, reloading])
                for depot in range(len(servers))
            ],
            vehicle_types=vehicle_types,
            distance_matrices=distances,
            duration_matrices=[ticks] * len(distances),
        )

    def _whole_loads(self) -> Ints:
        """A load that just fills a van must still fit it, and nothing may ride with a full one."""
        capacity, scale = self._fleet.kinds.capacity, self.load_scale
        fits = ~self._model.network.overfills(self.loads[:, None], capacity)
        smallest = _down(np.where(fits, capacity, np.inf).min(axis=1) * scale)
        return np.minimum(_up(self.loads * scale), smallest).clip(min=int(self._is_full.any()))

    def _window(self, site: int) -> dict[str, Any]:
        opens, closes = self._fleet.opens[site], self._fleet.closes[site]
        early = int(_up(opens * _TICKS_A_MINUTE))
        late = {"tw_late": max(int(_down(closes * _TICKS_A_MINUTE)), early)}
        return {"tw_early": early} | (late if closes < np.inf else {})

    def solution(self, routes: Iterable[Circuit]) -> pyvrp.Solution:
        """Keep what is possible here of a timetable's routes. The search inserts the rest."""
        assert self.data is not None
        clients = defaultdict(list)
        for client, stop in enumerate(zip(self._stops.tolist(), self._is_full, strict=True)):
            clients[stop].append(client)
        types = {(self.servers[depot], kind): at for at, (depot, kind) in enumerate(self._types)}
        used, found = Counter[int](), []
        for (home, kind, _), trips in groupby(routes, lambda r: (r.home, r.kind, r.vehicle)):
            at = types.get((home, kind))
            if at is None or used[at] == self.data.vehicle_type(at).num_available:
                continue
            depots = self.data.vehicle_type(at).reload_depots
            visits: list[pyvrp.Activity] = []
            for trip in trips:
                own = [left.pop() for stop in trip.stops if (left := clients[stop, trip.is_full])]
                if own and visits:
                    visits += [pyvrp.Activity(pyvrp.ActivityType.DEPOT, one) for one in depots]
                visits += [pyvrp.Activity(pyvrp.ActivityType.CLIENT, one) for one in own]
            if visits:
                used[at] += 1
                found.append(pyvrp.Route(self.data, visits, at))
        return pyvrp.Solution(self.data, found)

    def served(self, solution: pyvrp.Solution) -> Floats:
        """Return what each server hands out in a round."""
        loads = np.zeros(len(self.servers))
        for route in solution.routes():
            loads[route.start_depot()] += route.delivery()[0]
        return loads / self.load_scale

    def routes(self, solution: pyvrp.Solution) -> list[Circuit]:
        found = []
        for vehicle, route in enumerate(solution.routes()):
            depot, kind = self._types[route.vehicle_type()]
            home, calls = int(self.servers[depot]), (call for call in route if call.is_client())
            for turn, own in groupby(calls, lambda call: call.trip):
                clients = [call.idx for call in own]
                is_full = bool(self._is_full[clients].all())
                stops = tuple(self._stops[clients].tolist())
                found.append(Circuit(home, stops, kind, vehicle, turn, is_full))
        return found
