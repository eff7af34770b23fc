"""A priced case as the page shows it, in the report's own tiles, sentences, tables and map."""

from copy import copy
from typing import Any, NamedTuple

from ...config.messages import ATTRIBUTION
from ..export.measures import side_by_side
from ..export.report import service
from ..export.report.cells import Cells, downwards
from ..export.report.map_data import map_data, shown_sites
from ..export.report.tiles import Tile, captioned_tiles
from ..planning.models import may_have_dc
from ..views import Views
from ..views.comparison import Totals
from ..views.palette import colour_servers
from ..views.tables import site_names
from ..views.today_sentences import named_breaches
from ..views.units import percent
from .questions import question
from .shared import render

#: Beyond this, a site to open is picked on the map only.
_MOST_CANDIDATES = 5000


class Side(NamedTuple):
    """One of two networks that are compared: the plan of some views, or their today."""

    name: str
    views: Views
    is_today: bool = False

    @property
    def totals(self) -> Totals | None:
        return self.views.overall.today if self.is_today else self.views.overall.plan

    @property
    def dcs(self) -> list[str]:
        cases = self.views.results.featured
        if self.is_today:
            designs = [(c, c.today.baseline.design) for c in cases if c.today]
        else:
            designs = [(c, c.plan.design) for c in cases if c.plan]
        return [case.site_ids[site] for case, design in designs for site in design.open_dcs]


def answer(side: Side, before: Side | None) -> dict[str, Any]:
    """Describe a case beside today, or a what-if beside the design `before` it."""
    views, results = side.views, side.views.results
    cells = Cells(views, shown_sites(views))
    broken = [(case, case.plan.violations) for case in results.featured if case.plan]
    problems = [
        f"This breaks a rule: {words}{': ' * bool(named)}{named}."
        for words, named in (named_breaches(broken, results) if before else {}).items()
    ]
    problems += [question(case.reason)["text"] for case in results.featured if case.reason]
    served = service.service(views, cells)
    html = render(
        "answer.html",
        tiles=_changes(before, side) if before else captioned_tiles(views.plan, views)[1],
        story=None if before else views.story,
        problems=problems,
        totals=_table(before, side) if before else cells.before_and_after(views.overall),
        bands=served and served.bands,
    )
    names, sites = site_names(results), results.sites
    is_free = may_have_dc(sites, results.featured[0].rules) & ~sites["id"].isin(side.dcs)
    return {
        "html": html,
        "dcs": [(site, names[site]) for site in side.dcs],
        "candidates": [(site, names[site]) for site in sites["id"][is_free][:_MOST_CANDIDATES]],
        "has_more_candidates": bool(is_free.sum() > _MOST_CANDIDATES),
    }


def map_of(side: Side, like: Views) -> dict[str, Any] | None:
    """The data of the report's map, and which of its designs to draw, in `like`'s colours."""
    views = side.views
    if not views.has_map:
        return None
    if views is not like and not side.is_today:
        layers, colours = views.layers(views.plan), like.layers(like.plan).colours
        layers.colours = colour_servers(list(layers.colours), layers._places, colours)
        views = copy(views)
        views.today = None  # To draw it too would double the wait.
    data = map_data(views, shown_sites(views))
    if not side.is_today:
        data["designs"][data["plan"]]["name"] = side.name
    credit = ATTRIBUTION if views.results.road_files else ""
    return {"data": data, "shown": 0 if side.is_today else data["plan"], "credit": credit}


def comparison(first: Side, second: Side) -> dict[str, Any]:
    names = site_names(first.views.results)
    only = [
        (one.name, [names[site] for site in one.dcs if site not in set(other.dcs)])
        for one, other in ((first, second), (second, first))
    ]
    tiles, totals = _changes(first, second), _table(first, second)
    return {"html": render("comparison.html", tiles=tiles, totals=totals, only=only)}


def _table(first: Side, second: Side) -> object:
    units = (first if first.views.units.measure == "cost" else second).views.units
    networks = [(side.name, side.totals) for side in (first, second)]
    return downwards(side_by_side(networks, units, change=True))


def _changes(first: Side, second: Side) -> list[Tile]:
    """The second network's cost and service, each with its change from the first."""
    was, now, units = first.totals, second.totals, second.views.units
    if now is None:
        return []

    def change(before: float | None, after: float | None) -> str:
        if not before or after is None or first.views.units.measure != units.measure:
            return ""
        share = 100 * (after - before) / before
        if round(share, 1) == 0:
            return f"{'as' if before == after else 'about as'} in {first.name}"
        return f"{percent(abs(share))} {'more' if share > 0 else 'less'} than {first.name}"

    cost = change(was.cost, now.cost) if was else ""
    mean = change(was.mean_km, now.mean_km) if was else ""
    return [
        Tile(units.once(now.cost), units.per_period.strip() or "in all", cost, "lead"),
        Tile(units.trip(now.mean_km or 0), "mean distance", mean),
    ]
