"""Small random cases with vans, and their optimum by trying everything.

It reads only a problem's raw fields, and shares no arithmetic with the solver.
"""

import math
from functools import cache
from itertools import combinations, permutations, product

import numpy as np

from depotwise.optimize import Problem

ROUNDING = 1e-7


def random_problem(seed, sites=5, *, limits=True):
    """Make a case with any mixture of the rules. Some have no plan, unless `limits` is off."""
    rng = np.random.default_rng(seed)

    def sometimes(chance=0.3):
        return rng.random() < chance

    supply = str(rng.choice(["tours", "tours", "direct", "none"]))
    facilities = int(rng.integers(supply != "none", 3))
    size = facilities + sites
    order = rng.permutation(size)
    others = order[facilities:]
    points = rng.uniform(0, 100, (size, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    km *= rng.uniform(*((0.3, 3) if sometimes() else (1, 1.3)), km.shape)
    minutes = km * rng.uniform(0.5, 2, km.shape)
    candidates = rng.choice(others, rng.integers(1, max(4, sites // 2) + 1), replace=False)
    demand = rng.choice([0, 1.5, 2, 3, 7], size)
    fewest = int(rng.integers(0, min(len(candidates), 2) + 1))
    rules = {
        "facilities": order[:facilities],
        "candidates": candidates,
        "retailers": others[: sites - int(rng.integers(0, 2))],
        "dcs": [None, max(fewest, 1), (fewest, fewest + 1)][rng.integers(3)],
        "supply": supply,
        "demand": demand,
        "minutes": minutes,
        "rounds": rng.choice([1, 1, 2.5]),
        "van_capacity": rng.choice([2, 4, 8, np.inf]),
        "fixed_cost": rng.choice([0, 40, 150], size),
        "current_dcs": others[rng.random(sites) < 0.4],
        "stop_minutes": rng.choice([0, 5, 30], size),
        "vehicles": rng.integers(1, 3, size),
    }
    prices = {
        "van_cost": 60,
        "truck_cost": 90,
        "open_cost": 30,
        "close_cost": 70,
        "retailer_hour_rate": 40,
        "tour_hour_rate": 50,
        "retailer_rate": rng.choice([0, 0.4]),
        "tour_rate": rng.choice([0, 0.2, 2]),
        "handling_cost": rng.choice([0, 3, 20], size),
        "inbound_rate": 0.1 * (supply == "direct"),
    }
    bars = {
        "must_open": candidates[:1],
        "max_moved": int(rng.integers(0, 2)),
        "facilities_serve": False,
        "capacity": demand[others].sum() * rng.choice([0.4, 0.7, np.inf], size),
        "truck_capacity": demand[others].sum() * rng.choice([0.3, 0.6]) + 0.5,
        "vehicles": rng.integers(0, 3, size),
        "max_round_trip_km": rng.uniform(100, 250, size),
        "over_limit_rate": 2,
        "max_round_trip_minutes": rng.uniform(150, 350, size),
        "max_route_km": rng.uniform(120, 300),
        "max_route_minutes": rng.uniform(170, 400),
        "max_tour_km": rng.uniform(120, 300),
        "max_tour_minutes": rng.uniform(170, 400),
    }
    rules |= {
        name: value for name, value in (prices | bars if limits else prices).items() if sometimes()
    }
    if limits and sometimes():
        km[rng.random(km.shape) < 0.2] = np.inf
        minutes[rng.random(km.shape) < 0.03] = np.inf
    problem = Problem(km, delivery="routes", **rules)
    if limits and sometimes(0.1):
        assigned = np.where(rng.random(size) < 0.3, rng.choice(problem.servers, size), -1)
        problem = problem.but(assigned=assigned)
    return problem


def optimum(problem):
    """Return the least cost of any plan, or infinity."""
    return _Enumeration(problem).optimum()


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [(items[0],), *rest]
        for at, group in enumerate(rest):
            yield [*rest[:at], (items[0], *group), *rest[at + 1 :]]


class _Enumeration:
    def __init__(self, problem):
        self.p = problem
        self.facilities, self.retailers = problem.facilities.tolist(), problem.retailers.tolist()
        self.serving, self.route = cache(self._serving), cache(self._route)

    def optimum(self):
        p, best = self.p, math.inf
        today = set(p.current_dcs.tolist())
        for count in range(p.min_dcs, p.max_dcs + 1):
            for dcs in combinations(p.candidates.tolist(), count):
                moved = len(set(dcs) - today)
                if set(p.must_open) - set(dcs) or (p.max_moved is not None and moved > p.max_moved):
                    continue
                sites = sum(p.fixed_cost[dc] for dc in dcs) + p.open_cost * moved
                sites += p.close_cost * len(today - set(dcs))
                best = min(best, sites + self._best_with(dcs))
        return best

    def _best_with(self, dcs):
        p, best = self.p, math.inf
        servers = [*dcs, *(self.facilities if p.facilities_serve else ())]
        for choice in product(*([r] if r in dcs else servers for r in self.retailers)):
            cost, loads = 0, dict.fromkeys([*dcs, *self.facilities], 0)
            for server in servers:
                own = tuple(r for r, s in zip(self.retailers, choice, strict=True) if s == server)
                cost += self.serving(server, own)
                loads[server] = sum(p.demand[r] for r in own)
            if cost < best:
                best = min(best, cost + min(self._supplies(dcs, loads), default=math.inf))
        return best

    def _route(self, home, stops, van, stopping=True):
        """The cheapest order of these stops within the limits, the vehicle's own cost included."""
        p, best = self.p, math.inf
        rate, hourly, fee, max_km, max_minutes = (
            (p.retailer_rate, p.retailer_hour_rate, p.van_cost, p.max_route_km, p.max_route_minutes)
            if van
            else (p.tour_rate, p.tour_hour_rate, p.truck_cost, p.max_tour_km, p.max_tour_minutes)
        )
        for order in permutations(stops):
            legs = [home, *order], [*order, home]
            km = p.km[legs].sum()
            minutes = p.minutes[legs].sum() + stopping * p.stop_minutes[list(stops)].sum()
            if km < math.inf and km <= max_km + ROUNDING and minutes <= max_minutes + ROUNDING:
                best = min(best, fee + rate * km + (hourly and hourly * minutes / 60))
        return best

    def _serving(self, server, retailers):
        p, cost, rests = self.p, 0, {}
        for r in retailers:
            legs = [server, r], [r, server]
            over = (
                p.km[legs].sum() - p.max_round_trip_km[r]
                if p.max_round_trip_km[r] < math.inf
                else 0
            )
            if over > ROUNDING and (p.over_limit_rate is None or over == math.inf):
                return math.inf
            if p.minutes[legs].sum() > p.max_round_trip_minutes[r] or p.assigned[r] not in (
                -1,
                server,
            ):
                return math.inf
            cost += p.handling_cost[server] * p.demand[r] + (p.over_limit_rate or 0) * max(over, 0)
            if r != server:
                rests[r] = p.demand[r] / p.rounds
                while rests[r] > p.van_capacity + ROUNDING:
                    rests[r] -= p.van_capacity
                    cost += p.rounds * self.route(server, (r,), True)
        return cost + p.rounds * min(
            sum(self.route(server, route, True) for route in routes)
            for routes in _partitions(list(rests))
            if all(sum(rests[r] for r in route) <= p.van_capacity + ROUNDING for route in routes)
        )

    def _supplies(self, dcs, loads):
        """Yield the cost of each way to supply these loads that keeps every capacity."""
        p = self.p
        if p.supply == "none":
            if all(load <= p.capacity[site] + ROUNDING for site, load in loads.items()):
                yield 0
            return
        for groups in _partitions(dcs) if p.supply == "tours" else [[(dc,) for dc in dcs]]:
            for homes in product(self.facilities, repeat=len(groups)):
                total, cost = dict(loads), 0
                for home, group in zip(homes, groups, strict=True):
                    load = sum(loads[dc] for dc in group)
                    total[home] += load
                    cost += self._supply(home, group, load, homes.count(home))
                if all(load <= p.capacity[site] + ROUNDING for site, load in total.items()):
                    yield cost

    def _supply(self, home, dcs, load, trucks):
        p = self.p
        trip = self.route(home, dcs, False, p.supply == "tours")
        if p.supply == "tours":
            fits = load <= p.truck_capacity + ROUNDING and trucks <= p.vehicles[home]
            return trip if fits else math.inf
        if trip == math.inf:
            return trip
        truckloads = load / p.truck_capacity if p.truck_capacity < math.inf else 1
        return truckloads * trip + load * p.inbound_rate * p.km[home, dcs[0]]
