"""What more DCs cost and save, and what each step of service costs."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...optimize.model.evaluation import Evaluation
from ...optimize.rules.service_share import percentage
from ...optimize.rules.stock import Stock
from ..planning.results import RegionPlan, Results
from .units import Units, exact

#: The field of each account that has one of its own. All other cash is `other_cost`.
_PARTS = {
    "fixed": "fixed_cost",
    "stock": "stock_cost",
    "tours": "inbound_cost",
    "retailers": "outbound_cost",
}
COST_PARTS = (*_PARTS.values(), "other_cost")
_STEP_AMOUNTS = ("service_share", "served_within", "running_cost", "step_cost", "cost_per_point")


def costs_by_count(results: Results) -> pd.DataFrame:
    """Split the running cost of each number of DCs, where a region's sweep has several."""
    rows = []
    for featured in results.featured:
        cases = [] if featured.dcs_chosen else _alike(featured, results, but="dcs")
        plans = [(case.dcs, case.plan) for case in cases if case.plan]
        for dcs, plan in plans if len(plans) > 1 else ():
            total = {"running_cost": plan.running_cost}
            rows.append({"region": featured.region, "dcs": dcs, **_parts(plan), **total})
    return pd.DataFrame(rows, columns=["region", "dcs", *COST_PARTS, "running_cost"]).round(6)


def service_steps(results: Results) -> pd.DataFrame:
    """Give each promised share a row, with what it costs beyond the next lower one."""
    rows = []
    for featured in results.featured:
        cases = _alike(featured, results, but="service_share")
        before: tuple[float, float] | None = None
        for case in sorted(cases, key=lambda case: case.service_share or 0) if cases[1:] else ():
            row: dict[str, object] = {"region": case.region, "status": case.result.status}
            row["service_share"] = case.service_share
            if (reached := case.served_within(case.plan)) is not None and case.plan:
                cost = case.plan.running_cost
                row |= {"served_within": reached, "dcs": case.dcs, "running_cost": cost}
                if before:
                    step, points = cost - before[0], reached - before[1]
                    row |= {
                        "step_cost": step,
                        "cost_per_point": step / points if points > 0 else None,
                    }
                before = cost, reached
            rows.append(row)
    table = pd.DataFrame(
        rows, columns=["region", *_STEP_AMOUNTS[:2], "dcs", *_STEP_AMOUNTS[2:], "status"]
    )
    return table.astype({"dcs": "Int64", **dict.fromkeys(_STEP_AMOUNTS, "float64")}).round(6)


def service_sentences(results: Results, units: Units) -> Iterator[str]:
    """Say how much demand lies within the service limit, and own up to a promise not kept."""
    cases, scenario = [case for case in results.featured if case.plan], results.scenario
    if not cases or not (scenario.service_distance or scenario.service_minutes):
        return
    limits = [units.limit(km * units.km_per_unit) for km in [scenario.service_distance] if km]
    limits += [f"{exact(minutes)} minutes" for minutes in [scenario.service_minutes] if minutes]
    networks = [case.model.network for case in cases]
    weights = [each.weights[each.retailers].sum() or 1 for each in networks]

    def reached(designs: list[Evaluation | None]) -> str:
        shares = [case.served_within(one) or 0 for case, one in zip(cases, designs, strict=True)]
        return f"{percentage(float(np.average(shares, weights=weights)))}%"

    todays = [case.today.baseline if case.today else None for case in cases]
    what = "the demand lies" if any(each.demand.any() for each in networks) else "the trips are"
    yield (
        f"{reached([case.plan for case in cases])} of {what} within {' and '.join(limits)} of the "
        f"server{f', against {reached(todays)} today' if all(todays) else ''}."
    )
    for case in cases:
        if case.service_share is not None and case.service_share != scenario.service_share[0]:
            where = f" in {case.region}" if len(results.featured) > 1 else ""
            yield (
                f"The promise of {exact(scenario.service_share[0])}% got no plan{where}, so this "
                f"one keeps {exact(case.service_share)}%."
            )


def stock_sentence(results: Results) -> str:
    if any(case.model.get(Stock) for case in results.featured):
        return (
            "A site's safety stock grows with its demand, but more slowly, so more DCs hold more."
        )
    return (
        "Stock is left out. More DCs hold more safety stock, so with stock_cost fewer may be best."
    )


def _alike(case: RegionPlan, results: Results, *, but: str) -> list[RegionPlan]:
    """The cases of a sweep that differ from one in a single setting at most."""
    keys = {"region", "variant", "max_round_trip_km", "max_moved", "service_share", "dcs"} - {but}
    keys -= {"dcs"} if case.dcs_chosen else set()
    return [o for o in results.plans if all(getattr(o, key) == getattr(case, key) for key in keys)]


def _parts(plan: Evaluation) -> dict[str, float]:
    parts = defaultdict(float, dict.fromkeys(COST_PARTS, 0.0))
    for account, cost in plan.costs.items():
        if account.kind == "running":
            parts[_PARTS.get(account.name, "other_cost")] += cost
    return parts
