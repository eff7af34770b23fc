"""plan.qgz: which layers stand in which group, and on which printed page."""

from collections.abc import Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from ...views import Views
from ...views.notes import credit, title
from .firmness import firmness_groups
from .layer import Layer
from .project import Project, group

_TODAY = (
    *("today_sites", "today_supply", "today_retailer_groups", "today_routes", "today_flows"),
    "today_service_areas",
)
_WHAT_IF = ("what_if_sites", "what_if_tours", "what_if_routes", "what_if_service_areas")
_TABLES = ("summary", "within_borders", "bands", "moves", "tour_stops", "route_stops", "notes")


def write_project(
    views: Views, layers: Mapping[str, Layer], path: Path, *, geopackage: str
) -> None:
    """Write a .qgz that shows the plan, with today and each what-if one click away."""
    results = views.results
    project = Project(layers, views.atlas, geopackage, title=title(results), credit=credit(results))
    supply = "supply" if "supply" in layers else "tours"
    # Two kinds of area, one over the other, would hide each other.
    areas, spare = ("reach", ["service_areas"]) if "reach" in layers else ("service_areas", [])
    plan = ("sites", supply, "retailer_groups", "routes", "flows", areas)
    shown = [
        *project.entries(*plan),
        *project.entries(*spare, "product_flows", "split_flows", "assignments", checked=False),
    ]
    tree = [
        *firmness_groups(project),
        _networks(views, project, group("Plan", *shown)),
        *project.surroundings(),
        group("Tables", *project.entries(*_TABLES), *project.entries("dc_pages", checked=False)),
    ]
    served = (*plan[:-1], "service_areas")
    layouts = [project.layouts.single("Plan", project.scene(*plan))]
    if views.today:
        both = {"Today": project.scene(*_TODAY), "Plan": project.scene(*served)}
        layouts.append(project.layouts.pair("Today and the plan", both))
    if "dc_pages" in layers:
        scene = project.scene(*served, over=["dc_pages"])
        layouts.append(project.layouts.atlas("DC by DC", scene, coverage=scene.drawn[0]))
    more = "The report says more."
    text = project.layouts.fitting(_answer(views), project.scene(*plan), more=more)
    project.write(path, tree, layouts, text)


def _networks(views: Views, project: Project, plan: Element) -> Element:
    """A group for each network. QGIS shows one at a time."""
    groups = [plan]
    if views.today:
        entries = [*project.entries(*_TODAY), *project.entries("today_assignments", checked=False)]
        groups.append(group("Today", *entries, checked=False))
    for number, design in enumerate(views.what_ifs, 1):
        entries = project.entries(*_WHAT_IF, what_if=number)
        groups.append(group(f"What if: {design.name}", *entries, checked=False))
    networks = group("Networks", *groups)
    networks.attrib |= {"mutually-exclusive": "1", "mutually-exclusive-child": "0"}
    return networks


def _answer(views: Views) -> list[str]:
    reasons = [case.reason for case in views.results.featured if case.reason]
    return [*views.story.paragraphs, *map(views.wording.for_client, reasons), *views.background]
