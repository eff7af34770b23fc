"""Which sites a study cannot do without, and how much of it the skipped ones were."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.messages import counted


class LeftOut(NamedTuple):
    """The retailers that were left out of one region."""

    region: str
    retailers: int
    trips: float
    demand: float  # of those whose demand could be read
    without_demand: int  # how many had none that could be read
    without_trips: int


class Share(NamedTuple):
    """How much of a study was left out. Shares run from 0 to 1, and include what was left out."""

    retailers: int
    of_retailers: float
    of_demand: float  # of `demand` where sites have any, otherwise of `trips`
    measure: str  # "demand" or "trips"
    unknown: int  # retailers left out with no readable demand, which make that share a floor

    @property
    def sentence(self) -> str:
        """The share in words, for a headline."""
        floor = "at least " if self.unknown else ""
        amount = "demand" if self.measure == "demand" else "demand, counted in trips"
        if not self.retailers:
            return f"Left out: faulty order lines, with {_percent(self.of_demand)} of {amount}."
        return (
            f"Left out: {counted(self.retailers, 'retailer')}, {_percent(self.of_retailers)} of "
            f"all retailers and {floor}{_percent(self.of_demand)} of {amount}."
        )


def _percent(share: float) -> str:
    text = f"{share:.1%}"
    return "under 0.1%" if share and text == "0.0%" else text


def left_out_share(sites: pd.DataFrame, region: str | None = None) -> Share | None:
    """Weigh the skipped retailers against those in `sites`. None if there were none.

    Where `sites` holds one `region` of a larger table, name it: only its losses then count.
    """
    parts = [LeftOut(*part) for part in sites.attrs.get("left_out", ())]
    if region is not None:
        wanted = {"", region.strip().casefold()}
        parts = [part for part in parts if wanted & set(part.region.casefold().split(";"))]
    retailers = sum(part.retailers for part in parts)
    if not parts:
        return None
    kept = sites[sites["role"] == "retailer"]
    has_demand = kept["demand"].sum() > 0 or any(part.demand for part in parts)
    measure = "demand" if has_demand else "trips"
    lost = sum(getattr(part, measure) for part in parts)
    whole = lost + float(kept[measure].sum())
    return Share(
        retailers,
        of_retailers=retailers / (retailers + len(kept)),
        of_demand=lost / whole if whole else 0.0,
        measure=measure,
        unknown=sum(getattr(part, f"without_{measure}") for part in parts),
    )


def tally(skipped: pd.DataFrame) -> list[LeftOut]:
    """Add up the retailers among some rows, by region."""
    return [
        LeftOut(
            str(region),
            len(rows),
            float(rows["trips"].sum()),
            float(rows["demand"].sum()),
            int(rows["demand"].isna().sum()),
            int(rows["trips"].isna().sum()),
        )
        for region, rows in skipped[skipped["role"] == "retailer"].groupby("region")
    ]


def vital_sites(sites: pd.DataFrame, rows: Sequence[int]) -> dict[int, str]:
    """Say what each of these rows is, if it is one that may never be left out."""
    if not rows:
        return {}
    references = (sites[name].unique() for name in ("current_server", "current_facility"))
    servers = {name.casefold() for names in references for name in names} - {""}
    columns = ["id", "name", "role", "current_dc", "dc"]
    vital = {}
    for row, cells in zip(rows, sites[columns].iloc[list(rows)].to_numpy().tolist(), strict=True):
        site, name, role, current_dc, dc = cells
        if role == "facility":
            vital[row] = "a facility"
        elif current_dc or servers & {site.casefold(), name.casefold()}:
            vital[row] = "a current DC"
        elif dc == "must":
            vital[row] = "a `must` site"
    repeats = _repeats(sites, list(vital))
    return {row: what for row, what in vital.items() if row not in repeats}


def _repeats(sites: pd.DataFrame, rows: list[int]) -> set[int]:
    """Find the rows that only repeat an earlier one, so that nothing is lost with them."""
    alike = np.flatnonzero(sites["id"].isin(sites["id"].iloc[rows]))
    return set(alike[sites.iloc[alike].drop(columns="source").duplicated()].tolist())
