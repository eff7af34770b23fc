"""Small models with a fleet, and their optimum by enumeration, which uses none of the product."""

from dataclasses import replace
from functools import cache
from itertools import combinations, permutations, product
from math import inf

import numpy as np

from depotwise.config.scenario import Rules
from depotwise.optimize import Problem
from depotwise.optimize.model.fleet import Fleet, VanKinds
from depotwise.optimize.model.given import Given
from depotwise.optimize.rules.fleet import FLEET_RULES

VAN = {"capacity": inf, "van_cost": 0, "km_rate": 1, "hour_rate": 0}
VAN |= {"max_km": inf, "max_minutes": inf, "count": inf}


def with_fleet(problem, kinds=({},), windows=None, admits=None, reload=None):
    """`windows` and `admits` map a site to its window, and to the numbers of its kinds."""
    kinds, size = [VAN | kind for kind in kinds], len(problem.km)
    columns = {key: np.array([kind[key] for kind in kinds], float) for key in VAN}
    times, admitted = np.tile([0, inf], (size, 1)), np.ones((size, len(kinds)), bool)
    for site, window in (windows or {}).items():
        times[site] = window
    for site, own in (admits or {}).items():
        admitted[site] = np.isin(range(len(kinds)), own)
    fleet = Fleet(
        count=np.tile(columns.pop("count"), (size, 1)),
        kinds=VanKinds(tuple(f"kind {at}" for at in range(len(kinds))), **columns),
        admits=admitted,
        opens=times[:, 0],
        closes=times[:, 1],
        reload_minutes=reload,
    )
    network = replace(problem.model.network, fleet=fleet, van_capacity=fleet.kinds.capacity.max())
    given = Given(network, Rules(), {}, np.zeros(0, int))
    rules = filter(None, (kind.from_settings(given) for kind in FLEET_RULES))
    return replace(problem.model, network=network).with_rules(rules)


def on_a_road(*places, depots=1, dcs=1, **rules):
    """Sites along one road, a minute to the km. The first are candidates, and the rest shops."""
    km = abs(np.subtract.outer(places, places))
    sites = {"candidates": range(depots), "retailers": range(depots, len(places))}
    rules = {"supply": "none", "delivery": "routes", "demand": 1, "minutes": km} | sites | rules
    return Problem(km, dcs=dcs, **rules)


def random_model(seed):
    """Three candidates and four shops, on roads that are neither symmetric nor shortest."""
    rng, shops = np.random.default_rng(seed), range(3, 7)

    def sometimes(value, otherwise=inf):
        return value if rng.random() < 0.4 else otherwise

    points = rng.uniform(0, 30, (7, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2) * rng.uniform(1, 1.3, (7, 7))
    problem = Problem(
        km,
        minutes=km * rng.uniform(1, 1.5, (7, 7)),
        dcs=(1, 2),
        candidates=range(3),
        retailers=shops,
        supply="none",
        delivery="routes",
        demand=[0, 0, 0, *rng.integers(1, 5, 4)],
        stop_minutes=rng.integers(0, 10, 7),
        fixed_cost=rng.uniform(0, 30, 7),
        handling_cost=sometimes(rng.uniform(0, 4, 7), 0),
        capacity=sometimes(7, None),
    )
    kinds = [
        {
            "capacity": capacity,
            "van_cost": rng.uniform(2, 5) * capacity,
            "km_rate": rng.uniform(0.5, 1.5),
            "hour_rate": sometimes(30, 0),
            "max_km": sometimes(80),
            "max_minutes": sometimes(150),
            "count": sometimes(1),
        }
        for capacity in (4, 9)
    ]
    opens = rng.integers(420, 540, 7)
    windows = {shop: (opens[shop], opens[shop] + rng.integers(10, 120)) for shop in shops}
    windows |= {depot: (rng.integers(380, 440), sometimes(620)) for depot in range(3)}
    return with_fleet(problem, kinds, windows, sometimes({3: [0]}, None), sometimes(10, None))


def shortest_day(model, home, trips):
    """The least time from leaving to the last return, or infinity if a window is missed."""
    network, fleet = model.network, model.network.fleet

    def back(leaves):
        now = leaves - (fleet.reload_minutes or 0)
        for trip in trips:
            now += fleet.reload_minutes or 0
            for before, stop in zip((home, *trip), trip, strict=False):
                now = max(now + network.minutes[before, stop], fleet.opens[stop])
                if now > fleet.closes[stop]:
                    return inf
                now += network.stop_minutes[stop]
            now += network.minutes[trip[-1], home]
        return now if now <= fleet.closes[home] else inf

    early, late = fleet.opens[home], 2000
    if back(early) == inf:
        return inf
    for _ in range(36):  # The latest departure that keeps the windows gives the shortest day.
        middle = (early + late) / 2
        early, late = (middle, late) if back(middle) < inf else (early, middle)
    return back(early) - early


def optimum(model):
    network, fleet, kinds = model.network, model.network.fleet, model.network.fleet.kinds
    handling, capacity = model.value("handling_cost"), model.value("capacity")

    @cache
    def day(home, trips):
        return shortest_day(model, home, trips)

    @cache
    def van(home, kind, stops):
        least = inf
        cuts = [False] if fleet.reload_minutes is None else [False, True]
        for order, cut in product(permutations(stops), product(cuts, repeat=len(stops) - 1)):
            trips = tuple(map(tuple, np.split(order, np.flatnonzero(cut) + 1)))
            if max(network.demand[list(trip)].sum() for trip in trips) <= kinds.capacity[kind]:
                km = sum(network.km[(home, *trip), (*trip, home)].sum() for trip in trips)
                if km <= kinds.max_km[kind] and day(home, trips) <= min(
                    kinds.max_minutes[kind], 1e9
                ):
                    hours = day(home, trips) / 60
                    least = min(least, kinds.km_rate[kind] * km + kinds.hour_rate[kind] * hours)
        own = kinds.van_cost[kind] + handling[home] * network.demand[list(stops)].sum()
        return least + own if fleet.admits[list(stops), kind].all() else inf

    def rest(dcs, left, used):
        if not left:
            return 0
        least = inf
        for size, home, kind in product(range(len(left)), dcs, range(len(kinds.names))):
            for others in combinations(left[1:], size):
                stops = (left[0], *others)
                now = [*used, (home, kind, network.demand[list(stops)].sum())]
                fits = sum(load for at, _, load in now if at == home) <= capacity[home]
                fits &= sum(one[:2] == (home, kind) for one in now) <= fleet.count[home, kind]
                if fits and van(home, kind, stops) < least:
                    after = rest(dcs, [stop for stop in left if stop not in stops], now)
                    least = min(least, van(home, kind, stops) + after)
        return least

    sizes = range(model.value("min_dcs"), model.value("max_dcs") + 1)
    return min(
        model.value("fixed_cost")[list(dcs)].sum() + rest(dcs, network.retailers.tolist(), [])
        for size in sizes
        for dcs in combinations(network.candidates.tolist(), size)
    )
