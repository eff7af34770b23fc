"""The table with a row for each case."""

from collections.abc import Sequence

import pandas as pd

from ...config.scenario import Scenario
from ...optimize.rules import ACCOUNTS
from ..planning.results import RegionPlan
from .comparison import Comparison, Totals, compare

_TEXT = ("region", "variant", "status", "reason", "supply", "delivery")
_FLAGS = ("featured", "interrupted")
_COUNTS = (
    *("dcs", "retailers", "tours", "over_limit", "dcs_new", "dcs_kept", "dcs_closed"),
    *("current_dcs", "current_over_limit", "current_unreached"),
    *("max_moved", "routes", "current_routes", "current_overloaded"),
)
_MEANS = ("mean_km", "mean_minutes", "cost_per_unit", "farthest_minutes", "routes", "truckloads")
_COST_PARTS = [f"cost_{account.name}" for account in ACCOUNTS]
_CASH = ("running_cost", "penalty", "unallocated_cost")

COLUMNS = (
    *("region", "variant", "dcs", "max_round_trip_km", "featured", "status"),
    *("objective", "lower_bound", "gap_percent", "retailer_km", "tour_km", "total_km"),
    *("retailers", "tours", "farthest_km", "over_limit", "dcs_new", "dcs_kept", "dcs_closed"),
    *("current_dcs", "current_retailer_km", "current_direct_km", "current_tour_km"),
    *("current_total_km", "current_farthest_km", "current_over_limit", "current_unreached"),
    *("saved_km", "saved_km_percent", "saved_km_by_tours", "saved_km_by_relocation"),
    *("current_cost", "saved_cost", "saved_cost_percent"),
    *("saved_cost_by_tours", "saved_cost_by_relocation"),
    *_COST_PARTS,
    *(f"current_{part}" for part in _COST_PARTS),
    *("co2_kg", "current_co2_kg", "seconds", "interrupted", "reason"),
    *("max_moved", "supply", "delivery", *_MEANS, *(f"current_{name}" for name in _MEANS)),
    *("current_overloaded", "optimised_cost", "optimised_total_km", "optimised_keeps_rules"),
    *("saved_cost_in_place", "saved_cost_by_moving", "saved_km_in_place", "saved_km_by_moving"),
    *("one_off_cost", "payback_periods", "payback_periods_by_moving"),
    *(*_CASH, *(f"current_{name}" for name in _CASH), "optimised_running_cost"),
    *("service_share", "served_within"),
)


def summarise(cases: Sequence[RegionPlan], scenario: Scenario) -> pd.DataFrame:
    """Set each case beside today. The columns never vary: what a case lacks is missing."""
    rows = [_settings(case) | figures(compare([case], scenario)) for case in cases]
    types = (
        dict.fromkeys(COLUMNS, "float64")
        | dict.fromkeys(_TEXT, "str")
        | dict.fromkeys(_FLAGS, "bool")
        | dict.fromkeys(_COUNTS, "Int64")
        | {"optimised_keeps_rules": "boolean"}
    )
    return pd.DataFrame(rows, columns=list(COLUMNS)).astype(types).round(6)


def _settings(case: RegionPlan) -> dict[str, object]:
    return {
        "region": case.region,
        "variant": case.variant or "",
        "dcs": case.dcs,
        "max_round_trip_km": case.max_round_trip_km,
        "max_moved": case.max_moved,
        "service_share": case.service_share,
        "served_within": case.served_within(case.plan),
        "supply": case.rules.supply,
        "delivery": case.rules.delivery,
        "featured": case.featured,
        "status": case.result.status,
        "lower_bound": case.result.lower_bound,
        "seconds": case.result.seconds,
        "interrupted": case.result.interrupted,
        "reason": case.reason or "",
    }


def figures(comparison: Comparison) -> dict[str, object]:
    """The columns that can also be given for several regions together."""
    row: dict[str, object] = {
        "gap_percent": comparison.gap_percent,
        "retailers": sum(len(case.model.network.retailers) for case in comparison.cases),
    }
    if plan := comparison.plan:
        row |= _network(plan, "")
        row |= {"objective": plan.objective, "tour_km": plan.tour_km, "tours": plan.tours}
        row["one_off_cost"] = plan.one_off_cost
        row |= {f"dcs_{kind}": count for kind, count in comparison.changes.items()}
    if comparison.today:
        todays = [case.today for case in comparison.cases if case.today]
        if comparison.today.tour_km is not None:
            row["current_direct_km"] = sum(today.direct.activity.tour_km for today in todays)
            row["current_tour_km"] = sum(today.toured.activity.tour_km for today in todays)
        row |= _network(comparison.today, "current_") | {
            "current_overloaded": comparison.today.overloaded,
            "current_cost": comparison.today.objective,
            "current_unreached": comparison.unreached,
        }
    if best := comparison.best:
        row |= {
            "optimised_cost": best.objective,
            "optimised_running_cost": best.cost,
            "optimised_total_km": best.km,
        }
        row["optimised_keeps_rules"] = comparison.best_keeps_rules
    if payback := comparison.payback:
        row["payback_periods"] = payback.periods
        row["payback_periods_by_moving"] = payback.periods_on_best
    for measure in ("km", "cost"):
        if saving := comparison.saving(measure):
            row |= {
                f"saved_{measure}": saving.total,
                f"saved_{measure}_percent": saving.percent,
                f"saved_{measure}_in_place": saving.in_place,
                f"saved_{measure}_by_moving": saving.by_moving,
            }
            if comparison.toured:
                row[f"saved_{measure}_by_tours"] = saving.by_tours
                row[f"saved_{measure}_by_relocation"] = saving.by_relocation
    return row


def _network(totals: Totals, prefix: str) -> dict[str, object]:
    values = {
        "dcs": totals.dcs,
        "retailer_km": totals.retailer_km,
        "total_km": totals.km,
        "farthest_km": totals.farthest_km,
        "over_limit": totals.over_limit,
        "co2_kg": totals.co2_kg,
        "running_cost": totals.cost,
        "penalty": totals.penalty,
        "unallocated_cost": totals.unallocated,
        **{name: getattr(totals, name) for name in _MEANS},
        "routes": totals.routes or None,
        "truckloads": totals.truckloads or None,
    } | {f"cost_{account.name}": cost for account, cost in totals.costs.items()}
    return {prefix + name: value for name, value in values.items()}
