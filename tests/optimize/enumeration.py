"""Small seeded cases with every option, and their optima by trying every plan.

The oracle reads only a Problem's plain fields, so it shares no code with any method.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product

import numpy as np

from depotwise.optimize.engines.location_routing.problem import Problem
from depotwise.optimize.model.arrays import HubMatrix

#: What a case may have beyond the paper's model on a plane.
OPTIONS = (
    "asymmetric",
    "non_metric",
    "missing",
    "ties",
    "roles",
    "must_open",
    "dc_range",
    "max_moved",
    "trips",
    "rates",
    "site_costs",
    "limit",
    "own_limits",
    "soft_limit",
    "dc_capacity",
    "facility_capacity",
    "truck_capacity",
    "vehicles",
    "max_tour",
    "outbound",
    "handling",
    "hours",
    "truck_cost",
    "limit_minutes",
    "tour_minutes",
    "only_dcs_serve",
    "direct",
    "no_supply",
    "greenfield",
    "hubs",
)
ROUNDING = 1e-7


def random_problem(seed, options=None, *, most_sites=7):
    """Make a case with 1 to 3 facilities and up to `most_sites` other sites.

    It has the given `options`, or else a mixture that the seed chooses. Some cases have no plan.
    """
    rng = np.random.default_rng(seed)
    if options is None:
        share = rng.choice([0.1, 0.3, 0.5])
        options = [name for name in OPTIONS if rng.random() < share]
    assert set(options) <= set(OPTIONS)
    facilities = int(rng.integers(1, 4))
    size = facilities + int(max(rng.integers(1, most_sites + 1, 2)))
    sites = rng.permutation(size)
    km = _distances(rng, size, options)
    roles = _roles(rng, sites[facilities:], options)
    rules = {
        "facilities": sites[:facilities],
        **roles,
        **_prices(rng, size, options),
        **_limits(rng, km, options),
        **_loads(rng, size, sites[:facilities], roles["retailers"], options),
        **_volumes(rng, size, options),
        **_times(rng, km, options),
    }
    if rules.get("supply") == "direct" and not rules["truck_capacity"]:
        rules["truck_capacity"] = None
    problem = Problem(km, **rules)
    return _with_hubs(problem) if "hubs" in options else problem


def _volumes(rng, size, options):
    rules = {"facilities_serve": "only_dcs_serve" not in options}
    if "outbound" in options:
        rules["outbound_rate"] = rng.choice([0.05, 1])
    if "handling" in options:
        rules["handling_cost"] = rng.choice([0, 1, 8, 40], size)
    if "truck_cost" in options:
        rules["truck_cost"] = rng.choice([5, 150])
    kinds = sorted({"direct", "no_supply", "greenfield"} & set(options))
    kind = rng.choice(kinds) if kinds else None
    if kind == "direct":
        rules |= {"supply": "direct", "inbound_rate": rng.choice([0, 0.02, 0.5])}
    elif kind:
        rules["supply"] = "none"
    return rules | {"facilities": ()} if kind == "greenfield" else rules


def _times(rng, km, options):
    if not {"hours", "limit_minutes", "tour_minutes"} & set(options):
        return {}
    minutes = km * rng.uniform(0.5, 2, km.shape)
    if "missing" in options:
        minutes[rng.random(km.shape) < 0.03] = np.inf
    round_trips = np.sort((minutes + minutes.T)[np.isfinite(minutes + minutes.T)])
    usual = round_trips[len(round_trips) // 3 :] if len(round_trips) else [100.0]
    rules = {"minutes": minutes, "stop_minutes": rng.choice([0, 5, 30], len(km))}
    if "hours" in options:
        rules["retailer_hour_rate"], rules["tour_hour_rate"] = rng.choice([0, 30, 200], 2)
    if "limit_minutes" in options:
        rules["max_round_trip_minutes"] = rng.choice([*usual, np.inf], len(km))
    if "tour_minutes" in options:
        rules["max_tour_minutes"] = rng.choice(usual) * rng.choice([1, 1.5, 2])
    return rules


def _with_hubs(problem):
    hubs = np.sort(problem.servers)

    def cut(matrix):
        return None if matrix is None else HubMatrix(hubs, matrix[hubs], matrix.T[hubs])

    return problem.but(km=cut(problem.km), minutes=cut(problem.minutes))


def _distances(rng, size, options):
    points = rng.uniform(0, 100, (size, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2)
    if "non_metric" in options:
        stretch = rng.uniform(0.1, 1.5, km.shape)
        km *= stretch * stretch.T
    if "asymmetric" in options:
        km *= rng.uniform(0.6, 1.6, km.shape)
    if "ties" in options:
        km = np.round(km / 30) * 30
    if "missing" in options:
        gone = rng.random(km.shape) < rng.choice([0.05, 0.15, 0.3])
        km[gone if "asymmetric" in options else gone | gone.T] = np.inf
    return km


def _roles(rng, others, options):
    def some(sites, share):
        return sites[rng.random(len(sites)) < share]

    retailers = some(others, 0.75) if "roles" in options else others
    candidates = some(others, 0.75) if "roles" in options else others
    must_open = some(candidates, 0.25) if "must_open" in options else candidates[:0]
    fewest = len(must_open) if rng.random() < 0.9 else 0
    counts = sorted(rng.integers(fewest, len(candidates) + 1, 2).tolist())
    dcs = counts[rng.integers(2)]
    if "dc_range" in options:
        dcs = tuple(counts) if rng.random() < 0.5 else None
    return {
        "retailers": retailers,
        "candidates": candidates,
        "must_open": must_open,
        "dcs": dcs,
        "current_dcs": some(others, 0.5) if {"max_moved", "site_costs"} & set(options) else (),
        "max_moved": int(rng.integers(4)) if "max_moved" in options else None,
    }


def _prices(rng, size, options):
    prices = {}
    if "trips" in options:
        prices["trips"] = rng.choice([0, 0.25, 1, 2, 7.3], size)
    if "rates" in options:
        prices["retailer_rate"], prices["tour_rate"] = rng.choice([0, 0, 0.01, 1, 3.7, 900], 2)
    if "site_costs" in options:
        prices["fixed_cost"] = rng.integers(0, 120, size)
        prices["open_cost"], prices["close_cost"] = rng.choice([0, 25.5, 200], 2)
    if "soft_limit" in options:
        prices["over_limit_rate"] = rng.choice([0, 0.5, 20])
    return prices


def _limits(rng, km, options):
    # A limit that equals a real round trip tests that "equal is fine".
    round_trips = np.sort((km + km.T)[np.isfinite(km + km.T)])
    usual = round_trips[len(round_trips) // 4 :] if len(round_trips) else [100.0]
    limits = {}
    if "own_limits" in options:
        limits["max_round_trip_km"] = rng.choice([*usual, np.inf], len(km))
    elif {"limit", "soft_limit"} & set(options):
        limits["max_round_trip_km"] = rng.choice(usual)
    if "vehicles" in options:
        limits["vehicles"] = rng.choice([0, 1, 2, 2, 3, 9], len(km))
    if "max_tour" in options:
        limits["max_tour_km"] = rng.choice(usual) * rng.choice([1, 1.5, 2])
    return limits


def _loads(rng, size, facilities, retailers, options):
    demand = rng.integers(0, 10, size) * rng.choice([1, 0.1, 1234.5])
    total, unit = demand[retailers].sum(), demand.max() / 9
    capacity = np.full(size, np.inf)
    if "dc_capacity" in options:
        capacity = rng.choice([*range(4, 18), np.inf], size) * unit if unit else capacity
        capacity[facilities] = np.inf
    if "facility_capacity" in options:
        capacity[facilities] = total * rng.uniform(0.7, 1.8, len(facilities)) / len(facilities)
    truck = unit * rng.integers(7, 25) if "truck_capacity" in options else None
    return {"demand": demand, "capacity": capacity, "truck_capacity": truck}


def optimum(problem):
    """Return the least cost of any plan, or infinity where there is none."""
    everywhere = np.ix_(range(len(problem.km)), range(len(problem.km)))
    km = problem.km[everywhere]
    minutes = np.zeros(km.shape) if problem.minutes is None else problem.minutes[everywhere]
    problem = problem.but(km=km, minutes=minutes)

    @cache
    def cheapest_tour(facility, stops):
        waiting = sum(problem.stop_minutes[stop] for stop in stops)
        return min(
            _truck_cost(problem, [facility, *order, facility], waiting)
            for order in permutations(stops)
        )

    best = math.inf
    for opened in _openings(problem):
        site_cost = _site_cost(problem, opened)
        supplies = sorted(_supplies(problem, opened, cheapest_tour))
        if not supplies:
            continue
        for service_cost, loads in _assignments(problem, opened):
            for tour_cost, tours in supplies:
                cost = site_cost + service_cost + tour_cost
                if cost >= best:
                    break
                if _carries(problem, tours, loads):
                    best = min(best, cost + _lanes_cost(problem, tours, loads))
    return float(best)


def _openings(problem):
    today = set(problem.current_dcs.tolist())
    for count in range(problem.min_dcs, problem.max_dcs + 1):
        for opened in combinations(problem.candidates.tolist(), count):
            if set(problem.must_open.tolist()) <= set(opened) and (
                problem.max_moved is None or len(set(opened) - today) <= problem.max_moved
            ):
                yield opened


def _site_cost(problem, opened):
    today = set(problem.current_dcs.tolist())
    return (
        sum(problem.fixed_cost[site] for site in opened)
        + problem.open_cost * len(set(opened) - today)
        + problem.close_cost * len(today - set(opened))
    )


def _truck_cost(problem, sites, waiting=0):
    km = sum(problem.km[leg] for leg in pairwise(sites))
    minutes = waiting + sum(problem.minutes[leg] for leg in pairwise(sites))
    if (
        km > min(problem.max_tour_km + ROUNDING, 1e300)
        or minutes > problem.max_tour_minutes + ROUNDING
    ):
        return math.inf
    hourly = problem.tour_hour_rate * minutes / 60 if problem.tour_hour_rate else 0
    return problem.truck_cost + problem.tour_rate * km + hourly


def _supplies(problem, opened, cheapest_tour):
    """Yield each way to supply the DCs, as a cost and (facility, DCs) pairs. Lanes cost 0 here."""
    if problem.supply == "tours":
        return _fleets(problem, opened, cheapest_tour)
    if problem.supply == "none":
        return [(0.0, ())]
    lanes = [
        [
            (home, (dc,))
            for home in problem.facilities.tolist()
            if _truck_cost(problem, [home, dc, home]) < math.inf
        ]
        for dc in opened
    ]
    return [(0.0, choice) for choice in product(*lanes)]


def _lanes_cost(problem, lanes, loads):
    cost = 0.0
    for home, (dc,) in lanes if problem.supply == "direct" else ():
        trucks = loads[dc] / problem.truck_capacity if problem.truck_capacity < math.inf else 1
        cost += trucks * _truck_cost(problem, [home, dc, home])
        cost += loads[dc] * problem.inbound_rate * problem.km[home, dc]
    return cost


def _fleets(problem, opened, cheapest_tour):
    """Yield the cost and the tours of each way to share the DCs among the vehicles."""
    vehicles = {site: int(problem.vehicles[site]) for site in problem.facilities.tolist()}

    def extend(left, tours, cost):
        if not left:
            yield cost, tours
            return
        for count in range(len(left)):
            for others in combinations(left[1:], count):
                stops = (left[0], *others)
                rest = tuple(site for site in left if site not in stops)
                for facility, most in vehicles.items():
                    used = sum(home == facility for home, _ in tours)
                    if used < most and (more := cheapest_tour(facility, stops)) < math.inf:
                        yield from extend(rest, (*tours, (facility, stops)), cost + more)

    return extend(opened, (), 0.0)


def _assignments(problem, opened):
    """Yield the cost and the loads of each way to serve the retailers that is worth trying."""
    servers = [*problem.facilities.tolist(), *opened]
    retailers = problem.retailers.tolist()
    unlimited = np.isinf([*problem.capacity, problem.truck_capacity]).all()
    unlimited &= problem.supply != "direct"
    choices = []
    for retailer in retailers:
        allowed = [retailer] if retailer in opened else servers
        allowed = [site for site in allowed if problem.facilities_serve or site in opened]
        priced = sorted((_trip_cost(problem, retailer, server), server) for server in allowed)
        choices.append([pair for pair in priced[: 1 if unlimited else None] if pair[0] < math.inf])
    demands = problem.demand[retailers].tolist()
    for choice in product(*choices):
        loads = dict.fromkeys(servers, 0.0)
        for demand, (_, server) in zip(demands, choice, strict=True):
            loads[server] += demand
        if all(load <= problem.capacity[site] + ROUNDING for site, load in loads.items()):
            yield sum(cost for cost, _ in choice), loads


def _trip_cost(problem, retailer, server):
    km = problem.km[retailer, server] + problem.km[server, retailer]
    limit = problem.max_round_trip_km[retailer]
    if km == math.inf or (problem.over_limit_rate is None and km > limit + ROUNDING):
        return math.inf
    minutes = problem.minutes[retailer, server] + problem.minutes[server, retailer]
    hourly = problem.retailer_hour_rate * minutes / 60 if problem.retailer_hour_rate else 0
    if hourly == math.inf or minutes > problem.max_round_trip_minutes[retailer] + ROUNDING:
        return math.inf
    trip = problem.retailer_rate * km + hourly + (problem.over_limit_rate or 0) * max(km - limit, 0)
    unit = problem.outbound_rate * problem.km[server, retailer] + problem.handling_cost[server]
    return float(problem.trips[retailer] * trip + problem.demand[retailer] * unit)


def _carries(problem, tours, loads):
    totals = dict(loads)
    for facility, stops in tours:
        load = sum(loads[stop] for stop in stops)
        totals[facility] += load
        if problem.supply == "tours" and load > problem.truck_capacity + ROUNDING:
            return False
    return all(totals[site] <= problem.capacity[site] + ROUNDING for site, _ in tours)
