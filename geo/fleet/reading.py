"""Read the `fleet` table: a row for each kind of van, or for each kind at one site."""

import math
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.messages import listed, log
from ..records import ReadOptions, Records, Schema, read_records
from ..records.loads import load_factor, load_unit
from ..records.records import read_number
from ..sites.references import ids_named
from ..sites.vocabulary import BLANKS
from ..tables.durations import parse_duration
from ..tables.projections import Floats
from ..tables.words import fold

FLEET = Schema(
    "fleet",
    {
        "van": "name vanname vantype vehicletype vehicle kind type fahrzeug véhicule",
        "count": "number available quantity qty vans vehicles numberofvans anzahl nombre",
        "site": "depot dc base home siteid depotid warehouse",
        "van_capacity": "capacity payload maxload kapazität capacité",
        "van_cost": "fixedcost costpervan dailycost costperday",
        "retailer_rate": "costperdistance perdistance rateperdistance distancerate",
        "retailer_hour_rate": "costperhour perhour hourlyrate hourrate hourlycost",
        "max_route": "maxdistance range maxroutedistance",
        "max_route_minutes": "maxminutes maxduration maxtime maxhours shift shiftlength",
    },
)
#: The columns whose blank cells take the scenario's setting of the same name.
FIGURES = tuple(FLEET.headers)[3:]
_LIMITS = ("van_capacity", "max_route", "max_route_minutes")
_UNLIMITED = ("unlimited", "any", "inf", "∞")


def read_fleet(
    path: Path,
    options: ReadOptions,
    sites: pd.DataFrame,
    *,
    km_per_unit: float,
    demand_unit: str | None,
) -> pd.DataFrame:
    """Return the fields of `FLEET` in km, minutes and the study's unit. A blank figure is NaN.

    `site` is an id, or blank for every open site. `attrs` has the table's `header`.
    """
    records = read_records(path, FLEET, options)
    if unread := records.explain():
        log.warning(
            f"{records.head.source}: {listed(unread)} is not read, and so has no effect. Name a "
            "column with --column, as in --column van_cost=HEADER."
        )

    def km(field: str) -> float:
        unit = records.stated(field).measure
        return unit.size if unit and unit.kind == "distance" else km_per_unit

    def amounts(field: str) -> Floats:
        return records.numbers(field, blank=_UNLIMITED) * records.stated(field).multiple

    load = load_factor(load_unit(records.stated("van_capacity")), demand_unit, records.head.source)
    numbered = [f"van {row + 1}" for row in range(len(records))]
    fleet = pd.DataFrame(
        {
            "van": records.text("van") if "van" in records else numbered,
            "count": np.nan_to_num(amounts("count"), nan=np.inf, posinf=np.inf),
            "site": _sites(records, sites),
            "van_capacity": amounts("van_capacity") * load,
            "van_cost": amounts("van_cost"),
            "retailer_rate": amounts("retailer_rate") / km("retailer_rate"),
            "retailer_hour_rate": amounts("retailer_hour_rate"),
            "max_route": amounts("max_route") * km("max_route"),
            "max_route_minutes": _minutes(records, "max_route_minutes"),
        }
    )
    for field in _LIMITS:
        fleet.loc[records.cells(field).each(lambda c: c.lower() in _UNLIMITED, bool), field] = (
            np.inf
        )
    _check(records, fleet)
    fleet.attrs["header"] = records.head.header
    return fleet


def _sites(records: Records, sites: pd.DataFrame) -> list[str]:
    names = [name for name in records.cells("site").texts if name]
    ids = ids_named(sites, names, {})
    unknown = [name for name in names if name not in ids]
    records.refuse("site", dict.fromkeys(unknown, "is not the id or the name of one site"))
    return [ids.get(name, name) for name in records.text("site")]


def _minutes(records: Records, field: str) -> Floats:
    unit, mark, reasons = records.stated(field).measure, records.decimal_mark(field), {}

    def minutes(cell: str) -> float:
        if cell.casefold() in {*BLANKS, *_UNLIMITED}:
            return math.nan
        try:
            spelled = parse_duration(cell, unit)
            size = unit.size if unit and unit.kind == "time" else 1
            return read_number(cell, mark) * size if spelled is None else spelled
        except ValueError as error:
            reasons[cell] = str(error)
            return math.nan

    values: Floats = records.cells(field).each(minutes, np.float64)
    records.refuse(field, reasons)
    return values


def _check(records: Records, fleet: pd.DataFrame) -> None:
    def fault(key: str, rows: "pd.Series[bool]", reason: str) -> None:
        records.fault(rows.to_numpy(), key, lambda _row: reason)

    repeated = fleet.assign(van=fleet["van"].map(fold)).duplicated(["van", "site"])
    fault("van", fleet["van"] == "", "has no name for the van")
    fault("site", repeated, "repeats an earlier row's van and site; add up their counts")
    fault("count", fleet["count"] != fleet["count"].round(), "its count is not a whole number")
    for field in _LIMITS:
        fault(field, fleet[field] == 0, f"its {field} is 0; for the scenario's, leave it blank")
    records.check()
