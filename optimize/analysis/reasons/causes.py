"""The causes of there being no plan that counting, or a set cover, can show."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from ....config.messages import counted, listed
from ...engines.clock import Clock
from ...engines.location_routing.cover import smallest_cover
from ...engines.location_routing.problem import Problem
from ...model.arrays import SLACK, Bools, Floats, Ints
from ...model.words import Words, figure
from ...rules.carrier_rates import OutboundRates

_NO_ROUTE = "Check the positions and the map, or the empty cells of the matrix."


class Cause(NamedTuple):
    """A fact, and what to do about it.

    Attributes:
        changed: The fields of the model that the `advice` changes, where that can be tried.
        key: The setting that the advice changes.
    """

    fact: str
    advice: str = ""
    changed: dict[str, object] | None = None
    key: str = ""


def find_causes(problem: Problem, words: Words, clock: Clock, *, splits: bool) -> list[Cause]:
    """For a problem that is proven to have no plan, list what plainly stands in the way."""
    supplied = problem.unchecked(candidates=_supplied_candidates(problem))
    causes = [*_counting(problem, supplied, words), *_unservable(problem, supplied, words, clock)]
    causes = causes or [*_too_few_dcs(supplied, words, clock)]
    if causes:
        return [*_unsupplied(problem, supplied, words), *causes]
    return [
        *_too_much_demand(problem, words, splits),
        *_beyond_vans(problem, words),
        *_stranded(problem, words),
    ]


def _supplied_candidates(problem: Problem) -> Ints:
    """Leave out the candidates that no truck can drive to and back from within its limits."""
    candidates = problem.candidates
    if problem.supply == "none":
        return candidates
    if problem.supply == "direct":
        return candidates[problem.direct_supply(candidates).allowed.any(axis=0)]
    homes = problem.facilities[problem.vehicles[problem.facilities] > 0]
    sites = np.concatenate([homes, candidates])
    legs = problem.truck_legs(*np.ix_(sites, sites))
    supplied = _least_circuit(legs.km, len(homes)) < problem.max_tour_km + SLACK
    if problem.max_tour_minutes < np.inf:
        supplied &= _least_circuit(legs.minutes, len(homes)) < problem.max_tour_minutes + SLACK
    return candidates[supplied]


def _least_circuit(legs: Floats, homes: int) -> Floats:
    """Return the least length of a circuit from one of the first sites through each later one."""
    starts, ends = np.nonzero(np.isfinite(legs))
    graph = csr_array((legs[starts, ends], (starts, ends)), shape=legs.shape)
    out, back = (csgraph.dijkstra(way, indices=np.arange(homes)) for way in (graph, graph.T))
    return np.asarray((out + back)[:, homes:].min(axis=0, initial=np.inf))


def _unsupplied(problem: Problem, supplied: Problem, words: Words) -> Iterator[Cause]:
    lost = np.setdiff1d(problem.candidates, supplied.candidates)
    if not len(lost):
        return
    idle = problem.facilities[problem.vehicles[problem.facilities] == 0]
    if problem.supply == "tours" and len(idle) == len(problem.facilities):
        yield Cause(f"No truck can supply any DC, since `vehicles` is 0 at {words.sites(idle)}.")
        return
    limits = {"max_tour": problem.max_tour_km, "max_tour_minutes": problem.max_tour_minutes}
    within = " and ".join(f"`{key}`" for key, limit in limits.items() if limit < np.inf)
    fact = f"No truck can drive from a facility to {words.sites(lost)} and back"
    fact += f" within {within}" if within else ", for want of a route"
    if problem.supply == "tours" and len(idle):
        fact += f"; `vehicles` is 0 at {words.sites(idle)}"
    yield Cause(f"{fact}.")


def _counting(problem: Problem, supplied: Problem, words: Words) -> Iterator[Cause]:
    must, sites = len(problem.must_open), len(supplied.candidates)
    if problem.min_dcs > sites:
        few = f"only {counted(sites, 'site')}" if sites else "no site"
        yield Cause(
            f"The plan must open {counted(problem.min_dcs, 'DC')}, and {few} can have one.",
            f"Lower --dcs to {sites}.",
            _with_dcs(sites),
            "fewer_dcs" if sites == len(problem.candidates) else "",
        )
    if must > problem.max_dcs:
        yield Cause(
            f"{counted(must, 'site')} `must` have a DC, and only {problem.max_dcs} may open.",
            f"Raise --dcs to {must}.",
            _with_dcs(must),
            "dcs",
        )
    if len(stranded := np.setdiff1d(problem.must_open, supplied.candidates)):
        yield Cause(f"A DC `must` open where none can be supplied: {words.sites(stranded)}.")


def _with_dcs(dcs: int) -> dict[str, object]:
    return {"min_dcs": dcs, "max_dcs": dcs}


def _servers(problem: Problem) -> Ints:
    return problem.servers if problem.facilities_serve else problem.candidates


def _unservable(problem: Problem, supplied: Problem, words: Words, clock: Clock) -> Iterator[Cause]:
    """Name the retailers that no site could serve, even if all were open."""
    service, retailers = supplied.service(_servers(supplied)), problem.retailers
    unserved = ~service.allowed.any(axis=0)
    if problem.delivery == "routes":
        part = _road_parts(problem)
        unserved |= ~np.isin(part[retailers], part[_servers(supplied)])
    if not unserved.any() or not len(_servers(supplied)):
        if unserved.any():
            yield Cause("No site is left that may serve retailers.")
        return
    km = service.km.min(axis=0)
    cut_off = unserved & np.isinf(km)
    if cut_off.any():
        yield Cause(
            f"Nothing can serve {counted(int(cut_off.sum()), 'retailer')}, for want of a route "
            f"there and back: {words.sites(retailers[cut_off])}.",
            _NO_ROUTE,
        )
    for rule in service.rules:
        if isinstance(rule, OutboundRates):
            is_priced = np.isfinite(service.km) & ~rule.bars_service(service)
            if (unpriced := ~cut_off & ~is_priced.any(axis=0)).any():
                yield Cause(
                    f"No rate prices every shipment to {_some(unpriced)}, from any server: "
                    f"{words.sites(retailers[unpriced])}.",
                    "Add a rate that holds their loads, distances and postcodes.",
                )
                cut_off |= unpriced
    far = unserved & ~cut_off & (km > problem.max_round_trip_km[retailers] + SLACK)
    far &= problem.over_limit_rate is None
    if far.any():
        needs = _needs(words, retailers[far], [words.distance(one) for one in km[far]])
        yield Cause(f"Nothing can serve {_some(far)} within the round-trip limit: {needs}.")
        if not cut_off.any():
            yield from _smallest_limit(problem, supplied, words, clock)
    if (slow := unserved & ~cut_off & ~far).any():
        times = [
            f"{figure(one)} minutes" if one < np.inf else "a known driving time"
            for one in service.minutes.min(axis=0)[slow]
        ]
        needs = _needs(words, retailers[slow], times)
        yield Cause(f"Nothing can serve {_some(slow)} within the limits and in time: {needs}.")


def _road_parts(problem: Problem) -> Ints:
    """Number the groups of sites within which a van can drive, if only by way of other stops."""
    every = np.arange(len(problem.km))
    roads = csr_array(np.isfinite(problem.km[np.ix_(every, every)]))
    return csgraph.connected_components(roads, connection="strong")[1].astype(np.int64)


def _some(chosen: Bools) -> str:
    return counted(int(chosen.sum()), "retailer")


def _needs(words: Words, sites: Ints, amounts: list[str]) -> str:
    pairs = zip(sites, amounts, strict=True)
    return listed([f"{words.names[site]} needs {amount}" for site, amount in pairs])


def _too_few_dcs(supplied: Problem, words: Words, clock: Clock) -> Iterator[Cause]:
    """Hold the number of DCs against the smallest set of them that can serve everyone."""
    cover = smallest_cover(supplied.unchecked(max_moved=None), clock.share(1 / 2))
    if not supplied.max_dcs < cover.at_least < np.inf:
        return
    unlimited = supplied.unchecked(
        max_moved=None,
        max_round_trip_km=np.full(len(supplied.km), np.inf),
        max_round_trip_minutes=np.full(len(supplied.km), np.inf),
    )
    most = supplied.max_dcs
    lacks_routes = smallest_cover(unlimited, clock.share(1 / 2), enough=most).at_least > most
    fact = f"With {counted(most, 'DC')}"
    if len(supplied.must_open):
        fact += f", of which `must` fixes {words.sites(supplied.must_open)}"
    if lacks_routes:
        fact += ", some retailer always lacks a route to every open site and back: the matrix has "
        fact += "empty cells, or the map has gaps."
    else:
        fact += ", some retailer is always beyond the round-trip limit."
    lead = f"The fewest DCs that {'reach all' if lacks_routes else 'bring all within it'}:"
    if cover.sites is None:
        yield Cause(fact, f"{lead} at least {cover.at_least:.0f}. That many may not give a plan.")
    else:
        enough = len(cover.sites)
        fewest = f"between {cover.at_least:.0f} and " * (enough > cover.at_least) + str(enough)
        yield Cause(fact, f"{lead} {fewest} (--dcs).", _with_dcs(enough), "dcs")
    if not lacks_routes:
        yield from _smallest_limit(supplied, supplied, words, clock)


def _smallest_limit(
    problem: Problem, supplied: Problem, words: Words, clock: Clock
) -> Iterator[Cause]:
    """Bisect on the round trips that occur, raising every lower limit to the one on trial."""
    limits, most = problem.max_round_trip_km, problem.max_dcs
    trips = np.unique(supplied.service(_servers(supplied)).km)
    trips = trips[np.isfinite(trips) & (trips > limits[problem.retailers].min())]
    low, high, proven = 0, len(trips), True
    while low < high and not clock.expired:
        middle = (low + high) // 2
        raised = supplied.unchecked(
            max_round_trip_km=np.maximum(limits, trips[middle]), max_moved=None
        )
        cover = smallest_cover(raised, clock.share(1 / 3), enough=most)
        if cover.sites is not None and len(cover.sites) <= most:
            high = middle
        else:
            low = middle + 1
            proven &= cover.at_least > most
    if high < len(trips):
        yield Cause(
            "",
            f"The smallest limit {'' if proven and low == high else 'found in time '}that "
            f"{counted(most, 'DC')} can keep: {words.distance(trips[high])} (--max-round-trip).",
            {"max_round_trip_km": np.maximum(limits, trips[high])},
            "max_round_trip",
        )


def _too_much_demand(problem: Problem, words: Words, splits: bool) -> Iterator[Cause]:
    demand = problem.demand[problem.retailers]
    at_dcs = np.minimum(problem.capacity[problem.candidates], problem.tour_capacity)
    at_facilities = problem.capacity[problem.facilities]
    serving = at_facilities if problem.facilities_serve else at_facilities[:0]
    rooms = {"the open sites'": np.sort(at_dcs)[::-1][: problem.max_dcs].sum() + serving.sum()}
    if problem.supply != "none":
        rooms = {"the facilities'": at_facilities.sum()} | rooms
    for whose, room in rooms.items():
        if demand.sum() > room + problem.load_slack:
            at_most = "" if whose == "the facilities'" else "at most "
            total = figure(demand.sum())
            yield Cause(f"The demand is {total}, and {whose} capacity is {at_most}{figure(room)}.")
            break
    largest = max(at_dcs.max(initial=0), serving.max(initial=0))
    if not splits and len(too_large := problem.retailers[demand > largest + problem.load_slack]):
        yield Cause(f"No one site can meet the demand of {words.sites(too_large)}.")


def _beyond_vans(problem: Problem, words: Words) -> Iterator[Cause]:
    """Name the retailers for which even a van that calls nowhere else would break its limit."""
    if problem.delivery != "routes" or not len(_servers(problem)):
        return
    service, retailers = problem.service(_servers(problem)), problem.retailers
    stopping = problem.stop_minutes[retailers] * ~np.isin(retailers, problem.candidates)
    for key, least, limit in (
        ("max_route", service.km.min(axis=0), problem.max_route_km),
        ("max_route_minutes", service.minutes.min(axis=0) + stopping, problem.max_route_minutes),
    ):
        if (beyond := least > limit + SLACK).any():
            yield Cause(
                f"From every site, a van straight to {words.sites(retailers[beyond])} and back "
                f"would break `{key}`."
            )


def _stranded(problem: Problem, words: Words) -> Iterator[Cause]:
    """Name the retailers that the roads cut off, so that each would need a DC of its own."""
    if problem.delivery != "routes":
        return
    part = _road_parts(problem)
    cut_off = problem.retailers[part[problem.retailers] != np.bincount(part).argmax()]
    if len(cut_off):
        yield Cause(
            f"No van can drive between {words.sites(cut_off)} and most other sites.", _NO_ROUTE
        )
