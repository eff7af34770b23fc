"""The kinds of business that `depotwise init` has a starter for."""

from typing import NamedTuple


class Business(NamedTuple):
    """Whom a starter suits, and the file in data/starters that holds its example sites.

    A starter with `sheets` has a whole scenario of its own, and writes its `sites` as a workbook
    from the files NAME-SHEET.csv.
    """

    suits: str
    sites: str
    sheets: tuple[str, ...] = ()


#: Each has its rules and costs in data/starters/NAME.toml. The first is the default.
BUSINESSES = {
    "collect": Business("shops fetch their goods, and a truck tours the DCs", "trips.csv"),
    "truckloads": Business("DCs get full truckloads, and freight is paid by volume", "volumes.csv"),
    "vans": Business("vans deliver to many shops on one route", "volumes.csv"),
    "hours": Business("every customer must be reached within a time", "trips.csv"),
    "carriers": Business(
        "carriers are paid for each shipment, and you have the order lines",
        "study.xlsx",
        ("Orders", "Products", "Rates", "Customers", "Warehouses", "Plants", "Distances"),
    ),
    "greenfield": Business("only a list of shops: where would DCs go?", "shops.csv"),
}
