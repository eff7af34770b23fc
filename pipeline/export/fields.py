"""How the outputs head and round each field."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..views.labels import AMOUNTS, STATUSES, label
from ..views.units import Units, exact, number

#: The fields that only the outputs have. `labels.py` of the views names all others.
HEADINGS = {
    "dc_id": "DC (id)",
    "volume": "Volume",
    "reach_km": "Within (km)",
    "reach_miles": "Within (miles)",
    "reach_minutes": "Within (minutes)",
    "kind": "Kind",
    "admin_level": "Administrative level",
    "facts": "Facts",
    "replaces": "Replaces",
    "replaced_by": "Replaced by",
    "served_within_percent": "Within the service limit (%)",
}

_ONE_TRIP = ("round_trip", "over_limit", "change", "farthest", "leg", "distance", "mean", "leeway")
_FIXED_DECIMALS = {"lat": 5, "lon": 5, "gap_percent": 2, "served_within": 1, "extra_percent": 2}
PER_UNIT_FIGURES = 3


def heading(field: str, units: Units) -> str:
    """Name a field, with its unit."""
    return HEADINGS.get(field) or label(field, units)


def decimals(field: str, numbers: Sequence[float], units: Units) -> int:
    """Choose one number of decimals for a column."""
    words = field.split("_")
    if field in _FIXED_DECIMALS:
        return _FIXED_DECIMALS[field]
    if field.endswith("per_unit"):
        return figures(max(map(abs, numbers), default=0), PER_UNIT_FIGURES)
    if field in AMOUNTS:
        return units.amount_decimals
    if words[-1] == "percent":
        return 1
    whole = all(value % 1 == 0 for value in numbers)
    if {"km", "miles"} & {*words}:
        if words[0] in ("snap", "accuracy"):
            return 2
        one_trip = "_".join(words[:-1]).endswith(_ONE_TRIP)
        return units.trip_decimals if one_trip else units.km_decimals
    if whole or max(numbers) >= 1000:
        return 0
    return 1 if "minutes" in words or max(numbers) >= 100 else 2


def figures(value: float, wanted: int) -> int:
    """The decimals that show so many figures of a value. Three would read as thousands."""
    places = max(wanted - 1 - int(f"{value:e}".partition("e")[2]), 0)
    return 4 if places == 3 else places


def band_name(field: str, limit: float, units: Units) -> str:
    """Name a band whose field is in km or in minutes."""
    if field.endswith("minutes"):
        return f"Within {exact(limit)} {'minute' if limit == 1 else 'minutes'}"
    words = f"Within {units.limit(limit)}"
    return "Within 1 mile" if words == "Within 1 miles" else words


def in_use(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns that this study leaves blank, and put statuses into words."""
    if "status" in table:
        table = table.assign(status=table["status"].map(STATUSES))
    blank = (table.isna() | table.isin([""])).all()
    return table.loc[:, ~blank] if len(table) else table


def trips(layer: pd.DataFrame) -> pd.DataFrame:
    """The figures of a layer of journeys. `ferry_km` is blank unless one of them has any."""
    table = pd.DataFrame(layer.drop(columns=["colour", "geometry"]))
    return table if table["ferry_km"].any() else table.assign(ferry_km=float("nan"))


def as_text(field: str, values: "pd.Series[float]", units: Units) -> list[str]:
    """Write a column for a reader. What is missing is empty."""
    if not pd.api.types.is_numeric_dtype(values):
        return ["" if pd.isna(value) else str(value) for value in values]
    places = decimals(field, values.dropna().tolist(), units)
    return ["" if pd.isna(value) else number(value, places) for value in values]


def plain_values(values: "pd.Series[Any]") -> list[Any]:
    """Return a column as Python's own values, with None for each kind of missing one."""
    return values.astype(object).where(values.notna(), None).tolist()
