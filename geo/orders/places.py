"""Find the retailer of each order line: a row of the sites table, or a new place."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..records import Cells, Records
from ..records.records import Bools
from ..sites.cells import SiteParser
from ..sites.faults import shown
from ..sites.headers import Layout
from ..sites.references import ids_named
from ..sites.vocabulary import BLANKS
from ..tables import Row
from ..tables.table import distinct
from .lines import Lines
from .products import product_key

Ints = NDArray[np.int64]


class Places(NamedTuple):
    """Each line's retailer, as a number in `ids`, and the sites table of those that are new."""

    of_line: Ints
    ids: pd.Index
    new: pd.DataFrame


def find_places(lines: Lines, sites: pd.DataFrame | None, crs: str | None) -> Places:
    """Note a fault in each line that has no retailer.

    A retailer is a place. A customer of the sites table stays that site unless its lines go to
    several addresses, and customers that share an address and are not in that table are one.
    """
    records = lines.records
    customers = records.cells("customer")
    address_of, places = _addresses(lines, crs)
    pair_of, firsts = grouped([customers.codes, address_of])
    used = np.bincount(pair_of, ~records.ignored) > 0
    pairs = [(customers.at(row), int(address_of[row])) for row in firsts.tolist()]
    placed = [pair for pair, is_used in zip(pairs, used, strict=True) if is_used and pair[1] >= 0]
    addresses, sharers = (Counter(pair[side] for pair in placed) for side in (0, 1))
    roles = {} if sites is None else dict(zip(sites["id"], sites["role"], strict=True))
    known = _sites_named(sites, customers.texts)
    lists_retailers = "retailer" in roles.values()
    labels = places["id"].tolist()

    ids: list[str] = []
    new: dict[str, tuple[int, str, int]] = {}  # by id: the address, a name and the first line
    for (customer, address), row in zip(pairs, firsts.tolist(), strict=True):
        site = known.get(customer, "")
        if address < 0:
            if not site and not lists_retailers and not lines.place_columns:
                site = customer
        elif roles.get(site) != "retailer" or addresses[customer] > 1:
            is_own = customer and not site and addresses[customer] == sharers[address] == 1
            site = customer if is_own else labels[address]
            site += " (orders)" * (roles.get(site, "retailer") != "retailer")
        if site and site not in roles:
            name = customer if sharers[address] == 1 and customer != site else ""
            new.setdefault(site, (address, name, row))
        ids.append(site)

    numbers, index = pd.factorize(pd.Series(ids, dtype=object))
    of_line = numbers[pair_of]
    _refuse_placeless(records, np.array([not site for site in ids])[pair_of], customers)
    table = places.iloc[[address for address, _, _ in new.values()]].assign(
        id=list(new),
        name=[name for _, name, _ in new.values()],
        source=[records.where(row) for _, _, row in new.values()],
    )
    return Places(of_line, index, table)


def grouped(columns: Iterable[NDArray[np.integer]]) -> tuple[Ints, Ints]:
    """Number the different rows of some columns of codes. Return those, and their first rows."""
    groups: Ints = np.zeros(1, np.int64)
    for codes in columns:
        groups = pd.factorize(groups * (int(codes.max()) + 2) + codes)[0]
    return groups, np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))


def _addresses(lines: Lines, crs: str | None) -> tuple[Ints, pd.DataFrame]:
    """Parse each different address or position once, as a site. A line without one gets -1.

    The table's ids are the addresses or positions as text, and its last row is blank.
    """
    records, wanted = lines.records, lines.place_columns
    columns = [records.columns[index] for index in wanted]
    group_of, firsts = grouped([np.zeros(len(records), np.int32), *map(_spelled_alike, columns)])
    rows = [
        Row(int(records.row_numbers[row]), [_unblanked(cells.at(row)) for cells in columns])
        for row in firsts.tolist()
    ]
    header = [records.head.header[index] for index in wanted]
    table = replace(records.head, header=header, rows=[*rows, Row(0, [""] * len(wanted))])
    fields = {field: wanted.index(index) for field, index in lines.place.fields.items()}
    address = [[wanted.index(index) for index in group] for group in lines.place.address]
    parser = SiteParser(table, Layout(fields, address, frozenset()), crs, "retailer")
    faulty = np.isin(group_of, list(parser.faults))
    records.fault(faulty, "lat", lambda row: "; ".join(parser.faults[int(group_of[row])]))
    places = parser.sites
    labels = [
        text or ("" if np.isnan(lat) else f"{lat:.6f}, {lon:.6f}")
        for text, lat, lon in zip(places["address"], places["lat"], places["lon"], strict=True)
    ]
    places["id"] = distinct(labels)
    is_blank = np.array([not label for label in labels])
    return np.where(is_blank[group_of], -1, group_of), places


def _unblanked(cell: str) -> str:
    return "" if cell.casefold() in BLANKS - {"na"} else cell  # NA is Namibia, and Naples


def _spelled_alike(cells: Cells) -> NDArray[np.int32]:
    """Give one code to texts that differ only in case or spacing."""
    seen: dict[str, int] = {}

    def code(text: str) -> int:
        return seen.setdefault(" ".join(_unblanked(text).casefold().split()), len(seen))

    return cells.each(code, np.int32)


def _sites_named(sites: pd.DataFrame | None, customers: list[str]) -> dict[str, str]:
    """Find customers by id or name, and then by a number that has gained or lost its zeros."""
    if sites is None:
        return {}
    names = list(filter(None, customers))
    found = ids_named(sites[sites["role"] == "retailer"], names, {})
    found = ids_named(sites, [name for name in names if name not in found], {}) | found
    keys = sites["id"].map(product_key)
    by_key = dict(zip(keys, sites["id"].where(~keys.duplicated(keep=False), ""), strict=True))
    return {name: found.get(name) or by_key.get(product_key(name), "") for name in names}


def _refuse_placeless(records: Records, placeless: Bools, customers: Cells) -> None:
    def reason(row: int) -> str:
        if name := customers.at(row):
            return f"the customer {shown(name)} is not a site's id, and the line has no address"
        return "has no customer, address or position"

    records.fault(placeless, "customer", reason)
