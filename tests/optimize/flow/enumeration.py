"""Small seeded cases with products, split sourcing, stock and service, and their true optima.

The oracle reads plain numbers and has its own arithmetic, so it shares no code with the rules.
"""

import math
from collections import defaultdict
from itertools import combinations, permutations, product
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from depotwise.optimize.rules.products import Products
from depotwise.optimize.rules.service_share import ServiceShare
from depotwise.optimize.rules.split_sourcing import SplitSourcing
from depotwise.optimize.rules.stock import Stock

from .. import enumeration as plain

FLOW_OPTIONS = ("products", "split", "stock", "service")


class Case(NamedTuple):
    """A problem with further rules. `shares` and `makes` are site by product."""

    problem: object
    split: bool
    stock_cost: float
    exponent: float
    share: float
    within_km: float
    shares: object
    makes: object

    @property
    def weights(self):
        problem = self.problem
        return problem.demand if problem.demand[problem.retailers].any() else problem.trips

    @property
    def total(self):
        return float(self.weights[self.problem.retailers].sum())

    @property
    def model(self):
        rules = [ServiceShare(self.share, self.within_km, math.inf)]
        rules += [SplitSourcing()] * self.split
        rules += [Stock(self.stock_cost, self.exponent, self.total)] * bool(self.stock_cost)
        rules += [] if self.makes is None else [Products(self.makes)]
        return self.problem.model.but(product_shares=self.shares).with_rules(rules)


def random_case(seed, flow_options=None, *, toured=False, most_sites=4):
    """Mix the given flow options, or any, with those of the plain cases."""
    rng = np.random.default_rng([seed, 1])
    if flow_options is None:
        flow_options = [name for name in FLOW_OPTIONS if rng.random() < 0.5]
    supplies = ["direct", "no_supply", "greenfield"]
    options = [name for name in plain.OPTIONS if name not in supplies and rng.random() < 0.2]
    options += ["dc_capacity"] * (rng.random() < 0.4) + ["dc_range"] * (rng.random() < 0.5)
    if not toured:
        options.append("direct" if "products" in flow_options else str(rng.choice(supplies)))
    problem = plain.random_problem(seed, options, most_sites=most_sites)
    size, has = len(problem.km), set(flow_options).__contains__
    shares = makes = None
    if has("products") and not toured:
        shares = rng.integers(0, 3, (size, 3)) + np.eye(3)[rng.integers(3, size=size)]
        shares /= shares.sum(axis=1, keepdims=True)
        makes = rng.random((size, 3)) < 0.5
        makes[rng.choice(problem.facilities, 3), range(3)] = True
    km = problem.km[problem.servers[:, None], problem.retailers]
    return Case(
        problem,
        has("split"),
        rng.choice([30, 300, 3000]) if has("stock") else 0,
        rng.choice([0.3, 0.5, 0.5, 1]),
        rng.choice([30, 60, 80, 100]) if has("service") else 0,
        rng.choice([*km[np.isfinite(km)], 40]),  # A real distance tests that equal is within.
        shares,
        makes,
    )


def optimum(case):
    """Return the least cost of any design, or infinity. With splitting, see `_split_cost`."""
    case = _dense(case)
    problem, best = case.problem, math.inf
    for opened in plain._openings(problem):
        site_cost = plain._site_cost(problem, opened)
        pairs = _pairs(case, opened)
        choices = [[pair for pair in pairs if pair[1] == site] for site in problem.retailers]
        if not all(choices):
            continue
        for supply_cost, lanes in _supplies(case, opened):
            if case.split:
                best = min(best, site_cost + supply_cost + _split_cost(case, opened, pairs, lanes))
                continue
            for chosen in product(*choices):
                shares = dict.fromkeys(chosen, 1.0)
                cost = site_cost + supply_cost + _delivery_cost(case, shares)
                if cost < best:
                    best = min(best, cost + _carriage(case, opened, shares, lanes))
    return best


def recount(case, design):
    """Return the cost of a design without tours, or infinity if it breaks a rule."""
    case = _dense(case)
    problem, opened = case.problem, design.open_dcs
    shares = {(j, i): share for j, i, share, _ in zip(*design.deliveries, strict=True)}
    served, loads, sent = defaultdict(float), defaultdict(float), defaultdict(float)
    for (server, retailer), share in shares.items():
        served[retailer] += share
        loads[server] += share * problem.demand[retailer]
    needs = _needs(case, opened, shares)
    for home, dc, share, kind in zip(*design.lanes, strict=True):
        if case.makes is not None and not case.makes[home, kind]:
            return math.inf
        sent[home, dc] += share * needs[dc, max(kind, 0)]
        loads[home] += share * needs[dc, max(kind, 0)]
    is_sound = (
        opened in set(plain._openings(problem))
        and set(shares) <= set(_pairs(case, opened))
        and all(math.isclose(served[site], 1) for site in problem.retailers)
        and (case.split or len(shares) == len(problem.retailers))
        and all(load <= problem.capacity[site] + 1e-6 for site, load in loads.items())
        and math.isclose(sum(sent.values()), sum(needs.values()) * (problem.supply == "direct"))
    )
    supply = sum(_fixed(problem, *lane) + _unit(problem, *lane) * sent[lane] for lane in sent)
    cost = plain._site_cost(problem, opened) + _delivery_cost(case, shares) + supply
    return cost if is_sound else math.inf


def _dense(case):
    problem = case.problem
    everywhere = np.ix_(range(len(problem.km)), range(len(problem.km)))
    km = problem.km[everywhere]
    minutes = np.zeros(km.shape) if problem.minutes is None else problem.minutes[everywhere]
    return case._replace(problem=problem.but(km=km, minutes=minutes))


def _pairs(case, opened):
    problem = case.problem

    def may_serve(server, retailer):
        if retailer in opened or server in opened:
            return retailer not in opened or server == retailer
        ordered = problem.demand[retailer] * (1 if case.shares is None else case.shares[retailer])
        makes_all = case.makes is None or case.makes[server][ordered > 0].all()
        return problem.facilities_serve and makes_all

    return [
        (server, retailer)
        for server in (*problem.facilities.tolist(), *opened)
        for retailer in problem.retailers.tolist()
        if may_serve(server, retailer) and plain._trip_cost(problem, retailer, server) < math.inf
    ]


def _delivery_cost(case, shares):
    """Trips and stock; infinite where the promise is broken."""
    problem, held, near, cost = case.problem, defaultdict(float), 0.0, 0.0
    for (server, retailer), share in shares.items():
        cost += share * plain._trip_cost(problem, retailer, server)
        held[server] += share * case.weights[retailer]
        near += share * case.weights[retailer] * (problem.km[server, retailer] <= case.within_km)
    if near < (case.share / 100 - 1e-9) * case.total:
        return math.inf
    powers = ((load / (case.total or 1)) ** case.exponent for load in held.values())
    return cost + case.stock_cost * sum(powers)


def _fixed(problem, home, dc):
    whole = plain._truck_cost(problem, [home, dc, home])
    return whole if problem.truck_capacity == math.inf or whole == math.inf else 0


def _unit(problem, home, dc):
    if problem.supply == "tours":
        return 0
    truck = plain._truck_cost(problem, [home, dc, home]) / problem.truck_capacity
    return truck + problem.inbound_rate * problem.km[home, dc]


def _supplies(case, opened):
    """Yield a cost, and the trucks as (facility, DCs), for each way to supply the DCs."""
    problem = case.problem

    def cheapest_tour(home, stops):
        waiting = sum(problem.stop_minutes[stop] for stop in stops)
        orders = permutations(stops)
        return min(plain._truck_cost(problem, [home, *order, home], waiting) for order in orders)

    if case.makes is None:
        for cost, trucks in plain._supplies(problem, opened, cheapest_tour):
            is_direct = problem.supply == "direct"
            yield cost + sum(_fixed(problem, f, dcs[0]) for f, dcs in trucks if is_direct), trucks
        return
    lanes = [
        lane for lane in product(problem.facilities, opened) if _fixed(problem, *lane) < math.inf
    ]
    sizes = range(len(lanes) + 1) if any(_fixed(problem, *lane) for lane in lanes) else [len(lanes)]
    for used in (used for size in sizes for used in combinations(lanes, size)):
        yield sum(_fixed(problem, *lane) for lane in used), [(f, (dc,)) for f, dc in used]


def _needs(case, opened, shares):
    mix = np.ones((len(case.problem.km), 1)) if case.shares is None else case.shares
    needs = dict.fromkeys(product(opened, range(mix.shape[1])), 0.0)
    for (server, retailer), share in shares.items():
        for kind in range(mix.shape[1]) if server in opened else ():
            needs[server, kind] += share * case.problem.demand[retailer] * mix[retailer, kind]
    return needs


def _carriage(case, opened, shares, trucks):
    """The cost of the units that go to the DCs; infinite where a capacity is broken."""
    problem, loads = case.problem, defaultdict(float)
    for (server, retailer), share in shares.items():
        loads[server] += share * problem.demand[retailer]
    if any(load > problem.capacity[site] + plain.ROUNDING for site, load in loads.items()):
        return math.inf
    if case.makes is None:
        loads = {site: loads[site] for site in (*problem.facilities, *opened)}
        if not plain._carries(problem, trucks, loads):
            return math.inf
        return sum(_unit(problem, f, dc) * loads[dc] for f, dcs in trucks for dc in dcs)
    if np.isinf(problem.capacity[problem.facilities]).all():
        prices = [
            need * min(sources, default=math.inf)
            for (dc, kind), need in _needs(case, opened, shares).items()
            for sources in [
                [_unit(problem, f, dc) for f, to in trucks if dc in to and case.makes[f, kind]]
            ]
            if need
        ]
        return sum(prices)
    return _linear_program(case, opened, list(shares), trucks, np.zeros(len(shares)))[0]


def _split_cost(case, opened, pairs, trucks):
    """Exact without stock. With it, the cost of some design: the best at the plain prices."""
    costs = np.array([plain._trip_cost(case.problem, site, server) for server, site in pairs])
    cost, shares = _linear_program(case, opened, pairs, trucks, costs)
    if cost == math.inf:
        return cost
    return cost - costs @ shares + _delivery_cost(case, dict(zip(pairs, shares, strict=True)))


def _linear_program(case, opened, pairs, trucks, costs):
    """Columns are the pairs' shares, and then what each truck brings each DC of each product."""
    problem, kinds = case.problem, range(1 if case.shares is None else 3)
    flows = [
        (home, dc, kind)
        for home, dcs in trucks
        for dc, kind in product(dcs, kinds)
        if case.makes is None or case.makes[home, kind]
    ]
    if not pairs:
        return 0.0, np.zeros(0)
    none = [0] * len(flows)
    equal = [([site == i for _, i in pairs] + none, 1) for site in problem.retailers]
    each = [_needs(case, opened, {pair: 1}) for pair in pairs]
    for need in product(opened, kinds) if problem.supply != "none" else ():
        equal.append(([-one[need] for one in each] + [flow[1:] == need for flow in flows], 0))
    near = [-case.weights[i] * (problem.km[j, i] <= case.within_km) for j, i in pairs]
    at_most = [(near + none, -case.share / 100 * case.total)]
    for site in (*problem.facilities, *opened):
        handed = [problem.demand[i] * (j == site) for j, i in pairs]
        at_most.append((handed + [flow[0] == site for flow in flows], problem.capacity[site]))
    for _, dcs in trucks if problem.supply == "tours" else ():
        at_most.append(([0] * len(pairs) + [f[1] in dcs for f in flows], problem.truck_capacity))
    at_most = [row for row in at_most if row[1] < math.inf]
    prices = [*costs, *(_unit(problem, home, dc) for home, dc, _ in flows)]
    found = linprog(prices, *zip(*at_most, strict=True), *zip(*equal, strict=True))
    return (found.fun, found.x[: len(pairs)].clip(min=0)) if found.success else (math.inf, None)
