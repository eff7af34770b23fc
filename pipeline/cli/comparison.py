"""Today beside the plan, as tables on standard output."""

import sys
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from ..planning.cautions import FACTORS
from ..planning.results import RegionPlan
from ..views import Views
from ..views.comparison import Comparison, Totals, compare
from ..views.headline import limit_words
from ..views.sweep_sentences import cheaper_cases, gains_of_moves
from ..views.units import Units, number, percent
from ..views.what_if import other_prices

#: Beyond this many columns of regions, the list of cases has a row for each instead.
_MOST_ABREAST = 7
#: A file or a pipe has no edge to wrap figures at.
_UNBOUNDED_WIDTH = 200


def print_comparison(views: Views) -> None:
    """Print the featured plans beside today, then any other cases, then the answer in words."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not sys.stdout.isatty():
        console.width = _UNBOUNDED_WIDTH
    results = views.results
    columns = [(case.region, compare([case], results.scenario)) for case in results.featured]
    if len(views.overall.cases) > 1:
        columns.append(("Total", views.overall))
    too_many = len(columns) > _MOST_ABREAST
    console.print(_before_and_after(columns[-1:] if too_many else columns, views.units))
    if len(results.plans) > len(results.featured) or too_many:
        console.print(_cases(results.plans, views))
        units = views.units
        found = cheaper_cases(views.overall, results, units), gains_of_moves(results, units)
        for note in (*_price_notes(views), *filter(None, found if views.overall.plan else ())):
            console.print(note, soft_wrap=True)
    for paragraph in views.story.paragraphs:
        console.print(paragraph, soft_wrap=True)


def _before_and_after(columns: list[tuple[str, Comparison]], units: Units) -> Table:
    table = _table("", [title for title, _ in columns])
    for section in (_today, _best, _plan):
        cells = [section(comparison, units) for _, comparison in columns]
        for label in dict.fromkeys(label for own in sorted(cells, key=len)[::-1] for label in own):
            table.add_row(label, *(column.get(label, "") for column in cells))
        table.add_section()
    return table


def _today(comparison: Comparison, units: Units) -> dict[str, str]:
    if (today := comparison.today) is None:
        return {}
    cells = {"Today: DCs": str(today.dcs), **_network(today, comparison, units)}
    return cells | ({" over capacity": str(today.overloaded)} if today.overloaded else {})


def _best(comparison: Comparison, units: Units) -> dict[str, str]:
    if (best := comparison.best) is None:
        return {}
    unit = units.length if units.measure == "km" else units.currency or "cost"
    cells = {f"Today's DCs at best, {unit}": number(best.cost, units.amount_decimals)}
    return cells | {" keeps the rules": "yes" if comparison.best_keeps_rules else "no"}


def _plan(comparison: Comparison, units: Units) -> dict[str, str]:
    cells = {"Plan": comparison.nearness}
    if (limit := limit_words(comparison.cases, units)) != "none":
        cells[" limit"] = limit
    if (plan := comparison.plan) is None:
        return cells
    cells |= {" DCs": str(plan.dcs), **_network(plan, comparison, units)}
    if saving := comparison.saving():
        cells[" saved"] = percent(saving.percent)
        if saving.by_moving is not None:
            cells[" of that, by moving"] = percent(saving.share(saving.by_moving))
    return cells


def _network(totals: Totals, comparison: Comparison, units: Units) -> dict[str, str]:
    def length(km: float | None, decimals: int = units.km_decimals) -> str:
        return "" if km is None else number(units.distance(km), decimals)

    rules, unit = comparison.cases[0].rules, units.length
    cells = {" van routes": f"{totals.routes:,}"} if rules.delivery == "routes" else {}
    if rules.supply != "none":
        drivers = "vans" if rules.delivery == "routes" else "retailers"
        cells[f" {drivers}, {unit}"] = length(totals.retailer_km)
        cells[f" trucks, {unit}"] = length(totals.tour_km)
    cells[f" total, {unit}"] = length(totals.km)
    if rules.delivery == "direct" and units.has_round_trips:
        cells[f" farthest, {unit}"] = length(totals.farthest_km, units.trip_decimals)
    if limit_words(comparison.cases, units) != "none":
        cells[" over the limit"] = str(totals.over_limit)
    if units.measure == "cost":
        cells[units.running(" cost")] = number(totals.cost, units.cost_decimals)
    if totals.penalty:
        cells[" penalty, not cash"] = number(totals.penalty, units.cost_decimals)
    return {label: cell for label, cell in cells.items() if cell}


def _cases(cases: Sequence[RegionPlan], views: Views) -> Table:
    units, results = views.units, views.results
    moves = ["Moves"] if any(case.max_moved is not None for case in cases) else []
    promise = ["Service"] if any(case.service_share is not None for case in cases) else []
    table = _table("Case", ["DCs", *moves, *promise, "Limit", units.amount_label, "Saved", "Plan"])
    for case in cases:
        comparison = compare([case], results.scenario)
        saving = comparison.saving()
        name = f"{case.region}: {case.variant}" if case.variant else case.region
        table.add_row(
            name + (" *" if other_prices([case], results) else ""),
            "" if case.dcs is None else str(case.dcs),
            *("any" if case.max_moved is None else str(case.max_moved) for _ in moves),
            *(f"{case.service_share or 0:g}%" for _ in promise),
            limit_words([case], units),
            number(case.plan.running_cost, units.amount_decimals) if case.plan else "",
            percent(saving.percent if saving else None),
            comparison.nearness,
        )
    return table


def _price_notes(views: Views) -> list[str]:
    """Say which variants' totals cannot be set against the plan's."""
    results = views.results
    differing = {case.variant: other_prices([case], results) for case in results.plans}
    scaled = [variant for variant, keys in differing.items() if keys and {*keys} <= FACTORS]
    scaled = scaled if len(scaled) > 1 else []
    return ["* Scaled demand or prices: the total and today follow from them."] * bool(scaled) + [
        f"* {variant} has its own {', '.join(keys)}: its total and its today follow from that."
        for variant, keys in differing.items()
        if keys and variant not in scaled
    ]


def _table(corner: str, titles: list[str]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, padding=(0, 0, 0, 1))
    table.add_column(corner, overflow="fold")
    for title in titles:
        table.add_column(title, justify="right", overflow="fold")
    return table
