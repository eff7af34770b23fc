"""Give the sites that lack a position one, and say how sure it is."""

import pandas as pd

from ...config.messages import counted, listed, log, progress
from ..sites import as_sites
from ..sites.faults import describe, shown, without_faulty
from .match import RESPELLED, Geocoder, Match

_REMEDY = (
    "Correct the address or add lat and lon; `depotwise geocode` writes a table to do that in. "
    "Check that the map covers them"
)


def geocode(sites: pd.DataFrame, geocoder: Geocoder | None) -> pd.DataFrame:
    """Fill `lat`, `lon`, `match` and `matched` where a row has no position.

    An unmatched row keeps a blank position and is no error. Each distinct address is looked up
    once, and a blank one never. Without a geocoder nothing is looked up.
    """
    sites = as_sites(sites).copy()
    blank = sites["lat"].isna() | sites["lon"].isna()
    addresses = [" ".join(address.split()) for address in sites.loc[blank, "address"]]
    found: dict[str, Match] = {}
    if geocoder and (wanted := list(dict.fromkeys(filter(None, addresses)))):
        with progress("Finding addresses", len(wanted)) as advance:
            for address in wanted:
                found[address] = geocoder.find(address)
                advance(1)
    matches = [found.get(address, Match("none")) for address in addresses]
    if matches:
        columns = ("match", "matched", "lat", "lon")
        for column, values in zip(columns, zip(*matches, strict=True), strict=True):
            sites.loc[blank, column] = list(values)
    sites.loc[~blank & sites["match"].isin(["", "ambiguous", "none"]), ["match", "matched"]] = (
        "given",
        "",
    )
    return sites


def locate(
    sites: pd.DataFrame, geocoder: Geocoder | None, *, skip_invalid: bool = False
) -> pd.DataFrame:
    """Geocode, raise for every row that is `ambiguous` or `none`, and warn of coarse matches."""
    sites = geocode(sites, geocoder)
    failed = sites.index[sites["match"].isin(["ambiguous", "none"])]
    faults = {row: [_failure(sites.iloc[row])] for row in failed}
    sites = without_faulty(sites, faults, _REMEDY, skip_invalid=skip_invalid)
    coarse = sites["match"].isin(["street", "place"])
    _warn(sites, coarse, "matched only a street or a named place, and may be some way off")
    respelled = ~coarse & sites["matched"].str.endswith(RESPELLED)
    _warn(sites, respelled, "matched an address that is spelled differently")
    return sites


def _failure(site: "pd.Series[str]") -> str:
    if not site["address"].strip():
        return "has neither a position nor an address"
    if site["match"] == "none":
        return f"the address {shown(site['address'])} was not found"
    return f"the address {shown(site['address'])} is ambiguous; it could be {site['matched']}"


def _warn(sites: pd.DataFrame, chosen: "pd.Series[bool]", what: str) -> None:
    lines = [
        f"{describe(sites, row)}: {shown(sites['address'][row])} is placed at "
        f"{shown(sites['matched'][row].removesuffix(RESPELLED))}"
        for row in sites.index[chosen]
    ]
    if lines:
        log.warning(f"{counted(len(lines), 'site')} {what}:\n" + listed(lines, 10, "\n"))
