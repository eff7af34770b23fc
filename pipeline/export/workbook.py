"""The workbook: what its sheets hold."""

import io
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ..views import Views
from ..views.labels import COST_PARTS, STATUSES
from ..views.notes import credit, note_table, title
from ..views.own_columns import location_columns, user_columns
from ..views.summary import figures, summarise
from ..views.tables import site_names
from .sheets import Book, Sheet


def write_workbook(views: Views, path: Path) -> None:
    """Write the answer on the first sheet, and the tables behind it on the others."""
    content = io.BytesIO()
    with Book(content, views.units, title(views.results), credit(views.results)) as book:
        for sheet in _sheets(views):
            book.add(sheet)
    path.write_bytes(content.getvalue())


def _sheets(views: Views) -> Iterator[Sheet]:
    results = views.results
    yield _summary(views)
    sites = views.plan.sites.join(location_columns(results))
    own = user_columns(results)
    yield _with_own_columns("DCs", _depots(views, sites), own)
    served = sites[sites["role"] == "retailer"]
    columns = [*views.plan.assignments.columns, "lat", "lon", "address", "match", "snap_km"]
    yield _with_own_columns("Assignments", served[columns], own)
    yield Sheet("Tours", _in_use(views.plan.stops.drop(columns="facility")), breaks="tour")
    if views.units.measure == "cost":
        yield Sheet("Costs", _costs(views), breaks="region")
    if len(over := served[served["over_limit_km"] > 0]):
        worst_first = over[columns].sort_values("over_limit_km", ascending=False)
        yield _with_own_columns("Over the limit", worst_first, own)
    if len(results.plans) > len(results.featured):
        yield Sheet("All cases", _cases(views, views.summary), breaks="region")
    if results.within_borders:
        apart = summarise(results.within_borders, results.scenario)
        yield Sheet("Regions apart", _cases(views, apart))
    yield Sheet("Notes", note_table(views), breaks="topic")


def _summary(views: Views) -> Sheet:
    summary, overall = views.summary, views.overall
    table = summary[summary["featured"] & (summary["variant"] == "")].astype(object)
    if has_total := bool(len(overall.cases) > 1 and overall.plan):
        region = "All regions" if len(overall.cases) == len(table) else "Regions compared"
        table.loc[len(summary)] = pd.Series({"region": region} | figures(overall))
    measure = views.units.measure
    totals = (
        ["current_cost", "objective"] if measure == "cost" else ["current_total_km", "total_km"]
    )
    columns = [
        *("region", "status", "retailers", "current_dcs", "dcs", *totals),
        *(f"saved_{measure}{part}" for part in ("", "_percent", "_by_tours", "_by_relocation")),
        *(["current_total_km"] if measure == "cost" else []),
        *("retailer_km", "tour_km", "gap_percent", "current_co2_kg", "co2_kg", "reason"),
    ]
    prose = [title(views.results), *views.headline]
    return Sheet("Summary", _in_use(table[columns]), prose=prose, has_total=has_total)


def _depots(views: Views, sites: pd.DataFrame) -> pd.DataFrame:
    order = {"facility": 0, "new": 1, "kept": 1, "closed": 2}
    depots = sites[sites["status"].isin(list(order))].assign(
        order=sites["status"].map(order),
        facility_name=sites["facility"].map(site_names(views.results)),
        farthest_km=sites["id"].map(sites.groupby("served_by")["round_trip_km"].max()),
    )
    columns = [
        *("id", "name", "region", "status", "facility_name", "tour", "stop", "retailers"),
        *("farthest_km", "load", "capacity"),
        *(["fixed_cost"] if depots["fixed_cost"].any() else []),
        *("lat", "lon", "address"),
    ]
    return depots.sort_values(["region", "order", "tour", "stop"])[columns]


def _costs(views: Views) -> pd.DataFrame:
    summary = views.summary
    rows = [
        {
            "region": case["region"],
            "topic": words,
            "current_cost": case[f"current_cost_{part}"],
            "objective": case[f"cost_{part}"],
        }
        for _, case in summary[summary["featured"] & (summary["variant"] == "")].iterrows()
        for part, words in COST_PARTS.items()
        if summary[[f"cost_{part}", f"current_cost_{part}"]].any(axis=None)
    ]
    table = pd.DataFrame(rows, columns=["region", "topic", "current_cost", "objective"])
    return _in_use(table.assign(saved_cost=table["current_cost"] - table["objective"]))


def _cases(views: Views, summary: pd.DataFrame) -> pd.DataFrame:
    if views.units.measure == "km":
        summary = summary[[name for name in summary if "cost" not in str(name)]]
    return _in_use(summary)


def _with_own_columns(name: str, table: pd.DataFrame, own: pd.DataFrame) -> Sheet:
    return Sheet(name, _in_use(table), own=own.loc[table.index])


def _in_use(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns that this study leaves blank, and put statuses into words."""
    if "status" in table:
        table = table.assign(status=table["status"].map(STATUSES))
    blank = (table.isna() | table.isin([""])).all()
    return table.loc[:, ~blank] if len(table) else table
