"""Columns that name another site: who serves a retailer today, and who supplies a DC."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log, remark
from .columns import REFERENCES
from .vocabulary import BLANKS

#: For each column of `REFERENCES`: ids as they were written, and what they have become.
Renamed = Mapping[str, Mapping[str, str]]


def ids_named(
    sites: pd.DataFrame, names: Sequence[str], renamed: Mapping[str, str]
) -> dict[str, str]:
    """Find the site that each name stands for: by id, else by id or name in any case.

    Where a shop and a depot share their town's name, the depot is meant.
    """
    exact = set(sites["id"][sites["id"].isin(names)])
    found = {name: renamed.get(name, name) for name in names if name in renamed or name in exact}
    wanted = {name.casefold() for name in names if name not in found}
    if not wanted:
        return found
    serves = ((sites["role"] != "retailer") | sites["current_dc"]).tolist()
    options: dict[str, dict[str, bool]] = {}
    for site, name, serving in zip(
        sites["id"].tolist(), sites["name"].tolist(), serves, strict=True
    ):
        for key in wanted.intersection((site.casefold(), site + ".0", name.casefold())):
            options.setdefault(key, {})[site] = serving
    for name in names:
        option = options.get(name.casefold(), {})
        best = [site for site, serving in option.items() if serving] or list(option)
        if len(best) == 1:
            found.setdefault(name, best[0])
    return found


def resolve_references(sites: pd.DataFrame, renamed: Renamed | None = None) -> None:
    """Turn names into ids, in place, and mark each site that serves others as a DC of today.

    A name that fits no site, or several, stays as it is: only a plan needs it.
    """
    for field in REFERENCES:
        names = [name for name in sites[field].unique().tolist() if name]
        if not names:
            continue
        found = {name: "" for name in names if name.casefold() in BLANKS}
        found |= ids_named(sites, names, (renamed or {}).get(field, {}))
        sites[field] = [found.get(name, name) for name in sites[field].tolist()]
        if field == "current_server":
            serving = sites["id"].isin(set(found.values()) - {""}) & (sites["role"] != "facility")
            if doubtful := sorted(_numbered_shops(sites[serving])):
                log.warning(
                    f"current_server names the retailers {listed(doubtful)}, which so become "
                    "current DCs. If these numbers mean depots, add those with --candidates and "
                    "ids of their own."
                )
            if new := int(np.count_nonzero(serving & ~sites["current_dc"])):
                sites["current_dc"] = sites["current_dc"] | serving
                remark(f"Named as a current_server, and so a current DC: {counted(new, 'site')}.")


def _numbered_shops(sites: pd.DataFrame) -> set[str]:
    """Return the ids that a depot's number could hit by chance: `Depot 2` is seldom shop 2."""
    shops = sites["id"][(sites["role"] == "retailer") & ~sites["current_dc"]]
    return set(shops[shops.str.isdecimal()])


def adopt(
    sites: pd.DataFrame, rows: slice, header: str, field: str, renamed: Renamed
) -> str | None:
    """Copy a user's column to `field`, in place, if most of its cells name other sites.

    Retailers are served and DCs are supplied, so one column `Supplied by` may give both.

    Returns:
        What the column was taken as, or None if it was not.
    """
    part = sites.iloc[rows]
    cells, retailers = part[header], part["role"] == "retailer"
    if field == "current_server":
        meant = {field: retailers, "current_facility": part["role"] == "candidate"}
    else:
        meant = {field: (part["role"] == "candidate") | part["current_dc"]}
    facilities = set(sites["id"][sites["role"] == "facility"])
    numbered_shops = _numbered_shops(sites)
    taken = []
    for name, chosen in meant.items():
        chosen = chosen & ~cells.str.casefold().isin(BLANKS)
        if not chosen.any() or (part[name] != "").any():
            continue
        named = cells[chosen].map(ids_named(sites, cells[chosen].unique().tolist(), renamed[name]))
        fitting = named.isin(facilities) if name == "current_facility" else named.notna()
        fitting &= ~named.isin(numbered_shops)
        if 2 * (fitting & (named != part["id"][chosen])).sum() > chosen.sum():
            sites.loc[part.index[chosen], name] = cells[chosen]
            taken.append(name)
    return " and ".join(taken) or None
