"""A sweep in the report: what it found, its curve, and its cases one by one."""

from typing import NamedTuple

from ....config.messages import counted
from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import compare
from ...views.headline import limit_words
from ...views.sweeps import Axis, Curve, first_that_works, step_name, swept
from ...views.units import Units, exact, percent
from .cells import BLANK, Cells, Link, ReportTable
from .charts import Chart, Step, trade_off


class Sweep(NamedTuple):
    """`reasons` names each case that has no plan and is not featured, and says why."""

    title: str
    findings: list[str]
    chart: Chart | None
    table: ReportTable
    reasons: list[tuple[str, str]]


def sweep(curve: Curve, views: Views, cells: Cells) -> Sweep:
    units = views.units
    axis = {
        "dcs": "Number of DCs",
        "max_moved": "DCs that may move",
        "max_round_trip_km": f"Round-trip limit ({units.length})",
        "service_share": "Service promise (%)",
    }[curve.axis]
    by_limit = curve.axis == "max_round_trip_km"
    cases = [case for line in curve.lines.values() for case in line]
    firsts = {name: first_that_works(line, curve.axis) for name, line in curve.lines.items()}
    marked = [first[0] for name, first in firsts.items() if first and not curve.lines[name][0].plan]

    def step(case: RegionPlan) -> Step:
        place = getattr(case, curve.axis) or 0
        link = cells.case(case, "")
        return Step(
            x=round(units.distance(place), 4) if by_limit else place,
            y=case.plan.running_cost if case.plan else None,
            status=case.result.status,
            featured=case.featured,
            mark=("tightest" if by_limit else "fewest") if any(case is m for m in marked) else "",
            link=link if isinstance(link, Link) else None,
        )

    today = next(case.today for case in cases if case.featured)
    place = [curve.region] if len(views.results.featured) > 1 else []
    return Sweep(
        title=" · ".join([*place, *([curve.variant] if curve.variant else []), axis]),
        findings=[
            _finding(name if len(firsts) > 1 else "", curve.lines[name], first, curve.axis, units)
            for name, first in firsts.items()
        ],
        chart=trade_off(
            {name: [step(case) for case in line] for name, line in curve.lines.items()},
            today=today.baseline.running_cost if today else None,
            titles=(axis, units.amount_label),
        ),
        table=_steps(cases, views, cells),
        reasons=[
            (step_name(case, swept(cases), views.results), case.reason)
            for case in cases
            if case.reason and not case.featured
        ],
    )


def _finding(
    name: str,
    line: list[RegionPlan],
    first: tuple[RegionPlan, bool] | None,
    axis: Axis,
    units: Units,
) -> str:
    opening = f"With {name}, the" if name else "The"
    if first is None:
        return f"{opening} sweep found no plan."
    case, proven = first
    if axis == "max_round_trip_km":
        limit = units.limit(case.max_round_trip_km or 0)
        return f"{opening} tightest of these limits with a plan: {limit}."
    if axis == "service_share":
        share = max(each.service_share or 0 for each in line if each.plan)
        return f"{opening} greatest of these promises with a plan: {exact(share)}%."
    plans = [(at, each.plan) for at, each in enumerate(line) if each.plan]
    _, cost, best = min((plan.objective, plan.running_cost, at) for at, plan in plans)
    noun, among = "DC" if axis == "dcs" else "move", "" if proven else " among those solved"
    return (
        f"{opening} fewest {noun}s that work{among}: {getattr(case, axis)}. "
        f"Best of the sweep: {counted(getattr(line[best], axis) or 0, noun)}, {units.amount(cost)}."
    )


def _steps(cases: list[RegionPlan], views: Views, cells: Cells) -> ReportTable:
    units, rows = views.units, []
    for case in cases:
        each = compare([case], views.results.scenario)
        plan, saving = each.plan, each.saving()
        rows.append(
            {
                "DCs": None if case.dcs is None else f"{case.dcs:,}",
                "Moves": None if case.max_moved is None else f"{case.max_moved:,}",
                "Promise": None if case.service_share is None else f"{exact(case.service_share)}%",
                "Limit": limit_words([case], units),
                units.amount_label: plan and cells.amount(plan.cost),
                "Saved": saving and percent(saving.percent),
                f"Longest trip ({units.length})": None
                if plan is None or plan.routes or not units.has_round_trips
                else cells.trip(plan.farthest_km),
                "Result": each.nearness,
            }
        )
    headings = [words for words in rows[0] if any(row[words] for row in rows)]
    if all(row["Limit"] == "none" for row in rows):
        headings.remove("Limit")
    featured = [at for at, case in enumerate(cases) if case.featured]
    texts = [[row[words] or BLANK for words in headings] for row in rows]
    figures = [
        [cells.case(case, str(first)), *rest]
        for case, (first, *rest) in zip(cases, texts, strict=True)
    ]
    return ReportTable(headings, figures, text_columns=0, strong=featured)
