"""The report's section on variants, borders and sweeps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....config.messages import listed
from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import Comparison, comparable, compare
from ...views.headline import bordered_cases, borders, limit_words
from ...views.notes import variant_changes
from ...views.sweeps import curves
from ...views.units import percent
from ...views.what_if import other_prices, variants
from ...views.wording import setting_name
from ..measures import side_by_side
from .cells import BLANK, Cells, Link, ReportTable, downwards, signed
from .sweeps import Sweep, sweep

#: Variants in one table, so that it fits on a printed page.
_ABREAST = 4


class Variant(NamedTuple):
    name: str | Link
    changes: str
    outcome: list[str]


@dataclass(frozen=True)
class WhatIf:
    variants: list[Variant]
    variant_tables: list[ReportTable]
    borders: str
    border_table: ReportTable | None
    sweeps: list[Sweep]


def what_if(views: Views, cells: Cells) -> WhatIf | None:
    results = views.results
    named = variants(results)
    columns = [(name, compare(comparable(own), results.scenario)) for name, own in named.items()]
    apart = compare(bordered_cases(results), results.scenario)
    both = [("Across borders", views.overall.plan), ("Regions apart", apart.plan)]
    section = WhatIf(
        variants=[
            Variant(
                _linked(name, cases, cells),
                variant_changes(results.scenario.variants[name], results),
                _outcome(cases, results.featured, cells),
            )
            for name, cases in named.items()
        ],
        variant_tables=[
            _beside_the_plan(columns[first : first + _ABREAST], views, cells)
            for first in range(0, len(columns), _ABREAST)
        ],
        borders=borders(results, views.units),
        border_table=downwards(side_by_side(both, views.units, change=True))
        if apart.plan and views.overall.plan
        else None,
        sweeps=[sweep(curve, views, cells) for curve in curves(results)],
    )
    return section if section.variants or section.borders or section.sweeps else None


def _beside_the_plan(
    others: list[tuple[str, Comparison]], views: Views, cells: Cells
) -> ReportTable:
    main = views.overall
    columns = [("Plan", main), *others]
    priced = [other_prices(each.cases, views.results) for _, each in columns]
    networks = [
        (name + "*" * bool(own), each.plan)
        for (name, each), own in zip(columns, priced, strict=True)
    ]
    table = downwards(side_by_side(networks, views.units))

    def regions(each: Comparison) -> list[str]:
        return [case.region for case in each.cases if each.plan]

    def against_the_plan(each: Comparison) -> str:
        if each is main or not (each.plan and main.plan) or regions(each) != regions(main):
            return BLANK
        return signed(each.plan.cost - main.plan.cost, views.units.amount_decimals)

    savings = [each.saving() for _, each in columns]
    rows = {
        f"{views.units.amount_label}, against the plan": [against_the_plan(c) for _, c in columns],
        "Result": [each.nearness for _, each in columns],
    }
    limits = [limit_words(each.cases, views.units) for _, each in columns]
    if set(limits) != {"none"}:
        rows["Round-trip limit"] = limits
    note = ""
    if any(priced):
        rows["Priced otherwise"] = [listed([*map(setting_name, keys)]) or BLANK for keys in priced]
        note = "* It counts costs or volumes its own way, so the totals are not like for like."
    if any(savings):
        rows["Saved on today"] = [percent(each.percent) if each else BLANK for each in savings]
    if any(len(regions(each)) not in (0, len(views.results.featured)) for _, each in columns):
        rows["Regions counted"] = [listed(regions(each)) or BLANK for _, each in columns]
    more = [[words, *row] for words, row in rows.items()]
    names = [_linked(name, columns[at][1].cases, cells) for at, (name, _) in enumerate(networks)]
    return replace(table, headings=["", *names], rows=[*table.rows, *more], note=note)


def _linked(name: str, cases: Sequence[RegionPlan], cells: Cells) -> str | Link:
    return next((cells.case(case, name, whole=True) for case in cases if case.plan), name)


def _outcome(cases: list[RegionPlan], main: Sequence[RegionPlan], cells: Cells) -> list[str]:
    """Name the DCs in which a variant differs from the plan, and say why it lacks any plan."""
    own = {case.region: case for case in main}
    pairs = [(case, own[case.region]) for case in cases if case.plan and own[case.region].plan]
    theirs, ours = ({dc for pair in pairs for dc in _dcs(pair[side])} for side in (0, 1))
    sentences = [
        f"{words}: {listed(sorted(cells.names[dc] for dc in dcs), 20, '; ')}."
        for words, dcs in (("DCs it adds", theirs - ours), ("DCs it drops", ours - theirs))
        if dcs
    ]
    if pairs and not sentences:
        sentences.append("It has the same DCs as the plan.")
    where = "No plan in {}. {}" if len(main) > 1 else "{1}"
    return sentences + [where.format(case.region, case.reason) for case in cases if case.reason]


def _dcs(case: RegionPlan) -> list[str]:
    return [case.site_ids[dc] for dc in case.plan.design.open_dcs] if case.plan else []
