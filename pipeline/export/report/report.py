"""Fill the page, and inline its styles, scripts and data."""

import re
from importlib.resources import files
from pathlib import Path

import jinja2

from ....config.messages import counted
from ...views import Views, notes
from ...views.labels import STATUSES
from ...views.palette import STATUS
from . import overview, quality, regions, what_if
from .cells import Cells


def write_report(views: Views, path: Path) -> None:
    """Write the report. Every value passes through Jinja's escaping; scripts see only JSON."""
    results = views.results
    cells = Cells(views)
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_page_file),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.globals.update(counted=counted, statuses=STATUSES, has_map=views.has_map)
    page = environment.get_template("report.html").render(
        title=notes.title(results),
        credit=notes.credit(results),
        colours=STATUS,
        overview=overview.overview(views, cells),
        map=_map(views) if views.has_map else None,
        what_if=what_if.what_if(views, cells),
        regions=[regions.region(case, views, cells) for case in results.featured],
        quality=quality.quality(views, cells),
        assumptions=notes.assumptions(results),
        page_file=_page_file,
    )
    path.write_text(page, encoding="utf-8")


def _map(views: Views) -> dict[str, object]:
    from .map_data import map_data

    leaflet = files("xstatic.pkg.leaflet") / "data"
    script = (leaflet / "leaflet.js").read_text(encoding="utf-8")
    return {
        "data": map_data(views),
        "straight": views.results.router is None,
        "library": re.sub(r"//# sourceMappingURL=\S+", "", script),
        "library_style": (leaflet / "leaflet.css").read_text(encoding="utf-8"),
    }


def _page_file(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")
