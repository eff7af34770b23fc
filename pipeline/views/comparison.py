"""Today beside the plan, for one region or summed over several. Every total comes from here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...config.scenario import Scenario
from ...optimize.arrays import Floats
from ...optimize.plan import Costs, Plan, service_of, site_loads
from ...optimize.problem import Problem
from ...optimize.tables import Service
from ...optimize.today import Today
from ..planning.results import RegionPlan

Measure = Literal["km", "cost"]

#: With van routes, a wider gap tells of the bound's weakness, and nothing of the plan.
WIDEST_ROUTING_GAP_PERCENT = 10


@dataclass(frozen=True)
class Totals:
    """What one network amounts to in a period.

    Attributes:
        tours: How many tours, `routes` how many van routes a round, `truckloads` how many direct.
        co2_kg: None without the scenario's factors.
        over_limit: How many retailers lie beyond their limit, in km or in minutes.
        overloaded: How many sites serve more than their capacity.
        demand: What the retailers take; 0 where the table gives none.
        mean_km: From server to retailer, one way, weighted by demand, or by trips without any.
        mean_minutes: The same in time; None, like `farthest_minutes`, where minutes are unknown.
    """

    dcs: int
    tours: int
    routes: int
    truckloads: float
    retailer_km: float
    tour_km: float
    costs: Costs
    co2_kg: float | None
    farthest_km: float
    farthest_minutes: float | None
    over_limit: int
    overloaded: int
    demand: float
    mean_km: float | None
    mean_minutes: float | None

    @property
    def km(self) -> float:
        return self.retailer_km + self.tour_km

    @property
    def cost(self) -> float:
        return self.costs.total

    @property
    def running_cost(self) -> float:
        """The cost without the period's share of opening and closing DCs."""
        return self.cost - self.costs.opening - self.costs.closing

    @property
    def cost_per_unit(self) -> float | None:
        """The running cost of a unit of demand."""
        return self.running_cost / self.demand if self.demand else None


@dataclass(frozen=True)
class Saving:
    """What the plan saves on `today`, split in two ways.

    Attributes:
        in_place: What today's DCs would save at their best; None if that is unknown.
        by_tours: What the paper's nearest-neighbour tours alone would save.
    """

    today: float
    total: float
    in_place: float | None
    by_tours: float

    @property
    def by_moving(self) -> float | None:
        """The gain of moving DCs: the step from today's DCs at their best to the plan."""
        return None if self.in_place is None else self.total - self.in_place

    @property
    def by_relocation(self) -> float:
        return self.total - self.by_tours

    @property
    def percent(self) -> float | None:
        return self.share(self.total)

    def share(self, amount: float) -> float | None:
        """Express an amount in percent of today's."""
        return 100 * amount / self.today if self.today > 0 else None


class Payback(NamedTuple):
    """How many periods the lower running costs take to repay opening and closing; None is never.

    `periods` counts the whole saving on today. `periods_on_best` counts only the gain of moving,
    which is all that the one-off costs buy.
    """

    one_off: float
    running_saving: float
    periods: float | None
    periods_on_best: float | None


@dataclass(frozen=True)
class Comparison:
    """The totals of some cases. A network is None unless every one of the cases has it.

    Attributes:
        today: As it is.
        best: Today's DCs at their best.
        toured: Today's DCs on nearest-neighbour tours, where the plan uses tours.
    """

    cases: tuple[RegionPlan, ...]
    plan: Totals | None
    today: Totals | None
    best: Totals | None
    toured: Totals | None

    @property
    def steps(self) -> dict[str, Totals]:
        """The networks from today to the plan, by title."""
        steps = {"Today": self.today, "Today's DCs at their best": self.best, "Plan": self.plan}
        return {title: totals for title, totals in steps.items() if totals}

    def saving(self, measure: Measure = "cost") -> Saving | None:
        """The saving in the objective, which `Units.amount` writes, or else in km."""
        if not (self.plan and self.today):
            return None
        today = getattr(self.today, measure)
        return Saving(
            today,
            total=today - getattr(self.plan, measure),
            in_place=today - getattr(self.best, measure) if self.best else None,
            by_tours=today - getattr(self.toured or self.today, measure),
        )

    @property
    def one_off_cost(self) -> float:
        """All that the plan pays to open and close DCs. Its total holds one period's share."""
        return sum(
            (case.plan.costs.opening + case.plan.costs.closing) * case.rules.horizon
            for case in self.cases
            if case.plan
        )

    @property
    def reassigned(self) -> int:
        """How many retailers the plan gives another server than they have today."""
        return sum(
            case.plan.served_by[retailer] != server
            for case in self.cases
            if case.plan and case.today
            for retailer, server in case.today.actual.served_by.items()
            if retailer in case.plan.served_by
        )

    @property
    def payback(self) -> Payback | None:
        if not (self.plan and self.today and self.one_off_cost):
            return None
        one_off, running = self.one_off_cost, self.plan.running_cost

        def periods(before: Totals | None) -> float | None:
            return one_off / (before.cost - running) if before and before.cost > running else None

        return Payback(one_off, self.today.cost - running, periods(self.today), periods(self.best))

    @property
    def best_keeps_rules(self) -> bool:
        """Whether `best` keeps the plan's rules, and was not allowed today's breaches."""
        return all(case.today and case.today.best_keeps_rules for case in self.cases)

    @property
    def proven(self) -> bool:
        return bool(self.plan) and all(case.solution.status == "optimal" for case in self.cases)

    @property
    def gap_percent(self) -> float | None:
        """The most that the plan can exceed the best possible, rounded up to a hundredth.

        None where there is no bound, or only one that is too weak to mean anything.
        """
        if self.proven:
            return 0.0
        bounds = [case.solution.lower_bound for case in self.cases]
        bound = sum(value for value in bounds if value is not None)
        if self.plan is None or None in bounds or bound <= 0:
            return None
        # Zero is kept for proof, however small the gap.
        gap = max(math.ceil(10_000 * (self.plan.cost - bound) / bound), 1) / 100
        has_vans = any(case.problem.delivery == "routes" for case in self.cases)
        return None if has_vans and gap > WIDEST_ROUTING_GAP_PERCENT else gap

    @property
    def nearness(self) -> str:
        """How near the plan is to the best possible, for a table's cell."""
        if self.plan is None:
            failed = [case.solution.status for case in self.cases if case.plan is None]
            return "impossible" if "infeasible" in failed else "not found"
        if self.proven:
            return "optimal"
        return "best found" if self.gap_percent is None else f"within {self.gap_percent:.2f}%"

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

    def added(networks: list[tuple[Problem, Plan | None]]) -> Totals | None:
        found = [(problem, plan) for problem, plan in networks if plan]
        return _totals(found, scenario) if found and len(found) == len(cases) else None

    def todays(network: Callable[[Today], Plan | None]) -> Totals | None:
        return added([(case.today.problem, network(case.today)) for case in cases if case.today])

    return Comparison(
        cases=tuple(cases),
        plan=added([(case.problem, case.plan) for case in cases]),
        today=todays(lambda today: today.actual),
        best=todays(lambda today: today.best),
        toured=todays(lambda today: today.toured if today.problem.supply == "tours" else None),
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


def is_priced(case: RegionPlan) -> bool:
    """Whether the objective is anything but the total distance."""
    rules, problem = case.rules, case.problem
    prices = (
        *(rules.open_cost, rules.close_cost, rules.over_limit_rate),
        *(rules.outbound_rate, rules.inbound_rate, rules.truck_cost, rules.van_cost),
        *(rules.retailer_hour_rate, rules.tour_hour_rate),
        *(problem.fixed_cost.any(), problem.handling_cost.any()),
    )
    return (rules.retailer_rate, rules.tour_rate) != (1, 1) or any(prices)


def weights(services: Sequence[Service]) -> Floats:
    """What each retailer counts for in a mean: its demand, or its trips where none has any."""
    demand = np.concatenate([each.problem.demand[each.destinations] for each in services])
    if demand.any():
        return demand
    return np.concatenate([each.problem.trips[each.destinations] for each in services])


def _totals(networks: list[tuple[Problem, Plan]], scenario: Scenario) -> Totals:
    plans = [plan for _, plan in networks]
    services = [service_of(problem, plan) for problem, plan in networks]
    weight = weights(services)

    def each(figure: str) -> Floats:
        return np.concatenate([getattr(service, figure) for service in services])

    retailer_km = sum(plan.retailer_km for plan in plans)
    tour_km = sum(plan.tour_km for plan in plans)
    factors = scenario.retailer_co2, scenario.tour_co2
    co2_kg = ((factors[0] or 0) * retailer_km + (factors[1] or 0) * tour_km) / scenario.km_per_unit
    timed = all(problem.minutes is not None for problem, _ in networks)
    return Totals(
        dcs=sum(len(plan.open_dcs) for plan in plans),
        tours=sum(len(plan.tours) for plan in plans),
        routes=sum(len(plan.routes) for plan in plans),
        truckloads=sum(lane.truckloads for plan in plans for lane in plan.supply),
        retailer_km=retailer_km,
        tour_km=tour_km,
        costs=Costs(*map(sum, zip(*(astuple(plan.costs) for plan in plans), strict=True))),
        co2_kg=None if factors == (None, None) else co2_kg,
        farthest_km=_greatest(each("km")),
        farthest_minutes=_greatest(each("minutes")) if timed else None,
        over_limit=int(each("beyond_limit").sum()),
        overloaded=sum(
            int((site_loads(problem, plan) > problem.capacity + problem.load_slack).sum())
            for problem, plan in networks
        ),
        demand=sum(float(s.problem.demand[s.destinations].sum()) for s in services),
        mean_km=_mean(each("outward_km"), weight),
        mean_minutes=_mean(each("outward_minutes"), weight),
    )


def _greatest(values: Floats) -> float:
    """A van may reach a retailer that has no direct route; that has no round trip to count."""
    return float(values[np.isfinite(values)].max(initial=0))


def _mean(values: Floats, weight: Floats) -> float | None:
    known = np.isfinite(values) & (weight > 0)
    return float(np.average(values[known], weights=weight[known])) if known.any() else None
