"""The top of the report: the answer, what to do about each DC, and the regions together."""

from dataclasses import dataclass
from typing import NamedTuple

from ....config.messages import counted
from ...views import Views
from ...views.comparison import Comparison, Totals, compare, dc_changes
from ...views.labels import STATUSES
from ...views.units import Units, percent
from .cells import BLANK, Cells, Site, Table, nearness


class Tile(NamedTuple):
    figure: str
    words: str
    detail: str = ""
    tone: str = "plain"


class Bar(NamedTuple):
    """A network's total, with each part as a percentage of the longest bar."""

    name: str
    total: str
    parts: list[tuple[str, float]]


@dataclass(frozen=True)
class Overview:
    scope: str
    tiles: list[Tile]
    sentences: tuple[str, ...]
    reasons: list[tuple[str, str]]
    bars: list[Bar]
    decisions: list[tuple[str, dict[str, list[Site]]]]
    totals: Table | None
    by_region: Table | None


def overview(views: Views, cells: Cells) -> Overview:
    cases, overall = views.results.featured, views.overall
    several = len(cases) > 1
    roles = views.plan.sites["role"].tolist()
    scope = [
        counted(roles.count("retailer"), "retailer"),
        counted(roles.count("facility"), "facility", "facilities"),
        *([counted(len(cases), "region")] if several else []),
    ]
    decisions = [
        (
            case.region,
            {
                kind: sorted((cells.sites[case.site_ids[site]] for site in sites), key=_by_name)
                for kind, sites in dc_changes(case.problem, case.plan).items()
            },
        )
        for case in cases
        if case.plan and (case.plan.open_dcs or len(case.problem.current_dcs))
    ]
    return Overview(
        scope=" · ".join(scope),
        tiles=_tiles(overall, overall.plan, views.units) if overall.plan else [],
        sentences=views.headline,
        reasons=[(case.region, case.reason) for case in cases if case.reason],
        bars=_bars(overall, views.units),
        decisions=decisions,
        totals=cells.before_and_after(overall) if several else None,
        by_region=_by_region(views, cells) if several else None,
    )


def _tiles(overall: Comparison, plan: Totals, units: Units) -> list[Tile]:
    gap = overall.gap_percent
    if overall.proven:
        proof = Tile("Optimal", "proven", "no better plan exists")
    elif gap is None:
        proof = Tile("No bound", "on the best possible", "a better plan may exist")
    else:
        proof = Tile(f"≤ {gap:.2f}%", "from the best possible", "proven")
    saving = overall.saving(units.measure)
    if saving is None or saving.percent is None:
        return [
            Tile(units.amount(plan.cost), "in all", tone="lead"),
            Tile(f"{plan.dcs:,}", "DC" if plan.dcs == 1 else "DCs", counted(plan.tours, "tour")),
            Tile(units.trip(plan.farthest_km), "longest round trip"),
            proof,
        ]

    def tile(amount: float, gain: str, loss: str, tone: str = "plain") -> Tile:
        words = gain if round(amount, units.amount_decimals) >= 0 else loss
        return Tile(percent(saving.share(abs(amount))), words, units.amount(abs(amount)), tone)

    less, more = ("fewer km", "more km") if units.measure == "km" else ("less cost", "more cost")
    tone = "lead" if round(saving.total, units.amount_decimals) >= 0 else "worse"
    return [
        tile(saving.total, f"{less} than today", f"{more} than today", tone),
        tile(saving.by_tours, "saved by tours alone", "added by tours alone"),
        tile(saving.by_relocation, "saved by relocation", "added by relocation"),
        proof,
    ]


def _bars(overall: Comparison, units: Units) -> list[Bar]:
    if not (overall.today and overall.toured and overall.plan):
        return []
    networks = {"Today": overall.today, "Tours alone": overall.toured, "Plan": overall.plan}
    longest = max(totals.cost for totals in networks.values()) or 1
    bars = []
    for name, totals in networks.items():
        costs = totals.costs
        parts = {
            "retailers": costs.retailers + costs.over_limit,
            "supply": costs.tours,
            "sites": costs.fixed + costs.opening + costs.closing,
        }
        shares = [(kind, 100 * cost / longest) for kind, cost in parts.items() if cost]
        bars.append(Bar(name, units.amount(totals.cost), shares))
    return bars


def _by_region(views: Views, cells: Cells) -> Table:
    units, results = views.units, views.results
    comparisons = [(case.region, compare([case], results.scenario)) for case in results.featured]
    unit = "km" if units.measure == "km" else units.currency or "cost"
    headings = ["Region", "Retailers", "DCs today", "DCs", f"Today ({unit})", f"Plan ({unit})"]
    headings += ["Saved", "By tours", "By relocation", "Nearness to best"]
    rows = []
    for name, each in comparisons:
        plan, today, saving = each.plan, each.today, each.saving(units.measure)
        shares = [saving.total, saving.by_tours, saving.by_relocation] if saving else []
        rows.append(
            [
                name,
                f"{len(each.cases[0].problem.retailers):,}",
                today.dcs if today else BLANK,
                plan.dcs if plan else BLANK,
                cells.amount(today.cost) if today else BLANK,
                cells.amount(plan.cost) if plan else BLANK,
                *([percent(saving.share(amount)) for amount in shares] if saving else [BLANK] * 3),
                nearness(each) if plan else STATUSES[each.cases[0].solution.status].lower(),
            ]
        )
    shown = range(len(headings)) if views.today else (0, 1, 3, 5, 9)
    return Table([headings[at] for at in shown], [[row[at] for at in shown] for row in rows])


def _by_name(site: Site) -> str:
    return site.name.casefold()
