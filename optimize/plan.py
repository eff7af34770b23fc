"""What a method returns: a plan with its totals, and how much is known about its quality."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .problem import SLACK, Floats, Ints, Problem

Status = Literal["optimal", "feasible", "infeasible", "unknown"]

#: A plan is called optimal when a valid bound lies within this share of its cost.
PROOF_GAP = 1e-6


@dataclass(frozen=True)
class Tour:
    """A closed tour from a facility through DCs. `load` is the demand that those DCs serve."""

    facility: int
    stops: tuple[int, ...]
    km: float
    load: float


@dataclass(frozen=True)
class Costs:
    """The parts of the objective."""

    retailers: float
    tours: float
    fixed: float
    opening: float
    closing: float
    over_limit: float

    @property
    def total(self) -> float:
        return (
            self.retailers + self.tours + self.fixed + self.opening + self.closing + self.over_limit
        )


@dataclass(frozen=True)
class Plan:
    """Open DCs, their tours, and the server of each retailer. `retailer_km` counts every trip."""

    open_dcs: tuple[int, ...]
    tours: tuple[Tour, ...]
    served_by: dict[int, int]
    retailer_km: float
    tour_km: float
    costs: Costs

    @property
    def objective(self) -> float:
        return self.costs.total


@dataclass(frozen=True)
class Solution:
    """The best plan found, if any, and a cost that no plan can go below, if one was computed."""

    status: Status
    plan: Plan | None
    lower_bound: float | None
    seconds: float
    interrupted: bool = False

    @property
    def gap(self) -> float | None:
        """The most by which the plan can cost more than the best possible, as a share of that."""
        if self.plan is None or self.lower_bound is None:
            return None
        excess = self.plan.objective - self.lower_bound
        if excess <= 0:
            return 0.0
        return excess / self.lower_bound if self.lower_bound > 0 else None


def proves(bound: float, objective: float) -> bool:
    """Whether a valid lower bound shows that a plan of this cost is optimal."""
    return objective - bound <= PROOF_GAP * abs(objective) + 1e-9


def build_plan(
    problem: Problem,
    routes: Iterable[tuple[int, Sequence[int] | Ints]],
    servers: Ints | None = None,
) -> Plan:
    """Total up `(facility, stops)` routes, and the server of each of `problem.retailers`.

    Without `servers`, each retailer takes its nearest open site. No rule is checked here.
    """
    visits = [(int(depot), tuple(map(int, stops))) for depot, stops in routes if len(stops)]
    opened = np.array(sorted(stop for _, stops in visits for stop in stops), dtype=np.int64)
    retailers = problem.retailers
    if servers is None:
        servers = nearest_servers(problem, opened)
    round_trips = problem.km[retailers, servers] + problem.km[servers, retailers]
    loads = np.bincount(servers, problem.demand[retailers], minlength=len(problem.km))
    tours = tuple(
        Tour(
            depot,
            stops,
            km=float(problem.km[[depot, *stops], [*stops, depot]].sum()),
            load=float(loads[list(stops)].sum()),
        )
        for depot, stops in sorted(visits)
    )
    trips = problem.trips[retailers]
    retailer_km = float(trips @ round_trips)
    tour_km = float(sum(tour.km for tour in tours))
    km_over = float(trips @ np.maximum(round_trips - problem.max_round_trip_km[retailers], 0))
    kept = int(np.isin(opened, problem.current_dcs).sum())
    costs = Costs(
        retailers=problem.retailer_rate * retailer_km,
        tours=problem.tour_rate * tour_km,
        fixed=float(problem.fixed_cost[opened].sum()),
        opening=problem.open_cost * (len(opened) - kept),
        closing=problem.close_cost * (len(problem.current_dcs) - kept),
        over_limit=(problem.over_limit_rate or 0.0) * km_over,
    )
    served_by = dict(zip(retailers.tolist(), servers.tolist(), strict=True))
    return Plan(tuple(opened.tolist()), tours, served_by, retailer_km, tour_km, costs)


def nearest_servers(problem: Problem, open_dcs: Ints) -> Ints:
    """Give each retailer the open site with the shortest round trip; a DC serves its own."""
    sites = np.concatenate([problem.facilities, open_dcs])
    nearest = sites[problem.round_trips(sites).argmin(axis=0)]
    return np.where(np.isin(problem.retailers, open_dcs), problem.retailers, nearest)


def over_limit(problem: Problem, plan: Plan) -> tuple[int, ...]:
    """Return the retailers whose round trip in a plan is longer than their limit."""
    return tuple(
        shop
        for shop, server in plan.served_by.items()
        if problem.km[shop, server] + problem.km[server, shop]
        > problem.max_round_trip_km[shop] + SLACK
    )


def site_loads(problem: Problem, plan: Plan) -> Floats:
    """Return the demand that each site serves; for a facility, through its DCs too."""
    loads = np.zeros(len(problem.km))
    for shop, server in plan.served_by.items():
        loads[server] += problem.demand[shop]
    for tour in plan.tours:
        loads[tour.facility] += tour.load
    return loads
