"""The layers on how firm the plan is."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ...views import Views
from ...views.firmness.verdict import WITHIN
from ...views.maps import firmness as shapes
from ...views.palette import INK, MUTED, OVER_LIMIT, SERVERS, STATUS
from ..firmness_sheets import TITLES
from .layer import Layer, Style
from .project import Project, group
from .qml import OR_OWN, Stroke, StyleRule, along_line, fill, line, marker, renderer
from .styles import WHITE

_TABLES = ("alternatives", "regret")

_STANDINGS = {
    "firm": STATUS["kept"],
    "needed": STATUS["kept"],
    "toss-up": STATUS["new"],
    "movable": STATUS["new"],
    "depends on the variant": STATUS["new"],
    "not known": MUTED,
    "stand-in": WHITE,
}


def firmness_layers(views: Views) -> Iterator[Layer]:
    found, results, atlas = views.firmness, views.results, views.atlas
    for name in _TABLES:
        if name in found.tables:
            yield Layer(name, TITLES[name], found.tables[name], None, [])
    if len(sites := shapes.stand_in_sites(found, results, atlas)):
        rules = [
            StyleRule(
                kind.capitalize(), f"\"standing\" = '{kind}'", [marker("circle", 4, tone, INK)]
            )
            for kind, tone in _STANDINGS.items()
            if (sites["standing"] == kind).any()
        ]
        yield Layer("stand_ins", "DCs and their stand-ins", sites, "Point", [renderer(rules)])
    if len(areas := views.leeway):
        title = f"Where a DC could stand for under {WITHIN} more"
        style = _plain(title, fill(SERVERS[0] + OR_OWN, INK, 0.3, opacity=0.35))
        yield Layer("leeway", title, areas, "MultiPolygon", style)
    if len(lost := shapes.outage_sites(found, atlas)):
        style = _plain("DC, with the cost of its loss", marker("square", 3.5, INK, WHITE))
        yield Layer("outages", TITLES["outages"], lost, "Point", style)
    if len(lines := shapes.takeover_lines(found, atlas)):
        arrow = along_line(marker("filled_arrowhead", 2.4, INK, WHITE, 0.1), 30)
        style = _plain("From a lost DC to a site that takes over", line(INK, 0.4), arrow)
        yield Layer("takeovers", TITLES["takeovers"], lines, "LineString", style)
    if len(short := shapes.unserved_sites(results, atlas)):
        style = _plain("Goes short in an outage", marker("circle", 2.4, OVER_LIMIT, WHITE))
        yield Layer("unserved", "Unserved in an outage", short, "Point", style)


def firmness_groups(project: Project) -> list[Element]:
    """A group for the project's tree, switched off, if the study has any of these layers."""
    drawn = project.entries("stand_ins", "leeway")
    outages = project.entries("unserved", "outages", "takeovers", checked=not drawn)
    entries = [*drawn, *outages, *project.entries(*_TABLES)]
    return [group("How firm the plan is", *entries, checked=False)] if entries else []


def _plain(words: str, *strokes: Stroke) -> Style:
    return [renderer([StyleRule(words, "", list(strokes))])]
