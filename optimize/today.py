"""Today's network, measured as the paper does. It need not keep the rules."""

from dataclasses import dataclass

import numpy as np

from .arrays import Ints
from .plan import Plan, over_limit
from .problem import Problem
from .totals import build_plan, cheapest_servers


@dataclass(frozen=True)
class Today:
    """Today's DCs, with each retailer at its nearest and each DC with its nearest facility.

    Attributes:
        direct: Each DC makes its own round trip, written here as a tour with one stop.
        toured: The same DCs on one nearest-neighbour tour for each facility.
        over_limit: Retailers whose round trip exceeds their limit.
        unreached: Retailers and DCs with no route to their supply and back. Totals omit them.
        farthest_km: The longest round trip of a retailer.
    """

    direct: Plan
    toured: Plan
    over_limit: tuple[int, ...]
    unreached: tuple[int, ...]
    farthest_km: float


def evaluate_today(problem: Problem) -> Today:
    """Measure the network that `problem.current_dcs` describes."""
    km, facilities = problem.km, problem.facilities
    supply = problem.but(retailers=problem.current_dcs).round_trips(facilities)
    supplied = np.isfinite(supply).any(axis=0)
    dcs, homes = problem.current_dcs[supplied], facilities[supply.argmin(axis=0)][supplied]

    servers = cheapest_servers(problem, dcs)
    round_trips = km[problem.retailers, servers] + km[servers, problem.retailers]
    reached = np.isfinite(round_trips)
    measured = problem.but(retailers=problem.retailers[reached], current_dcs=dcs)
    direct = build_plan(measured, zip(homes, dcs[:, None], strict=True), servers[reached])
    toured = [
        (home, stops)
        for home in facilities
        for stops in _nearest_neighbour_tours(problem, home, dcs[homes == home])
    ]
    unreached = np.union1d(problem.retailers[~reached], problem.current_dcs[~supplied])
    return Today(
        direct=direct,
        toured=build_plan(measured, toured, servers[reached]),
        over_limit=over_limit(problem, direct),
        unreached=tuple(unreached.tolist()),
        farthest_km=float(round_trips[reached].max(initial=0)),
    )


def _nearest_neighbour_tours(problem: Problem, facility: int, dcs: Ints) -> list[list[int]]:
    """Drive to the nearest DC that is left. Where none has a route, go home and start again."""
    tours: list[list[int]] = [[]]
    left = dcs.tolist()
    while left:
        here = tours[-1][-1] if tours[-1] else facility
        nearest = left[int(problem.km[here, left].argmin())]
        if np.isinf(problem.km[here, nearest]):
            tours.append([])
        else:
            tours[-1].append(nearest)
            left.remove(nearest)
    return tours
