"""The figures at the top of the report, for whichever design its map shows."""

from typing import NamedTuple

from ....config.messages import counted, listed
from ...views import Views
from ...views.comparison import Comparison, Saving, Totals, comparable, compare
from ...views.design import DesignTables
from ...views.headline import terms
from ...views.units import Units, percent


class Tile(NamedTuple):
    figure: str
    words: str
    detail: str = ""
    tone: str = "plain"


def captioned_tiles(design: DesignTables, views: Views) -> tuple[str, list[Tile]]:
    """Return the design's name, with its regions if those are not all, and its tiles."""
    cases = design.cases if design.is_today else comparable(design.cases)
    figures, units = compare(cases, views.results.scenario), views.units
    regions = max(len(design.cases), len(views.results.featured))
    is_part = len(cases) < regions
    where = f", in {listed([case.region for case in cases], 4)} only" if is_part else ""
    if design.is_today and figures.today:
        return design.name + where, _plain(figures.today, units)
    if figures.plan is None:
        return "", []
    found = _against_today(figures, figures.plan, units)
    if is_part:
        share = f"in {len(cases)} of {regions} regions"
        found = [tile._replace(words=f"{tile.words} {share}".strip()) for tile in found]
    return design.name + where, found


def _plain(totals: Totals, units: Units) -> list[Tile]:
    trips = [
        (totals.tours, "tour"),
        (round(totals.truckloads), "truckload"),
        (totals.routes, "van route"),
    ]
    fleet = ", ".join(counted(count, noun) for count, noun in trips if count)
    return [
        Tile(units.once(totals.cost), units.per_period.strip() or "in all", tone="lead"),
        Tile(f"{totals.dcs:,}", "DC" if totals.dcs == 1 else "DCs", fleet),
        Tile(units.trip(totals.mean_km or 0), "mean distance", "to a retailer, one way"),
    ]


def _against_today(figures: Comparison, plan: Totals, units: Units) -> list[Tile]:
    gap, among = figures.gap_percent, terms(figures, units)
    if figures.is_given:
        proof = Tile(figures.nearness.capitalize(), "", "your own design")
    elif figures.proven:
        proof = Tile("Optimal", "", among)
    elif gap is None:
        proof = Tile("Best found", "", among)
    else:
        proof = Tile(f"≤ {gap:.2f}%", "from the best", among)
    total, dcs, mean = _plain(plan, units)
    saving = figures.saving()
    if saving is None or saving.percent is None:
        return [total, dcs, mean, proof]
    less, more = "less cost", "more cost"
    if units.measure == "km":
        less, more = f"fewer {units.length}", f"more {units.length}"
    lead = _share(saving, saving.total, f"{less} than today", f"{more} than today", units)
    lead = lead._replace(tone="lead" if lead.words.startswith(less) else "worse")
    if saving.in_place is None or saving.by_moving is None:
        return [lead, total._replace(tone="plain"), dcs, proof]
    verb = "moving" if figures.changes["new"] == figures.changes["closed"] else "changing the"
    return [
        lead,
        _share(saving, saving.in_place, "saved with today's DCs", "added with today's DCs", units),
        _share(saving, saving.by_moving, f"saved by {verb} DCs", f"added by {verb} DCs", units),
        proof,
    ]


def _share(saving: Saving, amount: float, gain: str, loss: str, units: Units) -> Tile:
    words = gain if amount >= 0 or units.is_negligible(amount) else loss
    return Tile(percent(saving.share(abs(amount))), words, units.amount(abs(amount)))
