"""Fill the page, and inline its styles, scripts and data."""

import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path

import jinja2
import pandas as pd

from ....config.messages import counted
from ...views import Views, notes
from ...views.labels import STATUSES
from ...views.palette import PLACE, STATUS
from . import decisions, flows, freight, overview, quality, regions, service, what_if
from .cells import Cells
from .firmness import firmness
from .map_data import map_data, shown_sites
from .section import Section
from .vans import vans

#: On paper, each DC's retailers are named only in a study of at most so many sites.
_MOST_PRINTED = 300
#: The optional sections, in order. Each gives None where a study has nothing to say in it.
SECTIONS: list[Callable[[Views, Cells], Section | None]] = [
    flows.number_of_dcs,
    flows.steps_of_service,
    flows.products,
    freight.services,
    vans,
    firmness,
]


def write_report(views: Views, path: Path) -> None:
    """Write the report. Every value passes through Jinja's escaping; scripts see only JSON."""
    results = views.results
    shown = shown_sites(views)
    cells = Cells(views, shown)
    page = _template().render(
        title=notes.title(results),
        credit=notes.credit(results),
        colours=STATUS | {"place": PLACE},
        books=freight.books(views),
        overview=overview.overview(views, cells),
        map=_map(views, shown) if views.has_map else None,
        decisions=decisions.decisions(views, cells),
        service=service.service(views, cells),
        to_retailers=views.units.to_retailers,
        print_retailers=len(results.sites) <= _MOST_PRINTED,
        what_if=what_if.what_if(views, cells),
        sections=[section for make in SECTIONS if (section := make(views, cells))],
        regions=[regions.region(case, views, cells) for case in results.featured],
        quality=quality.quality(views, cells),
        assumptions=notes.assumptions(results),
        own_notes=results.scenario.notes,
        wording=views.wording,
        page_file=_page_file,
    )
    path.write_text(_in_own_nouns(page, views), encoding="utf-8")


def _in_own_nouns(page: str, views: Views) -> str:
    """Reword the text between the tags of the page's body, up to its first script."""
    start = page.index("<body>")
    end = page.index("<script", start)
    body = re.sub(r"(?<=>)[^<]+", lambda text: views.wording.nouns(text[0]), page[start:end])
    return page[:start] + body + page[end:]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_page_file),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False, "separators": (",", ":")}
    environment.filters["plain"] = jinja2.pass_context(
        lambda page, text: page["wording"].plain(text)
    )
    environment.globals.update(counted=counted, statuses=STATUSES)
    return environment.get_template("report.html")


def _map(views: Views, shown: "pd.Series[bool]") -> dict[str, object]:
    leaflet = files("xstatic.pkg.leaflet") / "data"
    script = (leaflet / "leaflet.js").read_text(encoding="utf-8")
    return {
        "data": map_data(views, shown),
        "grouped": views.atlas.is_crowded,
        "sizes": _sizes(views),
        "straight": views.results.router is None,
        "library": re.sub(r"//# sourceMappingURL=\S+", "", script),
        "library_style": (leaflet / "leaflet.css").read_text(encoding="utf-8"),
    }


def _sizes(views: Views) -> str:
    """Say what the sizes on the map stand for."""
    layers = views.layers(views.plan)
    if layers.volume == "demand" and any(layers.sizings.values()):
        return "Sizes and widths show demand."
    meanings = {
        "retailers": "a retailer's size shows its trips",
        "dcs": "a DC's size shows its number of retailers",
        "flows": "a line's width shows the trips along it",
    }
    text = "; ".join(words for kind, words in meanings.items() if layers.sizings[kind])
    return f"{text[0].upper()}{text[1:]}." if text else ""


def _page_file(name: str) -> str:
    return (files(__package__) / "page" / name).read_text(encoding="utf-8")
