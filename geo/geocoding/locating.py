"""Give the sites that lack a position one, and say how sure it is."""

import math

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log, progress
from ..sites import as_sites
from ..sites.faults import describe, shown, without_faulty
from .doubt import CERTAIN_KM, accuracy_km, distance_text, site_weights
from .match import RESPELLED, Geocoder, Match, SlowAddressError

_REMEDY = (
    "Correct the address or add lat and lon; `depotwise geocode` writes a table to do that in. "
    "Check that the map covers them"
)
_MOST_LISTED = 10
_TIMED_OUT = "the server ran out of time on it"
#: A service that runs out of time on this many addresses in a row is taken to be down.
_MOST_SLOW_IN_A_ROW = 3


def geocode(sites: pd.DataFrame, geocoder: Geocoder | None) -> pd.DataFrame:
    """Fill `lat`, `lon`, `match`, `matched` and `accuracy_km` where a row has no position.

    An unmatched row keeps a blank position and is no error. Each distinct address is looked up
    once, and a blank one never. Without a geocoder nothing is looked up.
    """
    sites = as_sites(sites).copy()
    blank = sites["lat"].isna() | sites["lon"].isna()
    addresses = [" ".join(address.split()) for address in sites.loc[blank, "address"]]
    found = _find_all(list(dict.fromkeys(filter(None, addresses))), geocoder) if geocoder else {}
    matches = [found.get(address, Match("none")) for address in addresses]
    if matches:
        columns = ("match", "matched", "lat", "lon")
        for column, values in zip(columns, zip(*matches, strict=True), strict=True):
            sites.loc[blank, column] = list(values)
        sites.loc[blank, "accuracy_km"] = [getattr(m, "accuracy_km", math.nan) for m in matches]
    given = ~blank & sites["match"].isin(["", "ambiguous", "none"])
    sites.loc[given, ["match", "matched"]] = ("given", "")
    _warn_of_timeouts(sites)
    return sites


def _find_all(addresses: list[str], geocoder: Geocoder) -> dict[str, Match]:
    """Pass over an address that a service runs out of time on, unless it seems to be down."""
    found: dict[str, Match] = {}
    slow: list[str] = []
    if not addresses:
        return found
    with progress("Finding addresses", len(addresses)) as advance:
        for address in addresses:
            try:
                found[address] = geocoder.find(address)
                slow.clear()
            except SlowAddressError as error:
                found[address] = Match("none", _TIMED_OUT)
                slow.append(shown(address))
                if len(slow) == min(_MOST_SLOW_IN_A_ROW, len(addresses)):
                    raise SlowAddressError(f"{listed(slow)}: {error}", key="geocoder") from error
            advance(1)
    return found


def _warn_of_timeouts(sites: pd.DataFrame) -> None:
    rows = sites.index[sites["matched"] == _TIMED_OUT]
    if lines := [f"{describe(sites, row)}: {shown(sites['address'][row])}" for row in rows]:
        log.warning(
            f"The server ran out of time on {counted(len(lines), 'address', 'addresses')}. "
            "A later run asks again; a shorter address may help:\n"
            + listed(lines, _MOST_LISTED, "\n")
        )


def locate(
    sites: pd.DataFrame, geocoder: Geocoder | None, *, skip_invalid: bool = False
) -> pd.DataFrame:
    """Geocode, raise for every row that is `ambiguous` or `none`, and warn of uncertain ones."""
    sites = without_unplaced(geocode(sites, geocoder), skip_invalid=skip_invalid)
    warn_of_least_certain(sites)
    return sites


def without_unplaced(sites: pd.DataFrame, *, skip_invalid: bool, advice: str = "") -> pd.DataFrame:
    """Raise for the geocoded rows that have no position, or leave them out.

    `advice` is sentences on what else would place them.
    """
    faults = _failures(sites)
    advice = advice if any(sites["address"].iloc[list(faults)]) else ""
    kept = without_faulty(sites, faults, f"{advice}\n{_REMEDY}".lstrip(), skip_invalid=skip_invalid)
    if advice:
        log.info(advice)
    return kept


def warn_of_unplaced(sites: pd.DataFrame, advice: str) -> None:
    """Name the geocoded rows that have no position, where they need none."""
    if lines := [f"{describe(sites, row)}: {why}." for row, (why,) in _failures(sites).items()]:
        report = listed(lines, _MOST_LISTED, "\n")
        log.warning(
            f"The plans include {counted(len(lines), 'site')} that cannot be drawn, for want of a "
            f"position:\n{report}\n{advice}".rstrip()
        )


def _failures(sites: pd.DataFrame) -> dict[int, list[str]]:
    failed = np.flatnonzero(sites["match"].isin(["ambiguous", "none"]))
    cells = sites[["address", "match", "matched"]].to_numpy()
    return {row: [_failure(*cells[row])] for row in failed.tolist()}


def _failure(address: str, match: str, matched: str) -> str:
    if not address.strip():
        return "has neither a position nor an address"
    if match == "none":
        reason = f": {matched}" if matched else ""
        return f"the address {shown(address)} was not found{reason}"
    return f"the address {shown(address)} is ambiguous; it could be {matched}"


def warn_of_least_certain(sites: pd.DataFrame, units: str = "km", km_per_unit: float = 1) -> None:
    """List the uncertain sites, in falling order of their accuracy's radius times their demand."""
    radius_km = accuracy_km(sites)
    order = np.lexsort((-radius_km, -radius_km * site_weights(sites)))

    def line(row: int) -> str:
        address, matched = sites["address"][row], sites["matched"][row].removesuffix(RESPELLED)
        placed = f"{shown(address)} is placed" if address else "is placed"
        placed += f" at {shown(matched)}" if matched else ""
        within = f", to within {distance_text(radius_km[row], units, km_per_unit)}"
        return f"{describe(sites, row)}: {placed}{within if radius_km[row] else ''}"

    def warn(chosen: "pd.Series[bool]", what: str) -> None:
        rows = order[chosen.to_numpy()[order]]
        if lines := [line(row) if rank <= _MOST_LISTED else "" for rank, row in enumerate(rows)]:
            report = listed(lines, _MOST_LISTED, "\n")
            log.warning(f"{counted(len(lines), 'site')} {what}:\n{report}")

    coarse = sites["match"].isin(["street", "place"])
    vague = ~coarse & (radius_km > CERTAIN_KM)
    what = "matched only a street or a named place, and " * int(not vague.any())
    ranking = ". The least certain, weighted by demand, come first"
    warn(coarse | vague, f"{what}may be some way off{ranking * int((coarse | vague).sum() > 1)}")
    respelled = ~coarse & ~vague & sites["matched"].str.endswith(RESPELLED)
    warn(respelled, "matched an address that is spelled differently")
