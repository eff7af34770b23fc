"""The report's section on the fleet to own, the cost of windows, and each van's day."""

from ...views import Views
from ...views.vans import fleet_sentence, fleet_table, van_days, windows_sentence
from .cells import Cells
from .section import Section
from .timeline import timeline


def vans(views: Views, cells: Cells) -> Section | None:
    results = views.results
    if (fleet := fleet_table(results)).empty:
        return None
    return Section(
        "Vans",
        [fleet_sentence(fleet), windows_sentence(results, views.units)],
        [("The fleet to own", cells.listing(fleet, {"server": "Based at"}))],
        timeline=timeline(van_days(results)),
    )
