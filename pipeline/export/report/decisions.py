"""The report's section on which DCs to open, keep and close."""

from dataclasses import dataclass

from ....config.messages import counted
from ...views import Views
from ..depots import Change, changes
from .cells import BLANK, Cells, ReportTable, Site

#: A longer list starts folded.
_UNFOLDED = 12


@dataclass(frozen=True)
class Decisions:
    title: str
    summary: str
    table: ReportTable | None
    unfolded: bool
    kept: list[Site]


def decisions(views: Views, cells: Cells) -> Decisions | None:
    sites = views.plan.sites
    moves = changes(sites)
    kept = [cells.site(site) for site in sites.loc[sites["status"] == "kept", "id"]]
    if not (moves or kept):
        return None
    several = len(views.results.featured) > 1
    if any(move.closed for move in moves):
        headings = ["Close", "Replaced by", "Its retailers"]
        rows = [[*[move.region] * several, *_change(move, cells)] for move in moves]
        table: ReportTable | None = ReportTable(
            [*["Region"] * several, *headings], rows, 3 + several
        )
    else:
        fields = ["id", *["region"] * several, "retailers", "load"]
        table = cells.listing(sites.loc[sites["status"] == "new", fields], {"id": "Open"})
    return Decisions(
        title="Which DCs to open, keep and close" if views.today else "Which DCs to open",
        summary=_summary(moves),
        table=table,
        unfolded=len(moves) <= _UNFOLDED,
        kept=sorted(kept, key=lambda site: site.name.casefold()),
    )


def _summary(moves: list[Change]) -> str:
    counts = {
        "open": sum(bool(move.opened) for move in moves),
        "close": sum(bool(move.closed) for move in moves),
    }
    parts = [f"{verb} {counted(count, 'DC')}" for verb, count in counts.items() if count]
    text = ", ".join(parts)
    return text[:1].upper() + text[1:]


def _change(move: Change, cells: Cells) -> list[object]:
    if move.closed is None:
        return [BLANK, cells.site(move.opened or ""), "a further DC"]
    share = f"{move.passed_on:,} of {move.retailers:,} go"
    if move.opened:
        return [cells.site(move.closed), cells.site(move.opened), f"{share} there"]
    heirs = f"{share} to {cells.names[move.heir]}" if move.heir else "it serves none"
    return [cells.site(move.closed), "no new DC", heirs]
