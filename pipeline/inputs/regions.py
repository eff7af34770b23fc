"""Which sites are planned together."""

import difflib

import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed
from ...geo.sites.faults import place_of

#: The one region of sites that have none, or whose borders are ignored.
EVERYWHERE = "all"


def split_regions(sites: pd.DataFrame, *, ignore_borders: bool = False) -> dict[str, pd.DataFrame]:
    """Return the sites of each region, in the order that the table first names the regions."""
    if ignore_borders:
        return {EVERYWHERE: sites}
    names = region_names(sites)
    if not names.map(len).any():
        return {EVERYWHERE: sites}
    _check_names(sites, names)
    return {
        str(region): sites.loc[rows.index]
        for region, rows in names.explode().pipe(lambda s: s.groupby(s, sort=False))
    }


def check_supplied(regions: dict[str, pd.DataFrame]) -> None:
    """Refuse a region without a facility."""
    supplied = [name for name, rows in regions.items() if (rows["role"] == "facility").any()]
    if faults := [_unsupplied(name, regions, supplied) for name in regions if name not in supplied]:
        raise InputError(listed(faults, separator="\n"), key="role")


def only_region(sites: pd.DataFrame, region: str) -> pd.DataFrame:
    """Keep the sites of one region."""
    names = region_names(sites)
    region = known_region(region, sorted(set(names.explode().dropna())), "--region")
    kept = sites[names.map(lambda own: region in own)]
    return kept.assign(region=region).reset_index(drop=True)


def known_region(name: str, regions: list[str], setting: str) -> str:
    """Return the region that a setting means, whatever its letter case."""
    same = [region for region in regions if region.casefold() == name.strip().casefold()]
    if name in regions or same:
        return name if name in regions else same[0]
    choice = f"Choose from: {listed(regions, 30)}." if regions else "The sites have no regions."
    raise InputError(f"{setting}: there is no region {name!r}. {choice}", key=setting.lstrip("-"))


def region_names(sites: pd.DataFrame) -> "pd.Series[list[str]]":
    """Return the regions that each site belongs to."""
    names = {
        text: list(dict.fromkeys(filter(None, map(str.strip, text.split(";")))))
        for text in sites["region"].unique()
    }
    return sites["region"].astype(object).map(names.__getitem__)


def _check_names(sites: pd.DataFrame, names: pd.Series) -> None:
    counts = names.map(len)
    faults = [f"{source}: it has no region." for source in sites["source"][counts == 0]]
    faults += [
        f"{source}: only a facility may belong to several regions."
        for source in sites["source"][(counts > 1) & (sites["role"] != "facility")]
    ]
    if faults:
        lines = listed(faults, 50, "\n")
        faulty = (counts == 0) | ((counts > 1) & (sites["role"] != "facility"))
        file, row = place_of(sites, int(faulty.to_numpy().argmax()))
        remedy = "Correct the region column, or use --ignore-regions."
        raise InputError(f"{lines}\n{remedy}", file=file, row=row, key="region")


def _unsupplied(region: str, regions: dict[str, pd.DataFrame], supplied: list[str]) -> str:
    source = regions[region]["source"].iloc[0]
    if region == EVERYWHERE:
        return (
            f"{source.rpartition(', row')[0] or 'The sites table'}: no site is a facility. Write "
            "`facility` in the role column of each factory, or list them in a --facilities file. "
            "To place DCs with no regard to their supply, use --supply none."
        )
    spellings = {name.casefold(): name for name in supplied}
    close = difflib.get_close_matches(region.casefold(), spellings, n=1, cutoff=0.85)
    hint = f" Did you mean {spellings[close[0]]}?" if close else ""
    return (
        f"{source}: region {region} has no facility.{hint} Add it to a facility's regions "
        "(North;East), or use --ignore-regions."
    )
