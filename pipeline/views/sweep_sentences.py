"""What the headline says of the other cases of a sweep."""

from collections.abc import Iterator

import pandas as pd

from ...config.messages import counted, listed
from ..planning.results import RegionPlan, Results
from .comparison import Comparison
from .sweeps import move_table, step_name, swept
from .units import Units

_ORDINALS = ("first", "second", "third", "fourth", "fifth")


def swapped_cases(results: Results, units: Units) -> Iterator[str]:
    """Own up where the featured case is not the one asked for first, as that has no plan."""
    for case in results.featured:
        if case.plan is None:
            continue
        sweep = _sweep_of(case, results)
        where = f" in {case.region}" if len(results.featured) > 1 else ""
        limits = [limit * units.km_per_unit for limit in case.rules.max_round_trip]
        if limits and case.max_round_trip_km not in (None, limits[0]):
            first = [other for other in sweep if other.max_round_trip_km == limits[0]]
            yield (
                f"{_no_plan(first)} with the limit of {units.limit(limits[0])}{where}, so "
                f"this one keeps {units.limit(case.max_round_trip_km or 0)}."
            )
        dcs_today = len(case.model.network.current_dcs)
        as_today = [
            other
            for other in sweep
            if other.dcs == dcs_today and other.max_round_trip_km == case.max_round_trip_km
        ]
        if case.today and as_today and not case.dcs_chosen and case.dcs != dcs_today:
            yield (
                f"{_no_plan(as_today)} with today's {counted(dcs_today, 'DC')}{where}, "
                f"so this one has {case.dcs}."
            )


def cheaper_cases(overall: Comparison, results: Results, units: Units) -> str:
    """Name each region's cheapest case, where that is not the featured one."""
    found = []
    for case in overall.cases:
        sweep = _sweep_of(case, results)
        best, plan = min(((o, o.plan) for o in sweep if o.plan), key=lambda o: o[1].objective)
        cost = plan.running_cost
        gain = case.plan.running_cost - cost if case.plan else 0
        if gain > 0 and not units.is_negligible(gain):
            where = f"{case.region} with " if len(results.featured) > 1 else ""
            name = step_name(best, swept(sweep), results)
            found.append(f"{where}{name}, at {units.amount(cost)} ({units.amount(gain)} less)")
    if not found:
        return ""
    better = "shorter" if units.measure == "km" else "cheaper"
    cases = f"a {better} case" if len(found) == 1 else f"{better} cases"
    return f"The sweep holds {cases}: {listed(found, 5, '; ')}."


def gains_of_moves(results: Results, units: Units) -> str:
    """Say what the first moves gain, summed over the regions, beside the featured cases."""
    moves = move_table(results)
    if moves.empty:
        return ""
    lines = [_line_of(case, moves) for case in results.featured]
    clauses: list[str] = []
    for count, ordinal in enumerate(_ORDINALS, 1):
        gains = [float(line["gain"][count]) for line in lines if _follows_on(line, count)]
        if len(gains) == len(lines) and pd.notna(gains).all():
            gain = sum(gains)
            amount = "nothing" if units.is_negligible(gain) else units.amount(gain)
            clauses.append(
                f"the {ordinal} {amount}" if clauses else f"{ordinal} move gains {amount}"
            )
    each = "In each region, allow one move at a time: together, the" if len(lines) > 1 else "The"
    if not clauses:
        return ""
    return f"{_gain_of_closing(results, lines, units)}{each} {', '.join(clauses)}."


def _gain_of_closing(results: Results, lines: list[pd.DataFrame], units: Units) -> str:
    """Where DCs may close, the moves build on what that gains, and alone would not add up."""
    gain = 0.0
    for case, line in zip(results.featured, lines, strict=True):
        unmoved = line["running_cost"].get(0)
        if unmoved is None or pd.isna(unmoved) or not (case.today and case.today.best):
            return ""
        gain += case.today.best.running_cost - unmoved
    if gain < 0 or units.is_negligible(gain):
        return ""
    return f"Closing DCs and opening none gains {units.amount(gain)}. "


def _line_of(case: RegionPlan, moves: pd.DataFrame) -> pd.DataFrame:
    """The steps that differ from a case only in the number of moves, by that number."""
    alike = (moves["region"] == case.region) & (moves["variant"] == "")
    alike &= moves["max_round_trip_km"].fillna(0) == round(case.max_round_trip_km or 0, 6)
    if not case.dcs_chosen:
        alike &= moves["dcs"] == case.dcs
    return moves[alike].set_index("max_moved")


def _follows_on(line: pd.DataFrame, count: int) -> bool:
    """Whether a step's gain is that of one move, and not of several that the sweep skipped."""
    return count in line.index and (count == 1 or count - 1 in line.index)


def _sweep_of(case: RegionPlan, results: Results) -> list[RegionPlan]:
    """The cases under the same promise. A lesser one is cheaper, and that is no news."""
    own = case.region, case.variant, case.service_share
    return [o for o in results.plans if (o.region, o.variant, o.service_share) == own]


def _no_plan(cases: list[RegionPlan]) -> str:
    proven = all(case.result.status == "infeasible" for case in cases)
    return "No plan exists" if proven else "No plan was found"
