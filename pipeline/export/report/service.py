"""The report's section on how near the demand lies, and what it costs to serve."""

from dataclasses import dataclass

import pandas as pd

from ....config.messages import listed
from ...views import Views
from ...views.sweeps import curves
from ...views.units import percent
from ..fields import band_name
from .cells import BLANK, Cells, ReportTable, signed

#: The workbook lists every retailer; the page names the dearest.
_DEAREST = 10
_NAMED = 5
_SHARES = {
    "current_demand_percent": "Demand today",
    "demand_percent": "Demand in the plan",
    "current_retailers_percent": "Retailers today",
    "retailers_percent": "Retailers in the plan",
}


@dataclass(frozen=True)
class Service:
    bands: ReportTable | None
    dearest: ReportTable | None
    payback: ReportTable | None
    moves: ReportTable | None


def service(views: Views, cells: Cells) -> Service | None:
    if views.overall.plan is None:
        return None
    section = Service(
        _bands(views), _dearest(views, cells), _payback(views, cells), _moves(views, cells)
    )
    return section if any(vars(section).values()) else None


def _bands(views: Views) -> ReportTable | None:
    bands = views.bands
    shares = [field for field in _SHARES if bands[field].notna().any()]
    rows = [
        [band_name(field, band[field], views.units), *(percent(band[share]) for share in shares)]
        for band in bands.to_dict("records")
        for field in ("within_km", "within_minutes")
        if pd.notna(band[field])
    ]
    return (
        ReportTable(["Distance or drive, one way", *map(_SHARES.__getitem__, shares)], rows)
        if rows
        else None
    )


def _dearest(views: Views, cells: Cells) -> ReportTable | None:
    """The retailers that cost most for a unit, or in all where there is no demand."""
    retailers = views.plan.assignments
    if views.units.measure == "km":
        return None
    by = "cost_per_unit" if retailers["cost_per_unit"].notna().any() else "cost_to_serve"
    fields = [
        "id",
        "served_by",
        "demand",
        "current_cost_to_serve",
        "cost_to_serve",
        "cost_per_unit",
    ]
    dearest = retailers.sort_values(by, ascending=False, kind="stable")[fields]
    return cells.listing(dearest, {"id": "Retailer", "served_by": "Served by"}, _DEAREST)


def _payback(views: Views, cells: Cells) -> ReportTable | None:
    overall, units = views.overall, views.units
    if (payback := overall.payback) is None:
        return None
    periods = {"Payback": payback.periods}
    if overall.best:
        periods["Payback, by the gain of moving alone"] = payback.periods_on_best
    rows = [
        [units.in_currency("To open and close DCs, once"), cells.amount(payback.one_off)],
        [units.running("Saved"), cells.amount(payback.running_saving)],
        *([words, units.duration(count) if count else "never"] for words, count in periods.items()),
    ]
    return ReportTable(["", "Plan"], rows)


def _first_few(names: object) -> str:
    """Shorten a list of names from the table of moves."""
    return listed(names.split("; "), _NAMED, "; ") if isinstance(names, str) and names else BLANK


def _moves(views: Views, cells: Cells) -> ReportTable | None:
    """Each step of a sweep of `max_moved`. A setting has a column if the steps differ in it."""
    moves, units = views.moves, views.units
    settings = ["region", "variant", "dcs", "max_round_trip_km"]
    varied = cells.listing(moves[[f for f in settings if moves[f].nunique(dropna=False) > 1]], {})
    swept = [curve for curve in curves(views.results) if curve.axis == "max_moved"]
    cases = [case for curve in swept for line in curve.lines.values() for case in line]
    rows = [
        [
            *(varied.rows[at] if varied else ()),
            cells.case(cases[at], str(step["max_moved"])),
            *(_first_few(step[field]) for field in ("opens", "closes")),
            "no plan" if pd.isna(step["running_cost"]) else cells.amount(step["running_cost"]),
            BLANK if pd.isna(step["gain"]) else signed(step["gain"], units.amount_decimals),
            cells.amount(step["saved_cost"]),
        ]
        for at, step in enumerate(moves.to_dict("records"))
    ]
    first = [*(varied.headings if varied else ()), "Moves", "Opens", "Closes"]
    headings = [*first, units.amount_label, "Gain of this step", "Saved on today"]
    return ReportTable(headings, rows, text_columns=len(first)) if rows else None
