"""What the page takes from the report: its map, its styles and the parts of its templates.

The first page waits for these files, so nothing slow is imported for them.
"""

from functools import cache
from importlib.resources import files

import jinja2

_REPORT = files("depotwise.pipeline") / "export" / "report" / "page"
_LEAFLET = files("xstatic.pkg.leaflet") / "data"
_SOURCES = {
    "report.js": (
        _LEAFLET / "leaflet.js",
        *(_REPORT / name for name in ("drawing.js", "names.js", "map.js", "card.js", "find.js")),
    ),
    "report.css": (_LEAFLET / "leaflet.css", _REPORT / "report.css", _REPORT / "map.css"),
}


def shared_file(name: str) -> str | None:
    """Return `report.js` or `report.css`."""
    if name not in _SOURCES:
        return None
    return "\n".join(source.read_text(encoding="utf-8") for source in _SOURCES[name])


def render(template: str, **values: object) -> str:
    """Fill one of the app's templates. Every value is escaped, as in the report."""
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    from ..export.report.report import _template

    report = _template().environment
    assert report.loader is not None
    own = jinja2.FileSystemLoader(str(files(__package__) / "templates"))
    return report.overlay(loader=jinja2.ChoiceLoader([own, report.loader]))
