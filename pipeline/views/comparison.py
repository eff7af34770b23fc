"""Today beside the plan, for one region or summed over several. Every total comes from here."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ...config.scenario import RULE_SETTINGS, Scenario
from ...optimize.analysis.today import Today
from ...optimize.model.activity import Activity
from ...optimize.model.arrays import Floats
from ...optimize.model.evaluation import Evaluation
from ...optimize.model.rule import Account
from ...optimize.rules import ACCOUNTS
from ...optimize.rules.round_trip import over_limit
from ..planning.results import RegionPlan
from ..planning.rules import is_set

Measure = Literal["km", "cost"]

#: With van routes, a wider gap tells of the bound's weakness, and nothing of the plan.
WIDEST_ROUTING_GAP_PERCENT = 10


@dataclass(frozen=True)
class Totals:
    """What one network amounts to in a period.

    Attributes:
        tours: How many tours, `routes` how many van routes a round, `truckloads` how many direct.
        retailer_km: None, like `tour_km`, where the trips are neither given nor priced.
        cost: The running cost: the cash of a period. The `objective` adds the `penalty`, and a
            period's share of the `one_off_cost`.
        unallocated: The part of the running cost that is in no retailer's cost to serve.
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
    retailer_km: float | None
    tour_km: float | None
    costs: dict[Account, float]
    objective: float
    cost: float
    penalty: float
    one_off_cost: float
    unallocated: float
    co2_kg: float | None
    farthest_km: float
    farthest_minutes: float | None
    over_limit: int
    overloaded: int
    demand: float
    mean_km: float | None
    mean_minutes: float | None

    @property
    def km(self) -> float | None:
        if self.retailer_km is None or self.tour_km is None:
            return None
        return self.retailer_km + self.tour_km

    @property
    def cost_per_unit(self) -> float | None:
        """The running cost of a unit of demand."""
        return self.cost / self.demand if self.demand else None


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
        """The saving in running cost, which `Units.amount` writes, or else in km.

        It is withheld where time was too short for a fair comparison, or the plan does less work.
        """
        is_unfair = any(case.is_rushed or case.leaves_work_undone for case in self.cases)
        if is_unfair or not (self.plan and self.today):
            return None
        if (today := getattr(self.today, measure)) is None:
            return None
        return Saving(
            today,
            total=today - getattr(self.plan, measure),
            in_place=today - getattr(self.best, measure) if self.best else None,
            by_tours=today - getattr(self.toured or self.today, measure),
        )

    @property
    def reassigned(self) -> int:
        """How many retailers the plan gives another server than they have today."""
        count = 0
        for case in self.cases:
            if case.plan and case.today:
                before, after = case.today.baseline.activity.server_of, case.plan.activity.server_of
                count += int(((before != after) & (before >= 0) & (after >= 0)).sum())
        return count

    @property
    def payback(self) -> Payback | None:
        if not (self.plan and self.today and self.plan.one_off_cost and self.saving()):
            return None
        one_off, running = self.plan.one_off_cost, self.plan.cost

        def periods(before: Totals | None) -> float | None:
            return one_off / (before.cost - running) if before and before.cost > running else None

        return Payback(one_off, self.today.cost - running, periods(self.today), periods(self.best))

    @property
    def best_keeps_rules(self) -> bool:
        """Whether `best` keeps the plan's rules, and was not allowed today's breaches."""
        return all(case.today and case.today.best_keeps_rules for case in self.cases)

    @property
    def is_given(self) -> bool:
        """Whether the plan is the user's own design."""
        return any(case.given for case in self.cases)

    @property
    def proven(self) -> bool:
        return bool(self.plan) and all(case.result.status == "optimal" for case in self.cases)

    @property
    def gap_percent(self) -> float | None:
        """The most that the plan can exceed the best possible, rounded up to a hundredth.

        None where there is no bound, or only one that is too weak to mean anything.
        """
        if self.proven:
            return 0.0
        bounds = [case.result.lower_bound for case in self.cases]
        bound = sum(value for value in bounds if value is not None)
        if self.plan is None or None in bounds or bound <= 0:
            return None
        # Zero is kept for proof, however small the gap.
        gap = max(math.ceil(10_000 * (self.plan.objective - bound) / bound), 1) / 100
        has_vans = any(case.rules.delivery == "routes" for case in self.cases)
        return None if has_vans and gap > WIDEST_ROUTING_GAP_PERCENT else gap

    @property
    def nearness(self) -> str:
        """How near the plan is to the best possible, for a table's cell."""
        if self.plan is None:
            failed = [case.result.status for case in self.cases if case.plan is None]
            return "impossible" if "infeasible" in failed else "not found"
        if self.is_given:
            return (
                "breaks rules" if any(c.plan and c.plan.violations for c in self.cases) else "given"
            )
        if self.proven:
            return "optimal"
        return "best found" if self.gap_percent is None else f"within {self.gap_percent:.2f}%"

    @property
    def changes(self) -> dict[str, int]:
        """How many DCs are `new`, `kept` and `closed`."""
        moves = [dc_changes(case.plan.activity) for case in self.cases if case.plan]
        return {kind: sum(len(move[kind]) for move in moves) for kind in ("new", "kept", "closed")}

    @property
    def unreached(self) -> int:
        """The sites that today's totals leave out for want of a route."""
        return sum(len(case.today.unreached) for case in self.cases if case.today)


def compare(cases: Sequence[RegionPlan], scenario: Scenario) -> Comparison:
    """Add up the plans of these cases, and today's network in the same regions."""

    def added(designs: list[Evaluation | None]) -> Totals | None:
        found = [design for design in designs if design]
        return _totals(found, cases, scenario) if found and len(found) == len(cases) else None

    def todays(network: Callable[[Today], Evaluation | None]) -> Totals | None:
        return added([network(case.today) for case in cases if case.today])

    return Comparison(
        cases=tuple(cases),
        plan=added([case.plan for case in cases]),
        today=todays(lambda today: today.baseline),
        best=todays(lambda today: today.best),
        toured=todays(lambda t: t.toured if t.model.network.supply == "tours" else None),
    )


def comparable(cases: Sequence[RegionPlan]) -> Sequence[RegionPlan]:
    """Keep the cases that one total can cover: those with a plan, and with a today if any has."""
    planned = [case for case in cases if case.plan]
    return [case for case in planned if case.today] or planned or cases


def dc_changes(activity: Activity) -> dict[str, list[int]]:
    """Sort the DCs of today and of a design into `new`, `kept` and `closed`."""
    return {
        "new": activity.new_dcs.tolist(),
        "kept": np.setdiff1d(activity.open_dcs, activity.new_dcs).tolist(),
        "closed": activity.closed_dcs.tolist(),
    }


def is_priced(case: RegionPlan) -> bool:
    """Whether the objective is anything but the total distance."""
    return case.rules.freight_factor != 1 or any(
        case.model.value(each.key).any() if each.by_site else is_set(case.rules, each.key)
        for each in RULE_SETTINGS
        if each.is_price
    )


def _totals(designs: list[Evaluation], cases: Sequence[RegionPlan], scenario: Scenario) -> Totals:
    activities = [design.activity for design in designs]

    def each(figure: str) -> Floats:
        return np.concatenate([getattr(activity.service, figure) for activity in activities])

    # A retailer counts in a mean by its demand, or by its trips where none has any.
    demand = np.concatenate([activity.delivered for activity in activities])
    weight = demand if demand.any() else np.concatenate([a.delivery_trips for a in activities])
    to_retailers = any(case.drives_to_retailers for case in cases)
    to_dcs = any(case.drives_to_dcs for case in cases)
    retailer_km = sum(activity.retailer_km for activity in activities) if to_retailers else None
    tour_km = sum(activity.tour_km for activity in activities) if to_dcs else None
    driving = (scenario.retailer_co2, retailer_km), (scenario.tour_co2, tour_km)
    co2_kg = [
        kg * km / scenario.km_per_unit for kg, km in driving if kg is not None and km is not None
    ]
    timed = all(activity.network.minutes is not None for activity in activities)
    return Totals(
        dcs=sum(len(activity.open_dcs) for activity in activities),
        tours=sum(len(activity.tours.circuits) for activity in activities),
        routes=sum(len(activity.vans.circuits) for activity in activities),
        truckloads=sum(float(activity.truckloads.sum()) for activity in activities) * to_dcs,
        retailer_km=retailer_km,
        tour_km=tour_km,
        costs={one: sum(design.costs.get(one, 0) for design in designs) for one in ACCOUNTS},
        objective=sum(design.objective for design in designs),
        cost=sum(design.running_cost for design in designs),
        penalty=sum(design.penalty for design in designs),
        one_off_cost=sum(design.one_off_cost for design in designs),
        unallocated=sum(float(design.cost_to_serve.unallocated.sum()) for design in designs),
        co2_kg=sum(co2_kg) if co2_kg else None,
        farthest_km=_greatest(each("km")),
        farthest_minutes=_greatest(each("minutes")) if timed else None,
        over_limit=sum(len(over_limit(design)) for design in designs),
        overloaded=sum(len(design.breaking("capacity")) for design in designs),
        demand=float(demand.sum()),
        mean_km=_mean(each("outward_km"), weight),
        mean_minutes=_mean(each("outward_minutes"), weight),
    )


def _greatest(values: Floats) -> float:
    """A van may reach a retailer that has no direct route; that has no round trip to count."""
    return float(values[np.isfinite(values)].max(initial=0))


def _mean(values: Floats, weight: Floats) -> float | None:
    known = np.isfinite(values) & (weight > 0)
    return float(np.average(values[known], weights=weight[known])) if known.any() else None
