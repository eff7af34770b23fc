"""The workbook's sheets on flows, on the number of DCs, and on the steps of service."""

from collections.abc import Iterator

from ..views import Views
from ..views.trade_offs import costs_by_count, service_steps
from .firmness_sheets import readable
from .sheets import Sheet


def flow_sheets(views: Views) -> Iterator[Sheet]:
    for name, table, breaks in (
        ("Flows", views.shared_flows, "to_id"),
        ("Number of DCs", costs_by_count(views.results), "region"),
        ("Steps of service", service_steps(views.results), "region"),
    ):
        if len(table):
            yield Sheet(name, views.units.convert(readable(table, views)), breaks=breaks)
