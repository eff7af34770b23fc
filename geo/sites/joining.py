"""Check the rows of one or more files against each other, and make one table of them."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .cells import SiteParser
from .faults import Faults, shown, without_faulty
from .headers import COLUMNS
from .strays import find_strays


def join_sites(
    parsers: Sequence[SiteParser], *, skip_invalid: bool, compare_positions: bool = True
) -> pd.DataFrame:
    """Raise for the faulty rows of all files at once, or leave them out.

    The rows keep their order. `skip_invalid` keeps the first of several with one id.
    """
    sites, faults = gather(parsers, compare_positions=compare_positions)
    return without_faulty(sites, faults, remedy(sites, faults), skip_invalid=skip_invalid)


def gather(
    parsers: Sequence[SiteParser], *, compare_positions: bool = True
) -> tuple[pd.DataFrame, Faults]:
    """Return every row, faulty or not, and what is wrong with each."""
    sites = pd.concat([parser.sites for parser in parsers], ignore_index=True)
    others = [name for name in sites.columns if name not in COLUMNS]
    if len(parsers) > 1 and others:
        sites[others] = sites[others].fillna("")
    sites["region"] = _regions(sites["region"].tolist())
    faults: Faults = defaultdict(list)
    offset = 0
    for parser in parsers:
        faults.update({offset + row: list(found) for row, found in parser.faults.items()})
        offset += len(parser.sites)
    first: dict[str, int] = {}
    for row, site in enumerate(sites["id"].tolist()):
        if site and first.setdefault(site, row) != row:
            faults[row].append(
                f"the id {shown(site)} is also that of {sites['source'][first[site]]}"
            )
    if compare_positions:
        find_strays(sites, np.concatenate([parser.remote for parser in parsers]), faults)
    return sites, faults


def remedy(sites: pd.DataFrame, faults: Faults) -> str:
    """When most rows are faulty, the likelier fault is in the choice of columns."""
    if 2 * len(faults) > len(sites) > 2:
        return "If a column means something else, turn it off, as in --column dc=. Or correct them"
    return "Correct them"


def _regions(cells: list[str]) -> list[str]:
    """`north` and `North ` are one region, spelled as it first was."""
    spellings: dict[str, str] = {}
    regions = []
    for cell in cells:
        names = filter(None, (" ".join(name.split()) for name in cell.split(";")))
        known = (spellings.setdefault(name.casefold(), name) for name in names)
        regions.append(";".join(dict.fromkeys(known)))
    return regions
