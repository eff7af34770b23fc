"""Each kind of supply, in the one form that the kernels know: vehicles that visit DCs.

With tours that is literally so. With direct supply each facility has one vehicle, whose legs cost
nothing, and being on its "tour" means using that facility's lane. With none there is no vehicle.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ....model.arrays import SLACK, Floats, Ints, blocks
from ..problem import Problem


@dataclass
class SupplyData:
    """The defaults describe a problem with no supply.

    Attributes:
        distances_from: Gives, for a run of servers, how far each server is from them.
        vehicles: For each facility.
        rows: Each server's row and column of `legs`.
        least_unit: For each server, the cost of a unit on its cheapest lane.
        least_fixed: For each candidate, the fixed cost of its cheapest lane.
        legs: The length of each leg. That is its km where km alone are priced, and else its cost.
        resources: Resource by server by server: what each leg uses of a limited resource that is
            not the length, namely km or minutes. Each is scaled to be of the size of `legs`, so
            that one penalty weight serves for all.
        resource_limits: The most of each that a tour may use.
        lane_fixed: Facility by candidate: what a lane costs beyond `least_fixed`; infinite where
            it is not allowed. It has no rows unless supply is direct.
        lane_unit: The same, beyond `least_unit`.
        dearest: No supply within the rules costs more, `least_unit` and `least_fixed` apart.
    """

    distances_from: Callable[[slice], Floats]
    vehicles: Ints
    rows: Ints
    least_unit: Floats
    least_fixed: Floats
    legs: Floats = field(default_factory=lambda: np.zeros((1, 1)))
    resources: Floats = field(default_factory=lambda: np.zeros((0, 1, 1)))
    resource_limits: Floats = field(default_factory=lambda: np.zeros(0))
    lane_fixed: Floats = field(default_factory=lambda: np.zeros((0, 1)))
    lane_unit: Floats = field(default_factory=lambda: np.zeros((0, 1)))
    dearest: float = 0.0
    # These four are described in `RULES`.
    routed: bool = False
    tour_rate: float = 0.0
    longest: float = 1.0
    missing_leg: float = 2.0


def needs_large_neighbourhood(problem: Problem) -> bool:
    """Whether the iterated local search would overlook a rule or a cost of this problem.

    It gives each retailer its cheapest server, and knows one length of a tour.
    """
    return problem.has_loads or problem.supply == "direct" or bool(_limited_resources(problem))


def supply_data(problem: Problem, most_dcs: int) -> SupplyData:
    """Describe the supply of up to `most_dcs` DCs."""
    sites = problem.servers
    supply = SupplyData(
        distances_from=lambda rows: problem.truck_legs(*np.ix_(sites[rows], sites)).km,
        vehicles=np.zeros(len(problem.facilities), np.int64),
        rows=np.zeros(len(sites), np.int64),
        least_unit=np.zeros(len(sites)),
        least_fixed=np.zeros(len(problem.candidates)),
    )
    if problem.supply == "tours":
        _add_tours(supply, problem, most_dcs)
    elif problem.supply == "direct":
        _add_lanes(supply, problem)
    return supply


def _prices_km_alone(problem: Problem) -> bool:
    return not (problem.tour_hour_rate or problem.truck_cost or problem.has_other_leg_rules)


def _limited_resources(problem: Problem) -> dict[str, float]:
    """Name the figures of `Legs`, other than the length, that a tour has a limit on."""
    if problem.supply != "tours":
        return {}
    limits = {"minutes": problem.max_tour_minutes}
    if not _prices_km_alone(problem):
        limits["km"] = problem.max_tour_km
    return {name: limit for name, limit in limits.items() if limit < np.inf}


def _add_tours(supply: SupplyData, problem: Problem, most_dcs: int) -> None:
    sites, in_km = problem.servers, _prices_km_alone(problem)
    if in_km and isinstance(problem.km, np.ndarray):  # A copy could take gigabytes.
        supply.legs, supply.rows = problem.km, sites
    else:
        table = problem.truck_legs(*np.ix_(sites, sites))
        supply.legs, supply.rows = table.km if in_km else table.cost, np.arange(len(sites))
    supply.distances_from = lambda rows: supply.legs[np.ix_(supply.rows[rows], supply.rows)]

    longest_leg, complete = 0.0, True
    for rows in blocks(len(sites), len(sites)):
        legs = supply.distances_from(rows)
        longest_leg = max(longest_leg, legs.max(initial=0, where=legs < np.inf))
        complete &= legs.max() < np.inf
    all_tours = 2 * (most_dcs + 1) * longest_leg + 1
    supply.vehicles = np.minimum(problem.vehicles[problem.facilities], most_dcs)
    supply.tour_rate = problem.tour_rate if in_km else 1.0
    supply.longest = min(problem.max_tour_km + SLACK if in_km else np.inf, all_tours)
    supply.missing_leg = 2 * all_tours
    supply.dearest = supply.tour_rate * all_tours
    can_break = not complete or problem.max_tour_km < np.inf or needs_large_neighbourhood(problem)
    supply.routed = supply.tour_rate > 0 or can_break
    _add_resources(supply, problem, longest_leg or 1.0)


def _add_resources(supply: SupplyData, problem: Problem, longest_leg: float) -> None:
    tables, limits = [], []
    for name, limit in _limited_resources(problem).items():
        used = getattr(problem.truck_legs(*np.ix_(problem.servers, problem.servers)), name)
        scale = longest_leg / (used.max(initial=0, where=used < np.inf) or 1)
        limits.append(min((limit + SLACK) * scale, supply.missing_leg / 2))
        tables.append(np.minimum(used * scale, supply.missing_leg))
    if tables:
        supply.resources, supply.resource_limits = np.array(tables), np.array(limits)


def _add_lanes(supply: SupplyData, problem: Problem) -> None:
    lanes = problem.direct_supply(problem.candidates)
    extras, leasts = [], []
    for cost in (lanes.fixed_cost, lanes.unit_cost):
        least = np.nan_to_num(cost.min(axis=0, where=lanes.allowed, initial=np.inf), posinf=0)
        extras.append(np.where(lanes.allowed, cost - least, 0))
        leasts.append(least)
    supply.least_fixed, supply.least_unit[: len(problem.candidates)] = leasts
    supply.lane_fixed, supply.lane_unit = np.where(lanes.allowed, extras[0], np.inf), extras[1]
    demand = problem.demand[problem.retailers].sum()
    supply.dearest = float(extras[0].max(axis=0).sum() + demand * extras[1].max(initial=0))
    supply.vehicles += 1
    supply.routed = True
