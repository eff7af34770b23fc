"""Today beside the plan, for one region or summed over several. Every total comes from here."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Literal

import numpy as np

from ...config.scenario import Scenario
from ...optimize.arrays import SLACK, Floats, Ints
from ...optimize.plan import Costs, Plan
from ...optimize.problem import Problem
from ..planning.results import RegionPlan

Measure = Literal["km", "cost"]


@dataclass(frozen=True)
class Totals:
    """What one network amounts to. `co2_kg` is None without the scenario's factors."""

    dcs: int
    tours: int
    retailer_km: float
    tour_km: float
    costs: Costs
    co2_kg: float | None
    farthest_km: float
    over_limit: int

    @property
    def km(self) -> float:
        return self.retailer_km + self.tour_km

    @property
    def cost(self) -> float:
        return self.costs.total


@dataclass(frozen=True)
class Saving:
    """What the plan saves on `today`, and how much of that today's DCs on tours would save."""

    today: float
    total: float
    by_tours: float

    @property
    def by_relocation(self) -> float:
        return self.total - self.by_tours

    @property
    def percent(self) -> float | None:
        return self.share(self.total)

    def share(self, amount: float) -> float | None:
        """Express an amount in percent of today's."""
        return 100 * amount / self.today if self.today > 0 else None


@dataclass(frozen=True)
class Comparison:
    """The totals of some cases. A network is None unless every one of the cases has it."""

    cases: tuple[RegionPlan, ...]
    plan: Totals | None
    today: Totals | None
    toured: Totals | None

    def saving(self, measure: Measure) -> Saving | None:
        if not (self.plan and self.today and self.toured):
            return None
        today, toured, plan = (
            getattr(totals, measure) for totals in (self.today, self.toured, self.plan)
        )
        return Saving(today, total=today - plan, by_tours=today - toured)

    @property
    def proven(self) -> bool:
        return bool(self.plan) and all(case.solution.status == "optimal" for case in self.cases)

    @property
    def gap_percent(self) -> float | None:
        """The most that the plan can exceed the best possible, rounded up to a hundredth."""
        if self.proven:
            return 0.0
        bounds = [case.solution.lower_bound for case in self.cases]
        bound = sum(value for value in bounds if value is not None)
        if self.plan is None or None in bounds or bound <= 0:
            return None
        # Zero is kept for proof, however small the gap.
        return max(math.ceil(10_000 * (self.plan.cost - bound) / bound), 1) / 100

    @property
    def changes(self) -> dict[str, int]:
        """How many DCs are `new`, `kept` and `closed`."""
        moves = [dc_changes(case.problem, case.plan) for case in self.cases if case.plan]
        return {kind: sum(len(move[kind]) for move in moves) for kind in ("new", "kept", "closed")}

    @property
    def unreached(self) -> int:
        """The sites that today's totals leave out for want of a route."""
        return sum(len(case.today.unreached) for case in self.cases if case.today)


def compare(cases: Sequence[RegionPlan], scenario: Scenario) -> Comparison:
    """Add up the plans of these cases, and today's network in the same regions."""

    def added(plans: list[Plan | None]) -> Totals | None:
        found = [(case.problem, plan) for case, plan in zip(cases, plans, strict=True) if plan]
        return _totals(found, scenario) if found and len(found) == len(cases) else None

    return Comparison(
        cases=tuple(cases),
        plan=added([case.plan for case in cases]),
        today=added([case.today.direct if case.today else None for case in cases]),
        toured=added([case.today.toured if case.today else None for case in cases]),
    )


def comparable(cases: Sequence[RegionPlan]) -> Sequence[RegionPlan]:
    """Keep the cases that one total can cover: those with a plan, and with a today if any has."""
    planned = [case for case in cases if case.plan]
    return [case for case in planned if case.today] or planned or cases


def dc_changes(problem: Problem, plan: Plan) -> dict[str, list[int]]:
    """Sort the DCs of today and of a plan into `new`, `kept` and `closed`."""
    today, planned = set(problem.current_dcs.tolist()), set(plan.open_dcs)
    return {
        "new": sorted(planned - today),
        "kept": sorted(planned & today),
        "closed": sorted(today - planned),
    }


def journeys(problem: Problem, plan: Plan) -> tuple[Ints, Ints, Floats, Floats]:
    """Return the retailers of a plan, their servers, their round trips and the km over L."""
    retailers = np.fromiter(plan.served_by, np.int64)
    servers = np.fromiter(plan.served_by.values(), np.int64)
    km = problem.km[retailers, servers] + problem.km[servers, retailers]
    excess = km - problem.max_round_trip_km[retailers]
    return retailers, servers, km, np.where(excess > SLACK, excess, 0)


def is_priced(problem: Problem) -> bool:
    """Whether the objective is anything but the total km."""
    return bool(
        (problem.retailer_rate, problem.tour_rate) != (1, 1)
        or problem.fixed_cost.any()
        or problem.open_cost
        or problem.close_cost
        or problem.over_limit_rate
    )


def _totals(networks: list[tuple[Problem, Plan]], scenario: Scenario) -> Totals:
    plans = [plan for _, plan in networks]
    trips = [journeys(problem, plan) for problem, plan in networks]
    retailer_km = sum(plan.retailer_km for plan in plans)
    tour_km = sum(plan.tour_km for plan in plans)
    co2_kg = (scenario.retailer_co2 or 0) * retailer_km + (scenario.tour_co2 or 0) * tour_km
    return Totals(
        dcs=sum(len(plan.open_dcs) for plan in plans),
        tours=sum(len(plan.tours) for plan in plans),
        retailer_km=retailer_km,
        tour_km=tour_km,
        costs=Costs(*map(sum, zip(*(astuple(plan.costs) for plan in plans), strict=True))),
        co2_kg=None if scenario.retailer_co2 is None and scenario.tour_co2 is None else co2_kg,
        farthest_km=max(float(km.max(initial=0)) for _, _, km, _ in trips),
        over_limit=sum(int(np.count_nonzero(over)) for *_, over in trips),
    )
