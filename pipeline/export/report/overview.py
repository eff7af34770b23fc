"""The top of the report: the answer, and the regions together."""

from dataclasses import dataclass
from typing import NamedTuple

from ....config.messages import counted
from ...views import Views
from ...views.comparison import Comparison, compare
from ...views.headline import limit_words
from ...views.story import Story
from ...views.units import Units, percent
from .cells import BLANK, Cells, ReportTable
from .obstacles import obstacles
from .tiles import Tile, captioned_tiles

#: Fewer bars than this say no more than their figures do.
_FEWEST_BARS = 3


class Bar(NamedTuple):
    """A network's total, with each part as a percentage of the longest bar."""

    name: str
    total: str
    parts: list[tuple[str, float]]


@dataclass(frozen=True)
class Overview:
    scope: str
    caption: str
    tiles: list[Tile]
    story: Story
    background: tuple[str, ...]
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
    caption, tiles = captioned_tiles(views.plan, views)
    return Overview(
        scope=" · ".join(scope),
        caption=caption,
        tiles=tiles,
        story=views.story,
        background=views.background,
        reasons=[(case.region, case.reason) for case in results.featured if case.reason],
        obstacles=obstacles(views),
        bars=_bars(overall, units),
        totals=cells.before_and_after(overall) if several else None,
        by_region=_by_region(views, cells) if several else None,
    )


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
    unit = (units.length if units.measure == "km" else units.currency or "cost") + units.per_period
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
