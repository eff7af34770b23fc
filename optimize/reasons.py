"""Say why a problem has no plan, and the least change that would give it one."""

import threading
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.sparse import csgraph, csr_array

from ..config.messages import counted, listed
from .arrays import SLACK, Ints
from .clock import Clock
from .cover import smallest_cover
from .plan import Solution
from .problem import Problem
from .remedies import figure, remedies


def explain(
    problem: Problem,
    solution: Solution,
    *,
    names: Sequence[str] | None = None,
    time_limit: float = 30,
    stop: threading.Event | None = None,
) -> str | None:
    """Return the reason that `solution` holds no plan, or None if it holds one."""
    if solution.plan is not None:
        return None
    if solution.status == "unknown":
        if solution.interrupted:
            return "The solve was stopped before it found a plan. One may exist."
        return (
            "No plan was found, and none was shown to be impossible. "
            "Raise --time-limit, use --method auto, or loosen a rule."
        )
    if names is None:
        names = [f"site {site}" for site in range(len(problem.km))]
    clock = Clock(time_limit, stop)
    reachable = problem.but(candidates=_reachable_candidates(problem))
    reasons = [*_counting(problem, reachable, names), *_unservable(reachable, names, clock)]
    reasons = reasons or [*_too_few_dcs(reachable, clock)]
    if not reasons:
        reasons = [*_too_much_demand(problem, names), *remedies(problem, clock)]
    return "\n".join(reasons)


def _reachable_candidates(problem: Problem) -> Ints:
    """Leave out the candidates that no truck can drive to and back from, by any stops."""
    depots = problem.facilities[problem.vehicles[problem.facilities] > 0]
    sites = np.concatenate([depots, problem.candidates])
    legs = csr_array(np.isfinite(problem.km[np.ix_(sites, sites)]))
    _, parts = csgraph.connected_components(legs, connection="strong")
    return problem.candidates[np.isin(parts[len(depots) :], parts[: len(depots)])]


def _counting(problem: Problem, reachable: Problem, names: Sequence[str]) -> Iterator[str]:
    must, sites = len(problem.must_open), len(reachable.candidates)
    if problem.min_dcs > sites:
        yield (
            f"The plan must open {counted(problem.min_dcs, 'DC')}, and a truck can supply only "
            f"{counted(sites, 'site')} where one may open. Lower --dcs to {sites}, or add sites."
        )
    if must > problem.max_dcs:
        yield (
            f"{counted(must, 'site')} must have a DC, and only {problem.max_dcs} may open. "
            f"Raise --dcs to {must}."
        )
    if stranded := [names[site] for site in np.setdiff1d(problem.must_open, reachable.candidates)]:
        yield (
            f"A DC must open where no truck can drive from a facility and back: {listed(stranded)}."
        )


def _unservable(problem: Problem, names: Sequence[str], clock: Clock) -> Iterator[str]:
    nearest = problem.round_trips(np.concatenate([problem.facilities, problem.candidates])).min(0)
    cut_off = np.isinf(nearest)
    if cut_off.any():
        yield (
            f"Nothing can serve {counted(int(cut_off.sum()), 'retailer')}, for want of a route "
            f"there and back: {listed([names[site] for site in problem.retailers[cut_off]])}. "
            "Check the positions and the map, add a facility there, or leave them out."
        )
    far = ~cut_off & (nearest > problem.max_round_trip_km[problem.retailers] + SLACK)
    if far.any() and problem.over_limit_rate is None:
        trips = [
            f"{names[site]} needs {figure(km)} km"
            for site, km in zip(problem.retailers[far], nearest[far], strict=True)
        ]
        yield (
            f"Nothing can serve {counted(len(trips), 'retailer')} within the round-trip limit: "
            f"{listed(trips)}. Raise the limit that far, let a DC open nearer, "
            "or price the excess with --over-limit-rate."
        )
        if not cut_off.any() and (limit := _smallest_limit(problem, clock)):
            yield limit


def _too_few_dcs(problem: Problem, clock: Clock) -> Iterator[str]:
    free = problem.but(max_moved=None)
    cover = smallest_cover(free, clock.share(0.5))
    if not problem.max_dcs < cover.at_least < np.inf:
        return
    fewest = f"at least {cover.at_least:.0f}"
    if cover.sites is not None:
        fewest = (
            f"{len(cover.sites)}"
            if len(cover.sites) == cover.at_least
            else f"between {cover.at_least:.0f} and {len(cover.sites)}"
        )
    yield (
        f"With {counted(problem.max_dcs, 'DC')}, some retailer is always beyond the round-trip "
        f"limit. The fewest DCs that bring all within it: {fewest} (--dcs)."
    )
    if limit := _smallest_limit(free, clock):
        yield limit
    if problem.has_loads or problem.has_fleet or problem.max_moved is not None:
        yield "The other rules may ask for more than that."


def _smallest_limit(problem: Problem, clock: Clock) -> str | None:
    """Bisect on the round trips that occur, raising every lower limit to the one on trial."""
    trips = np.unique(problem.round_trips(np.concatenate([problem.facilities, problem.candidates])))
    trips = trips[np.isfinite(trips) & (trips > problem.max_round_trip_km[problem.retailers].min())]
    low, high, proven = 0, len(trips), True
    while low < high and not clock.expired:
        middle = (low + high) // 2
        raised = problem.but(max_round_trip_km=np.maximum(problem.max_round_trip_km, trips[middle]))
        cover = smallest_cover(raised, clock.share(0.3), enough=problem.max_dcs)
        if cover.sites is not None and len(cover.sites) <= problem.max_dcs:
            high = middle
        else:
            low = middle + 1
            proven &= cover.at_least > problem.max_dcs
    if high == len(trips):
        return None
    return (
        f"The smallest limit {'' if proven and low == high else 'found in time '}that "
        f"{counted(problem.max_dcs, 'DC')} can keep: {figure(trips[high])} km (--max-round-trip)."
    )


def _too_much_demand(problem: Problem, names: Sequence[str]) -> Iterator[str]:
    demand = problem.demand[problem.retailers]
    supply = problem.capacity[problem.facilities]
    if demand.sum() > supply.sum() + SLACK:
        yield (
            f"The demand is {figure(demand.sum())}, and the facilities' capacity is "
            f"{figure(supply.sum())}."
        )
    dc_most = min(problem.capacity[problem.candidates].max(initial=0), problem.truck_capacity)
    too_large = problem.retailers[demand > max(dc_most, supply.max()) + SLACK]
    if len(too_large):
        yield f"No one site can meet the demand of {listed([names[site] for site in too_large])}."
