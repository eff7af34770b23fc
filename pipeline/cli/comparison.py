"""Today beside the plan, as tables on standard output."""

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from ..planning.results import RegionPlan
from ..views import Views
from ..views.comparison import Comparison, compare
from ..views.units import Units, exact, number, percent


def print_comparison(views: Views) -> None:
    """Print the featured plans beside today, then any other cases, then the answer in words."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not sys.stdout.isatty():
        console.width = 200  # A file or a pipe has no edge to wrap figures at.
    results, units = views.results, views.units
    columns = {case.region: compare([case], results.scenario) for case in results.featured}
    titles, comparisons = list(columns), list(columns.values())
    if len(views.overall.cases) > 1:
        titles, comparisons = [*titles, "Total"], [*comparisons, views.overall]
    # Beyond what fits side by side, the list of cases below has a row for each region.
    shown = slice(None) if len(titles) <= 7 else slice(-1, None)
    console.print(_before_and_after(titles[shown], comparisons[shown], units))
    if len(results.plans) > len(results.featured) or len(titles) > 7:
        console.print(_cases(results.plans, views))
    for sentence in views.headline:
        console.print(sentence, soft_wrap=True)


def _before_and_after(titles: list[str], comparisons: list[Comparison], units: Units) -> Table:
    table = _table("", titles)
    for section in (_today, _plan):
        cells = [section(comparison, units) for comparison in comparisons]
        for label in max(cells, key=len):
            table.add_row(label, *(column.get(label, "") for column in cells))
        table.add_section()
    return table


def _today(comparison: Comparison, units: Units) -> dict[str, str]:
    today, toured = comparison.today, comparison.toured
    if not (today and toured):
        return {}
    cells = {
        "Today: DCs": str(today.dcs),
        " retailers, km": number(today.retailer_km, units.km_decimals),
        " direct supply, km": number(today.tour_km, units.km_decimals),
        " (on tours, km)": number(toured.tour_km, units.km_decimals),
        " total, km": number(today.km, units.km_decimals),
        " farthest, km": number(today.farthest_km, units.trip_decimals),
        " over the limit": str(today.over_limit),
    }
    if units.measure == "cost":
        cells[units.in_currency(" cost")] = number(today.cost, units.cost_decimals)
    return cells


def _plan(comparison: Comparison, units: Units) -> dict[str, str]:
    plan = comparison.plan
    if plan is None:
        return {"Plan": _standing(comparison)}
    cells = {
        "Plan": _standing(comparison),
        " DCs": str(plan.dcs),
        " retailers, km": number(plan.retailer_km, units.km_decimals),
        " tours, km": number(plan.tour_km, units.km_decimals),
        " total, km": number(plan.km, units.km_decimals),
        " farthest, km": number(plan.farthest_km, units.trip_decimals),
        " over the limit": str(plan.over_limit),
    }
    if units.measure == "cost":
        cells[units.in_currency(" cost")] = number(plan.cost, units.cost_decimals)
    if saving := comparison.saving(units.measure):
        cells[" saved"] = percent(saving.percent)
    return cells


def _cases(cases: Sequence[RegionPlan], views: Views) -> Table:
    units = views.units
    table = _table("Case", ["DCs", "Limit, km", units.amount_label, "Saved", "Plan"])
    for case in cases:
        comparison = compare([case], views.results.scenario)
        saving = comparison.saving(units.measure)
        table.add_row(
            f"{case.region}: {case.variant}" if case.variant else case.region,
            "" if case.dcs is None else str(case.dcs),
            "" if case.max_round_trip_km is None else exact(case.max_round_trip_km),
            number(case.plan.objective, units.amount_decimals) if case.plan else "",
            percent(saving.percent if saving else None),
            _standing(comparison),
        )
    return table


def _standing(comparison: Comparison) -> str:
    if comparison.plan is None:
        proven = all(case.solution.status == "infeasible" for case in comparison.cases)
        return "impossible" if proven else "not found"
    if comparison.proven:
        return "optimal"
    gap = comparison.gap_percent
    return "feasible" if gap is None else f"gap {gap:.2f}%"


def _table(corner: str, titles: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 0, 0, 1))
    table.add_column(corner, overflow="fold")
    for title in titles:
        table.add_column(title, justify="right", overflow="fold")
    return table
