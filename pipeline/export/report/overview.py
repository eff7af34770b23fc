"""The top of the report: the answer, and the regions together."""

from dataclasses import dataclass
from typing import NamedTuple

from ....config.messages import counted
from ...views import Views
from ...views.comparison import Comparison, Saving, Totals, compare
from ...views.headline import limit_words, terms
from ...views.units import Units, percent
from ..answer import Answer, answer
from .cells import BLANK, Cells, ReportTable
from .obstacles import obstacles

#: Fewer bars than this say no more than their figures do.
_FEWEST_BARS = 3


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
    answer: Answer
    reasons: list[tuple[str, str]]
    obstacles: str
    bars: list[Bar]
    totals: ReportTable | None
    by_region: ReportTable | None


def overview(views: Views, cells: Cells) -> Overview:
    results, overall, units = views.results, views.overall, views.units
    several = len(results.featured) > 1
    roles = views.plan.sites["role"].tolist()
    scope = [
        counted(roles.count("retailer"), "retailer"),
        *([counted(roles.count("facility"), "facility", "facilities")] * ("facility" in roles)),
        *([counted(len(results.featured), "region")] if several else []),
    ]
    return Overview(
        scope=" · ".join(scope),
        tiles=_tiles(overall, overall.plan, units) if overall.plan else [],
        answer=answer(views),
        reasons=[(case.region, case.reason) for case in results.featured if case.reason],
        obstacles=obstacles(views),
        bars=_bars(overall, units),
        totals=cells.before_and_after(overall) if several else None,
        by_region=_by_region(views, cells) if several else None,
    )


def _tiles(overall: Comparison, plan: Totals, units: Units) -> list[Tile]:
    gap, among = overall.gap_percent, terms(overall, units)
    if overall.is_given:
        proof = Tile(overall.nearness.capitalize(), "", "your own design")
    elif overall.proven:
        proof = Tile("Optimal", "", among)
    elif gap is None:
        proof = Tile("Best found", "", among)
    else:
        proof = Tile(f"≤ {gap:.2f}%", "from the best", among)
    trips = [
        (plan.tours, "tour"),
        (round(plan.truckloads), "truckload"),
        (plan.routes, "van route"),
    ]
    fleet = ", ".join(counted(count, noun) for count, noun in trips if count)
    dcs = Tile(f"{plan.dcs:,}", "DC" if plan.dcs == 1 else "DCs", fleet)
    total = Tile(units.amount(plan.cost), "in all")
    saving = overall.saving()
    if saving is None or saving.percent is None:
        mean = Tile(units.trip(plan.mean_km or 0), "mean distance", "from server to retailer")
        return [total._replace(tone="lead"), dcs, mean, proof]
    less, more = "less cost", "more cost"
    if units.measure == "km":
        less, more = f"fewer {units.length}", f"more {units.length}"
    lead = _share(saving, saving.total, f"{less} than today", f"{more} than today", units)
    lead = lead._replace(tone="lead" if lead.words.startswith(less) else "worse")
    if saving.in_place is None or saving.by_moving is None:
        return [lead, total, dcs, proof]
    verb = "moving" if overall.changes["new"] == overall.changes["closed"] else "changing the"
    return [
        lead,
        _share(saving, saving.in_place, "saved with today's DCs", "added with today's DCs", units),
        _share(saving, saving.by_moving, f"saved by {verb} DCs", f"added by {verb} DCs", units),
        proof,
    ]


def _share(saving: Saving, amount: float, gain: str, loss: str, units: Units) -> Tile:
    words = gain if amount >= 0 or units.is_negligible(amount) else loss
    return Tile(percent(saving.share(abs(amount))), words, units.amount(abs(amount)))


def _bars(overall: Comparison, units: Units) -> list[Bar]:
    if len(networks := overall.steps) < _FEWEST_BARS or overall.saving() is None:
        return []
    longest = max(totals.cost for totals in networks.values()) or 1
    bars = []
    for name, totals in networks.items():
        costs = {account.name: cost for account, cost in totals.costs.items()}
        parts = {"retailers": costs["retailers"], "supply": costs["tours"]}
        parts["sites"] = round(totals.cost - sum(parts.values()), 6)
        shares = [(kind, 100 * cost / longest) for kind, cost in parts.items() if cost]
        bars.append(Bar(name, units.amount(totals.cost), shares))
    return bars


def _by_region(views: Views, cells: Cells) -> ReportTable:
    units, results = views.units, views.results
    unit = units.length if units.measure == "km" else units.currency or "cost"
    rows = []
    for case in results.featured:
        each = compare([case], results.scenario)
        plan, today, saving = each.plan, each.today, each.saving()
        shares = (saving.total, saving.in_place, saving.by_moving) if saving else (None,) * 3
        saved = [saving and share is not None and percent(saving.share(share)) for share in shares]
        rows.append(
            {
                "Region": case.region,
                "Retailers": f"{len(case.model.network.retailers):,}",
                "DCs today": today and f"{today.dcs:,}",
                "DCs": plan and f"{plan.dcs:,}",
                "Limit": limit_words([case], units),
                f"Today ({unit})": today and cells.amount(today.cost),
                f"Plan ({unit})": plan and cells.amount(plan.cost),
                **dict(zip(("Saved", "With today's DCs", "By moving"), saved, strict=True)),
                "Result": each.nearness,
            }
        )
    headings = [words for words in rows[0] if any(row[words] for row in rows)]
    if len({row["Limit"] for row in rows}) == 1 and rows[0]["Limit"] != "mixed":
        headings.remove("Limit")
    return ReportTable(headings, [[row[words] or BLANK for words in headings] for row in rows])
