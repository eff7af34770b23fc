"""What a method returns: a plan with its totals, and how much is known about its quality."""

from dataclasses import dataclass

import numpy as np

from ...model.arrays import Ints
from ..engine import Status, gap
from .problem import Problem


@dataclass(frozen=True)
class Tour:
    """A closed tour from a facility through DCs.

    `load` is the demand that those DCs serve. `minutes` include the stops, and are None where the
    problem has no driving times.
    """

    facility: int
    stops: tuple[int, ...]
    km: float
    load: float
    minutes: float | None = None


@dataclass(frozen=True)
class Lane:
    """The direct supply of one DC. `km` and `minutes` are those of one truck's round trip."""

    dc: int
    facility: int
    load: float
    truckloads: float
    km: float
    minutes: float | None = None


@dataclass(frozen=True)
class Route:
    """A van's closed route from a server through retailers. The figures are for one round.

    A retailer that takes more than a van holds also has routes to itself, one for each full van.
    """

    server: int
    stops: tuple[int, ...]
    km: float
    load: float
    minutes: float | None = None


@dataclass(frozen=True)
class Costs:
    """The parts of the objective.

    `retailers` is all transport to the retailers, and `tours` all transport to the DCs: km, hours,
    vehicles and units carried, however the goods move. `other` is whatever has no part of its own.
    """

    retailers: float
    tours: float
    fixed: float
    opening: float
    closing: float
    over_limit: float
    handling: float = 0.0
    other: float = 0.0

    @property
    def total(self) -> float:
        sites = self.fixed + self.opening + self.closing
        return self.retailers + self.tours + sites + self.over_limit + self.handling + self.other


@dataclass(frozen=True)
class Plan:
    """Open DCs, how they are supplied, and the server of each retailer.

    Attributes:
        tours: The truck tours, where supply is by tours.
        retailer_km: Driven to retailers in a period: every trip, or every round of every route.
        tour_km: Driven to DCs in a period: every tour, or every truckload.
        supply: A lane for each DC, where supply is direct.
        routes: The van routes, where vans deliver.
    """

    open_dcs: tuple[int, ...]
    tours: tuple[Tour, ...]
    served_by: dict[int, int]
    retailer_km: float
    tour_km: float
    costs: Costs
    supply: tuple[Lane, ...] = ()
    routes: tuple[Route, ...] = ()

    @property
    def objective(self) -> float:
        return self.costs.total


@dataclass(frozen=True)
class Solution:
    """The best plan found, if any, and a cost that no plan can go below, if one was computed.

    `rushed` says that the time limit was too short to compare the plan fairly with another.
    """

    status: Status
    plan: Plan | None
    lower_bound: float | None
    seconds: float
    interrupted: bool = False
    rushed: bool = False

    @property
    def gap(self) -> float | None:
        """The most by which the plan can cost more than the best possible, as a share of that."""
        return None if self.plan is None else gap(self.plan.objective, self.lower_bound)


def servers_of(problem: Problem, plan: Plan) -> Ints:
    """Return the server of each of `problem.retailers`."""
    return np.array([plan.served_by[site] for site in problem.retailers.tolist()], np.int64)
