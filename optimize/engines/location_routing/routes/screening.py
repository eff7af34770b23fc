"""Propose sets of DCs that are worth routing, by an estimate that needs no routes.

A retailer is charged its share of a van's trip from its server, which makes a facility location
problem. Capacities enter through Lagrangian prices, and tours through a spanning tree. The estimate
only decides what is tried: a set is judged by its routes.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depotwise.config.kernel import inner, kernel

from ....model.arrays import Bools, Floats, Ints, blocks
from ..compiled import Record, Records, below, few, uniform
from ..problem import Problem
from .kernel_tables import Floats32, KernelTables, lone_trips

#: Tours are taken to cost this many times the spanning tree of their DCs.
TOUR_OVER_TREE = 1.3
PRICE_ROUNDS = 24
#: A walk cools between these shares of the estimate for one server.
FIRST_HEAT, LAST_HEAT = 0.03, 0.001
#: How many DCs a move closes and opens, each row as likely as another.
MOVES = np.array([(1, 1)] * 5 + [(1, 0), (0, 1), (0, 1), (2, 1), (1, 2), (2, 2), (2, 2)])
NEAR_CHANCE = 0.7
#: The size of the table in which the sets that have been routed are ticked off, by their hash.
HASHES = 2**22

SITE = np.dtype(
    [
        ("price", "f8"),  # Of being open, with its lane.
        ("capacity", "f8"),
        ("must", "i8"),
        ("new", "i8"),
        ("hash", "i8"),  # A set's hash is the exclusive or of those of its DCs.
    ]
)
DUAL = np.dtype(
    [
        ("price", "f8"),  # Of a unit of this server's capacity.
        ("kept_price", "f8"),  # The same in the set where the walk stands.
        ("step", "f8"),  # The last change of `price`.
        ("load", "f8"),
        ("reach", "f8"),  # The cheapest leg from the spanning tree so far; -1 once in it.
    ]
)
WALK = np.dtype(
    [
        ("random", "u8"),
        ("work", "i8"),
        ("steps", "i8"),
        ("most_work", "f8"),
        ("most_steps", "f8"),
        ("pivot", "i8"),  # If not -1, stay at the start and try moves around this server.
        ("bias", "f8"),  # Multiplies the prices of sites, so that walks differ.
        ("value", "f8"),
        ("best_value", "f8"),
        ("opened", "i8"),
        ("done", "i8"),
    ]
)


class Screen(NamedTuple):
    rules: Record
    sites: Records
    cost: Floats32  # Server by retailer.
    demand: Floats32
    truck_legs: Floats32  # Server by server; empty without tours.
    near: Ints
    tried: NDArray[np.uint8]


class Walk(NamedTuple):
    run: Record
    duals: Records
    sites: Bools  # Where the walk stands.
    trial: Bools
    best: Bools  # The best set met that has not been routed.
    opened: Ints  # The servers of `trial`.
    cheapest: Floats32  # For each retailer.
    choice: NDArray[np.int32]


def build_screen(problem: Problem, model: KernelTables, routes: float) -> Screen:
    """Make the estimate for plans of about so many van routes."""
    retailers, servers, big_m = problem.retailers, problem.servers, model.rules["big_m"]
    shares = problem.vanloads[1][retailers] / problem.van_capacity
    shares += max(routes - shares.sum(), 0) / max(len(retailers), 1)
    demand = problem.demand[retailers]
    truck_legs = model.legs[len(problem.km) ** 2 :]
    truck_legs = truck_legs.reshape(2 * [math.isqrt(len(truck_legs))])
    fixed, unit = _supply_estimate(problem, model, truck_legs)
    detour = 2 * model.trips.max(initial=0, where=model.trips < big_m)
    cost = np.empty((len(servers), len(retailers)), np.float32)
    for rows in blocks(*cost.shape):
        cost[rows] = model.service[:, rows].T + unit[rows, None] * demand
        cost[rows] += shares * np.minimum(model.trips[:, rows].T, detour)
        if min(problem.max_route_km, problem.max_route_minutes) < np.inf:
            fits = lone_trips(problem, servers[rows]).fits | (servers[rows, None] == retailers)
            cost[rows] += big_m * ~fits
    sites = np.zeros(len(servers), SITE)
    sites["price"] = model.servers["price"] + fixed
    sites["capacity"] = problem.capacity[servers] + problem.load_slack
    dcs = sites[: len(problem.candidates)]
    dcs["capacity"] = np.minimum(dcs["capacity"], problem.tour_capacity + problem.load_slack)
    sites["capacity"][len(dcs) :] *= 1 if problem.facilities_serve else np.nan
    sites["capacity"] = np.nan_to_num(sites["capacity"], posinf=np.inf)
    sites["must"], sites["new"] = model.servers["must"], model.servers["new"]
    sites["hash"] = np.random.default_rng(0).integers(HASHES, size=len(sites))
    tried, near = np.zeros(HASHES, np.uint8), model.near_candidates
    return Screen(model.rules, sites, cost, demand.astype(np.float32), truck_legs, near, tried)


def _supply_estimate(
    problem: Problem, model: KernelTables, legs: Floats32
) -> tuple[Floats, Floats]:
    """For each server, the fixed cost and the unit cost of its supply, the spanning tree apart."""
    fixed, unit = np.zeros((2, len(model.servers)))
    dcs = len(problem.candidates)
    if problem.supply == "direct":
        load = problem.demand[problem.retailers].sum() / max(model.rules["fewest"], 1)
        lane = (model.lanes[..., 0] + load * model.lanes[..., 1]).argmin(axis=1)
        fixed[:dcs], unit[:dcs] = model.lanes[np.arange(dcs), lane].T
    elif problem.supply == "tours":
        trip = (legs[:dcs, dcs:] + legs[dcs:, :dcs].T).min(axis=1)
        trip = np.minimum(trip, trip.max(initial=0, where=trip < model.rules["big_m"]))
        unit[:dcs] = (trip / 2 + problem.truck_cost) / (problem.truck_capacity or np.inf)
        lone = problem.direct_supply(problem.candidates).allowed.any(axis=0)
        if min(problem.max_tour_km, problem.max_tour_minutes) < np.inf:
            fixed[:dcs] = model.rules["big_m"] * ~lone
    return fixed, unit


def tick_off(screen: Screen, sites: Bools) -> None:
    screen.tried[np.bitwise_xor.reduce(screen.sites["hash"][: len(sites)][sites])] = True


def new_walk(screen: Screen, sites: Bools, seed: int) -> Walk:
    run, (servers, retailers) = np.zeros(1, WALK)[0], screen.cost.shape
    run["random"], run["value"], run["best_value"] = seed, np.inf, np.inf
    sets = sites.copy(), sites.copy(), sites.copy()
    scratch = np.empty(retailers, np.float32), np.empty(retailers, np.int32)
    return Walk(run, np.zeros(servers, DUAL), *sets, np.empty(servers, np.int64), *scratch)


@kernel
def walk_on(screen: Screen, walk: Walk, work: int) -> None:
    """Anneal the estimate over sets of DCs for about `work` more units, or until `run.done`."""
    run = walk.run
    end = run.work + work
    while run.work < end and not run.done:
        progress = max(run.work / run.most_work, run.steps / run.most_steps)
        run.done = progress >= 1
        run.steps += 1
        run.work += 100 + 3 * len(walk.sites)
        if run.steps > 1:
            _draw_move(screen, walk)
        code = _list_servers(screen, walk)
        if code < 0 or (run.pivot >= 0 and screen.tried[code]):
            continue
        limit = run.best_value
        if run.pivot < 0:
            heat = FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** progress * abs(run.value) / run.opened
            limit = run.value - heat * math.log(1 - uniform(run)) if run.steps > 1 else math.inf
        value = _estimate(screen, walk, limit if screen.tried[code] else max(limit, run.best_value))
        if value < run.best_value and not screen.tried[code]:
            run.best_value = value
            for dc in range(len(walk.sites)):
                walk.best[dc] = walk.trial[dc]
        if value < limit and run.pivot < 0:
            run.value = value
            for dc in range(len(walk.sites)):
                walk.sites[dc] = walk.trial[dc]
        if value < limit:
            for server in range(len(walk.duals)):
                walk.duals[server].kept_price = walk.duals[server].price


@inner
def _draw_move(screen: Screen, walk: Walk) -> None:
    """Make `walk.trial` a set that differs from `walk.sites` in a few DCs, mostly near ones."""
    run, count = walk.run, len(walk.sites)
    for dc in range(count):
        walk.trial[dc] = walk.sites[dc]
    move = below(run, len(MOVES))
    centre = run.pivot if run.pivot >= 0 else _draw_site(screen, walk, -1, True)
    for turn in range(MOVES[move, 0] + MOVES[move, 1]):
        closes, dc = turn < MOVES[move, 0], centre
        if turn > 0 or not closes:
            dc = _draw_site(screen, walk, centre if uniform(run) < NEAR_CHANCE else -1, closes)
        if 0 <= dc < count and not screen.sites[dc].must:
            walk.trial[dc] = not closes


@inner
def _draw_site(screen: Screen, walk: Walk, centre: int, is_open: bool) -> int:
    """Draw an open or a closed candidate: near a server, or any if that is -1. It may fail: -1."""
    count, found = len(walk.sites), -1
    if centre >= 0:
        skip = few(walk.run, 3 if is_open else 16)
        for rank in range(screen.near.shape[1]):
            dc = int(screen.near[centre, rank])
            if skip > 0 and walk.sites[dc] == is_open and walk.trial[dc] == is_open:
                found, skip = dc, skip - 1
        return found
    for _ in range(4 * count):
        dc = below(walk.run, count)
        if walk.sites[dc] == is_open:
            return dc
    return found


@inner
def _list_servers(screen: Screen, walk: Walk) -> int:
    """Fill `walk.opened` from `walk.trial`. Return its hash, or -1 if the rules forbid the set."""
    run, rules = walk.run, screen.rules
    run.opened = dcs = moved = code = 0
    for server in range(len(screen.sites)):
        if server < len(walk.trial):
            if not walk.trial[server]:
                continue
            site = screen.sites[server]
            dcs, moved, code = dcs + 1, moved + site.new, code ^ site.hash
        walk.opened[run.opened] = server
        run.opened += 1
    return code if rules.fewest <= dcs <= rules.most and moved <= rules.most_moved else -1


@inner
def _estimate(screen: Screen, walk: Walk, limit: float) -> float:
    """Estimate the cost of `walk.opened`. The work ends once it is seen to pass `limit`."""
    fixed, room, rules = _spanning_tree(screen, walk), 0.0, screen.rules
    demand = rules.mean_demand * len(screen.demand)
    tight = False
    for rank in range(walk.run.opened):
        server = walk.opened[rank]
        fixed += screen.sites[server].price
        room += screen.sites[server].capacity
        tight |= screen.sites[server].capacity < demand
        walk.duals[server].price, walk.duals[server].step = walk.duals[server].kept_price, 0.0
    fixed *= walk.run.bias
    if room < demand * (1 - 1e-12):
        return float(rules.big_m * (len(screen.demand) + (demand - room) / rules.mean_demand))
    best = -math.inf
    for _ in range(PRICE_ROUNDS if tight else 1):
        value = _assign(screen, walk)
        best = max(best, value)
        if fixed + best >= limit or not _adjust_prices(screen, walk, abs(best) / demand):
            break
    return float(fixed + best)


@inner
def _assign(screen: Screen, walk: Walk) -> float:
    """Give each retailer its cheapest server at the prices, and return the Lagrangian bound."""
    cheapest, choice, demand, value = walk.cheapest, walk.choice, screen.demand, 0.0
    for retailer in range(len(cheapest)):
        cheapest[retailer] = math.inf
    for rank in range(walk.run.opened):
        server = walk.opened[rank]
        dual, label = walk.duals[server], np.int32(server)
        dual.load, price = 0.0, np.float32(dual.price)
        if price > 0:
            value -= price * screen.sites[server].capacity
        for retailer in range(len(cheapest)):
            cost = screen.cost[server, retailer] + price * demand[retailer]
            choice[retailer] = label if cost < cheapest[retailer] else choice[retailer]
            cheapest[retailer] = min(cost, cheapest[retailer])
    for retailer in range(len(cheapest)):
        value += cheapest[retailer]
        walk.duals[choice[retailer]].load += demand[retailer]
    walk.run.work += (walk.run.opened + 8) * (len(cheapest) + 40) // 4
    return value


@inner
def _adjust_prices(screen: Screen, walk: Walk, unit_cost: float) -> bool:
    """Step each price towards a full server: further while the way holds, by half when it turns."""
    changed = False
    for rank in range(walk.run.opened):
        server = walk.opened[rank]
        dual = walk.duals[server]
        way = 1.0 if dual.load > screen.sites[server].capacity else -1.0
        if way > 0 or dual.price > 0:
            size = abs(dual.step) * (1.3 if dual.step * way > 0 else 0.5)
            dual.step = way * (size if size > 0 else 0.1 * unit_cost)
            dual.price, changed = max(dual.price + dual.step, 0.0), True
    return changed


@inner
def _spanning_tree(screen: Screen, walk: Walk) -> float:
    """Estimate the tours by Prim's tree, grown from all facilities at once."""
    opened, total = walk.run.opened, 0.0
    if not len(screen.truck_legs):
        return total
    for rank in range(opened):
        server = walk.opened[rank]
        walk.duals[server].reach = screen.rules.big_m if server < len(walk.sites) else 0.0
    joined = walk.opened[opened - 1]
    for _ in range(opened):
        total += walk.duals[joined].reach
        walk.duals[joined].reach, nearest, last = -1.0, math.inf, joined
        for rank in range(opened):
            dual = walk.duals[walk.opened[rank]]
            if dual.reach >= 0:
                dual.reach = min(dual.reach, screen.truck_legs[last, walk.opened[rank]])
                if dual.reach < nearest:
                    nearest, joined = dual.reach, walk.opened[rank]
    walk.run.work += 2 * opened**2
    return TOUR_OVER_TREE * total
