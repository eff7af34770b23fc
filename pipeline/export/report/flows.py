"""The report's sections on the number of DCs, on the steps of service, and on products."""

from dataclasses import replace

import pandas as pd

from ...views import Views
from ...views.labels import AMOUNTS
from ...views.trade_offs import COST_PARTS, costs_by_count, service_steps, stock_sentence
from .cells import Cells, ReportTable
from .charts import stacked
from .section import Section

_MOST_ROWS = 40


def number_of_dcs(views: Views, cells: Cells) -> Section | None:
    """The chart is that of the first region with a sweep, and the table has all."""
    table = costs_by_count(views.results)
    if table.empty or views.units.measure != "cost":
        return None
    parts = [part for part in COST_PARTS if table[part].any()]
    table = table[["region", "dcs", *parts, "running_cost"]]
    region = table["region"].iloc[0]
    first, several = table[table["region"] == region], len(views.results.featured) > 1
    chart = stacked(
        first["dcs"].tolist(),
        {AMOUNTS[part]: first[part].to_numpy() for part in parts},
        titles=("Number of DCs" + f" in {region}" * several, views.units.amount_label),
    )
    listing = _listing(table, views, cells)
    cheapest = table.groupby("region")["running_cost"].idxmin().tolist()
    listing = listing and replace(listing, strong=cheapest)
    return Section("Cost by number of DCs", [stock_sentence(views.results)], [("", listing)], chart)


def steps_of_service(views: Views, cells: Cells) -> Section | None:
    if (table := service_steps(views.results)).empty:
        return None
    lead = (
        "Each row is planned afresh for its promise, and is set against the plan in the row above."
    )
    return Section("What service costs", [lead], [("", _listing(table, views, cells))])


def products(views: Views, cells: Cells) -> Section | None:
    flows = views.shared_flows.dropna(subset="product")
    if flows.empty:
        return None
    table = flows.groupby(["from_id", "product"], as_index=False).agg(
        dcs=("to_id", "nunique"), load=("load", "sum"), inbound_cost=("cost", "sum")
    )
    table = table.sort_values(["from_id", "load"], ascending=[True, False])
    listing = cells.listing(table, {"from_id": "Made at"}, _MOST_ROWS)
    lead = "Each product comes from the facilities that make it. The workbook lists every lane."
    return Section("Products", [lead], [("", listing and replace(listing, text_columns=2))])


def _listing(table: pd.DataFrame, views: Views, cells: Cells) -> ReportTable | None:
    several = len(views.results.featured) > 1
    return cells.listing(table if several else table.drop(columns="region"), {}, _MOST_ROWS)
