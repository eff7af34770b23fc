"""Find the sites that the `from` or the `to` of a rate fits."""

import re
from collections import Counter
from collections.abc import Sequence

import pandas as pd

from ..sites.meanings import address_part
from ..sites.references import ids_named

#: Most of the world's postcodes, and then those of Britain and Canada.
_IN_ADDRESS = re.compile(r"\b\d{4,6}(?:-\d{3,4})?\b|\b[A-Z]{1,2}\d[A-Z\d]? ?\d[A-Z][A-Z\d]\b")


def ends_of_sites(names: Sequence[str], sites: pd.DataFrame) -> dict[str, frozenset[str]]:
    """Return by site id those of the names that are its id, its name or its postcode's start."""
    names = list(filter(None, set(names)))
    if not names:
        return {}
    ids = ids_named(sites, names, {})
    starts = {
        site: {code[:length] for length in range(1, len(code) + 1)}
        for site, code in zip(sites["id"], postcodes(sites), strict=True)
    }
    every_start = set().union(*starts.values())
    # Beside `10` and `11` that start postcodes, `12` is no shop's number.
    if any(name.isdecimal() and name in every_start for name in names if name not in ids):
        depots = set(sites["id"][(sites["role"] != "retailer") | sites["current_dc"]])
        ids = {name: site for name, site in ids.items() if site in depots or not name.isdecimal()}
    by_start: dict[str, list[str]] = {}
    for name in names:
        if name not in ids:
            by_start.setdefault(_plain(name.rstrip("*")), []).append(name)
    found = {
        site: {name for start in own for name in by_start.get(start, ())}
        for site, own in starts.items()
    }
    for name, site in ids.items():
        found[site].add(name)
    return {site: frozenset(own) for site, own in found.items() if own}


def postcodes(sites: pd.DataFrame) -> list[str]:
    """Return each site's postcode without spaces, from its column or else from the address."""
    columns = [sites[name].fillna("") for name in sites if address_part(str(name)) == "postcode"]
    written = (
        next(filter(None, cells), "") or ["", *_IN_ADDRESS.findall(address)][-1]
        for address, *cells in zip(sites["address"], *columns, strict=True)
    )
    codes = [re.sub(r"^[A-Z]{1,2}-(?=\d{4})|\.0$|(?<=\d{4})-\d{4}$", "", str(c)) for c in written]
    lengths = Counter(len(code) for code in codes if code.isdecimal())
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    usual = 5 if usual == 4 and lengths[5] else usual
    return [code.zfill(usual) if code.isdecimal() else _plain(code) for code in codes]


def _plain(code: str) -> str:
    return re.sub(r"[\s-]", "", code).upper()
