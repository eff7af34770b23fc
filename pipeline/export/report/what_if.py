"""The report's section on variants, borders and sweeps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ....config.messages import counted, listed
from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import Comparison, comparable, compare
from ...views.headline import bordered_cases, borders
from ...views.labels import STATUSES
from ...views.notes import variant_changes
from ...views.units import exact, percent
from ...views.what_if import Curve, curves, first_that_works, variants
from .cells import BLANK, Cells, Table, nearness, signed
from .charts import Chart, Step, trade_off

#: Variants in one table, so that it fits on a printed page.
_ABREAST = 4


class Variant(NamedTuple):
    name: str
    changes: str
    outcome: list[str]


class Sweep(NamedTuple):
    title: str
    findings: list[str]
    chart: Chart | None
    table: Table


@dataclass(frozen=True)
class WhatIf:
    variants: list[Variant]
    variant_tables: list[Table]
    borders: str
    border_table: Table | None
    sweeps: list[Sweep]


def what_if(views: Views, cells: Cells) -> WhatIf | None:
    results = views.results
    named = variants(results)
    columns = [(name, compare(comparable(own), results.scenario)) for name, own in named.items()]
    apart = compare(bordered_cases(results), results.scenario)
    section = WhatIf(
        variants=[
            Variant(
                name,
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
        border_table=cells.side_by_side(
            [("Across borders", views.overall.plan), ("Regions apart", apart.plan)], change=True
        )
        if apart.plan and views.overall.plan
        else None,
        sweeps=[_sweep(curve, views, cells) for curve in curves(results)],
    )
    return section if section.variants or section.borders or section.sweeps else None


def _beside_the_plan(others: list[tuple[str, Comparison]], views: Views, cells: Cells) -> Table:
    main = views.overall
    columns = [("Plan", main), *others]
    table = cells.side_by_side([(name, each.plan) for name, each in columns])

    def regions(each: Comparison) -> list[str]:
        return [case.region for case in each.cases if each.plan]

    def against_the_plan(each: Comparison) -> str:
        if each is main or not (each.plan and main.plan) or regions(each) != regions(main):
            return BLANK
        return signed(each.plan.cost - main.plan.cost, views.units.amount_decimals)

    savings = [each.saving(views.units.measure) for _, each in columns]
    rows = {
        f"{views.units.amount_label}, against the plan": [against_the_plan(c) for _, c in columns],
        "Nearness to best": [nearness(each) if each.plan else "no plan" for _, each in columns],
    }
    if any(savings):
        rows["Saved on today"] = [percent(each.percent) if each else BLANK for each in savings]
    if any(len(regions(each)) not in (0, len(views.results.featured)) for _, each in columns):
        rows["Regions counted"] = [listed(regions(each)) or BLANK for _, each in columns]
    return replace(table, rows=[*table.rows, *([words, *row] for words, row in rows.items())])


def _outcome(cases: list[RegionPlan], main: Sequence[RegionPlan], cells: Cells) -> list[str]:
    """Name the DCs in which a variant differs from the plan, and say why it lacks any plan."""
    own = {case.region: case for case in main}
    pairs = [(case, own[case.region]) for case in cases if case.plan and own[case.region].plan]
    theirs, ours = ({dc for pair in pairs for dc in _dcs(pair[side])} for side in (0, 1))
    sentences = [
        f"{words}: {listed(sorted(cells.sites[dc].name for dc in dcs), 20)}."
        for words, dcs in (("DCs it adds", theirs - ours), ("DCs it drops", ours - theirs))
        if dcs
    ]
    if pairs and not sentences:
        sentences.append("It has the same DCs as the plan.")
    where = "No plan in {}. {}" if len(main) > 1 else "{1}"
    return sentences + [where.format(case.region, case.reason) for case in cases if case.reason]


def _dcs(case: RegionPlan) -> list[str]:
    return [case.site_ids[dc] for dc in case.plan.open_dcs] if case.plan else []


def _sweep(curve: Curve, views: Views, cells: Cells) -> Sweep:
    by_dcs = curve.axis == "dcs"
    axis = "Number of DCs" if by_dcs else "Round-trip limit (km)"
    cases = [case for line in curve.lines.values() for case in line]
    firsts = {name: first_that_works(line, curve.axis) for name, line in curve.lines.items()}
    marked = [first[0] for first in firsts.values() if first]

    def step(case: RegionPlan) -> Step:
        return Step(
            x=getattr(case, curve.axis) or 0,
            y=case.plan.objective if case.plan else None,
            status=case.solution.status,
            featured=case.featured,
            mark=("fewest" if by_dcs else "tightest") if any(case is m for m in marked) else "",
        )

    today = next(case.today for case in cases if case.featured)
    place = [curve.region] if len(views.results.featured) > 1 else []
    return Sweep(
        title=" · ".join([*place, *([curve.variant] if curve.variant else []), axis]),
        findings=[
            _finding(name if len(firsts) > 1 else "", curve.lines[name], first, curve, cells)
            for name, first in firsts.items()
        ],
        chart=trade_off(
            {name: [step(case) for case in line] for name, line in curve.lines.items()},
            today=today.direct.objective if today else None,
            titles=(axis, views.units.amount_label),
        ),
        table=_steps(cases, views, cells),
    )


def _finding(
    name: str,
    line: list[RegionPlan],
    first: tuple[RegionPlan, bool] | None,
    curve: Curve,
    cells: Cells,
) -> str:
    opening = f"With the {name}, the" if name else "The"
    if first is None:
        return f"{opening} sweep found no plan."
    case, proven = first
    cost, best = min((each.plan.objective, at) for at, each in enumerate(line) if each.plan)
    if curve.axis == "dcs":
        among = "" if proven else " among those solved"
        return (
            f"{opening} fewest DCs that work{among}: {case.dcs}. "
            f"Best of the sweep: {counted(line[best].dcs or 0, 'DC')}, {cells.units.amount(cost)}."
        )
    return (
        f"{opening} tightest of these limits with a plan: {exact(case.max_round_trip_km or 0)} km."
    )


def _steps(cases: list[RegionPlan], views: Views, cells: Cells) -> Table:
    rows = []
    for case in cases:
        each = compare([case], views.results.scenario)
        plan, saving, limit = each.plan, each.saving(views.units.measure), case.max_round_trip_km
        rows.append(
            [
                BLANK if case.dcs is None else case.dcs,
                BLANK if limit is None else exact(limit),
                cells.amount(plan.cost) if plan else BLANK,
                percent(saving.percent) if saving else BLANK,
                cells.trip(plan.farthest_km) if plan else BLANK,
                nearness(each) if plan else STATUSES[case.solution.status].lower(),
            ]
        )
    headings = [
        "DCs",
        "Limit (km)",
        views.units.amount_label,
        "Saved",
        "Longest trip (km)",
        "Result",
    ]
    featured = [at for at, case in enumerate(cases) if case.featured]
    return Table(headings, rows, text_columns=0, strong=featured)
