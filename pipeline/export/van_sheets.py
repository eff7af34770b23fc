"""The workbook's sheets on a plan with windows or kinds of van."""

from collections.abc import Iterator

from ..views import Views
from ..views.parts import site_names
from ..views.vans import drivers_sheet, fleet_table
from .fields import in_use
from .sheets import Sheet


def fleet_sheets(views: Views) -> Iterator[Sheet]:
    results, convert = views.results, views.units.convert
    if len(fleet := fleet_table(results)):
        fleet.insert(1, "server_name", fleet["server"].map(site_names(results)))
        yield Sheet("Fleet", in_use(convert(fleet)), breaks="server")
        yield Sheet("Drivers", in_use(convert(drivers_sheet(results))), breaks="vehicle", keys=1)
