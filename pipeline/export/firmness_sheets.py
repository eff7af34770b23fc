"""The workbook's sheets on how firm the plan is."""

from collections.abc import Iterator

import pandas as pd

from ..views import Views
from .fields import in_use
from .sheets import Sheet

TITLES = {
    "alternatives": "Next-best sets",
    "stand_ins": "Without each DC",
    "outages": "Outages",
    "takeovers": "Who takes over",
    "regret": "Regret",
}


def firmness_sheets(views: Views) -> Iterator[Sheet]:
    for name, table in views.firmness.tables.items():
        breaks = {"regret": "under", "takeovers": "id"}.get(name, "region")
        yield Sheet(TITLES[name], views.units.convert(readable(table, views)), breaks=breaks)


def readable(table: pd.DataFrame, views: Views) -> pd.DataFrame:
    """Put a table into words, and drop the columns that tell this study's reader nothing."""
    if "dcs_of" in table:
        table = table.replace({"dcs_of": {"": "The plan"}, "under": {"": "Scenario"}})
    if "proven" in table:
        table = table.assign(proven=table["proven"].map({True: "yes", False: "no"}))
    return in_use(table.drop(columns="region") if len(views.results.featured) == 1 else table)
