"""Sum order lines to shipments, and give the sites table their demand."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log, remark
from ..records import Records
from ..records.records import Bools
from ..sites.left_out import LeftOut
from ..sites.references import ids_named
from ..sites.vocabulary import BLANKS
from ..tables.projections import Floats
from .dates import parse_date, periods_covered
from .lines import Lines
from .loads import line_loads
from .places import Ints, find_places, grouped
from .products import Products, product_key

#: So many orders of several unlike lines must all repeat their freight, for that to be no chance.
_LEAST_REPEATS = 3


class Counting(NamedTuple):
    """The scenario's keys that say how orders are counted."""

    demand_unit: str | None = None
    period: str | None = None
    periods: float | None = None
    dates: str | None = None
    skip_invalid: bool = False


@dataclass(frozen=True, eq=False)
class Orders:
    """The shipments of all the periods that the orders cover.

    Attributes:
        retailers: The ids of the sites. The tables name one by its position here.
        shipments: `retailer`, `load`, `paid` (or NaN), `server` (an id, or blank) and the `row` of
            its first line. They are sorted by retailer, and then by load.
        product_loads: `retailer`, `product` and `load`, where some product names its facility.
    """

    source: str
    retailers: pd.Index
    shipments: pd.DataFrame
    product_loads: pd.DataFrame | None
    periods: float

    @cached_property
    def bounds(self) -> Ints:
        """The shipments of retailer `r` are those from `bounds[r]` up to `bounds[r + 1]`."""
        return np.searchsorted(self.shipments["retailer"], np.arange(len(self.retailers) + 1))


def sum_orders(
    lines: Lines,
    products: Products | None,
    sites: pd.DataFrame | None,
    counting: Counting,
    crs: str | None = None,
) -> tuple[pd.DataFrame, Orders]:
    """Return the sites with the orders' places and a period's demand and trips, and the orders.

    Raises:
        InputError: It names every faulty line, unless `counting` skips them.
    """
    records = lines.records
    loads = line_loads(records, products, counting.demand_unit)
    paid = records.numbers("freight_paid")
    places = find_places(lines, sites, crs)
    if sites is None or not len(places.new):
        table = places.new if sites is None else sites.copy()
    else:
        table = pd.concat([sites, places.new], ignore_index=True)
        own = sites.columns.symmetric_difference(places.new.columns)
        texts = [name for name in own if not pd.api.types.is_numeric_dtype(table[name])]
        table[texts] = table[texts].fillna("")
        table.attrs = dict(sites.attrs)
    servers = _servers(records, table)
    periods, dates = _periods(records, counting)
    remedy = "Correct them, or go on without them with --skip-invalid"
    faulty = records.check(remedy, skip=counting.skip_invalid)
    kept = ~records.ignored & ~faulty
    if faulty.any():
        _note_skipped(table, records, faulty, kept, float(loads[faulty].sum()) / periods)
    shipments = _shipments(records, kept, places.of_line, loads, paid, servers)
    by_product = _product_loads(records, products, kept, places.of_line, loads)
    orders = Orders(records.head.source, places.ids, shipments, by_product, periods)
    table = _with_demand(table, orders, 0 if sites is None else len(sites))
    load = f"{shipments['load'].sum():,.0f} {counting.demand_unit or 'units'}"
    remark(
        f"{orders.source}: {counted(int(kept.sum()), 'line')} in "
        f"{counted(len(shipments), 'shipment')} of {load} in all, to "
        f"{counted(shipments['retailer'].nunique(), 'place')}{dates}. They count as "
        f"{periods:.4g} {counting.period or 'period'}{'s' * (periods != 1)}."
    )
    return table, orders


def _note_skipped(
    sites: pd.DataFrame, records: Records, faulty: Bools, kept: Bools, demand: float
) -> None:
    """Record the faulty lines as skipped sites are, so that the headline gives their share."""
    sentence = (
        f"{records.head.source}: {counted(int(faulty.sum()), 'faulty line')}, from row "
        f"{records.row_numbers[faulty.argmax()]} on."
    )
    customers = records.cells("customer").codes
    lost = len(np.setdiff1d(customers[faulty], customers[kept]))
    sites.attrs["skipped"] = (*sites.attrs.get("skipped", ()), sentence)
    sites.attrs["left_out"] = (*sites.attrs.get("left_out", ()), LeftOut("", lost, 0, demand, 0, 0))


def _servers(records: Records, sites: pd.DataFrame) -> "pd.Categorical[str]":
    """Return the id of the site that sent each line, or a blank."""
    cells = records.cells("current_server")
    names = [name for name in cells.texts if name.casefold() not in BLANKS]
    ids = ids_named(sites, names, {})
    if names and not ids:
        header = records.header("current_server")
        raise records.error(
            f'"{header}" holds current_server, but no site is called {listed(names, 5)}.\nAdd '
            "today's DCs to the sites, or leave the column out with --column current_server=.",
            "current_server",
        )
    unknown = {name: "is not the id or the name of one site" for name in names if name not in ids}
    records.refuse("current_server", unknown)
    return pd.Categorical([ids.get(name, "") for name in cells.texts])[cells.codes]


def _periods(records: Records, counting: Counting) -> tuple[float, str]:
    """Return how many periods the orders cover, and their dates as a clause."""
    cells = records.cells("date")
    used = [cells.texts[code] for code in np.unique(cells.codes[~records.ignored])]
    texts = [text for text in used if text.casefold() not in BLANKS]
    orders = (True, False) if counting.dates is None else (counting.dates == "day-first",)
    readings = [{text: parse_date(text, day_first=first) for text in texts} for first in orders]
    unread = [[text for text, day in reading.items() if not day] for reading in readings]
    fewest = min(unread, key=len)
    options: list[set[date]] = [
        set(filter(None, reading.values()))
        for reading, failed in zip(readings, unread, strict=True)
        if len(failed) == len(fewest)
    ]
    spans = list(dict.fromkeys(f"{min(days)} to {max(days)}" for days in options if days))
    clause = f", from {' or '.join(spans)}" if spans else ""
    if counting.periods:
        return counting.periods, clause
    if not texts or not counting.period:
        remedy = "Set `period`, such as week or year, or `periods`" if texts else "Set `periods`"
        log.warning(
            f"{records.head.source}: the orders{clause}{',' * bool(clause)} are taken as those of "
            f"one {counting.period or 'period'}. {remedy} if they cover more or less than the "
            "fixed costs and capacities do."
        )
        return 1, clause
    records.refuse("date", dict.fromkeys(fewest, "is not a date, or not written as the others are"))
    counts = [periods_covered(days, counting.period) for days in options if days] or [1]
    if len(set(counts)) > 1:
        raise records.error(
            f"the dates run from {spans[0]} if the day comes first, and from {spans[-1]} if the "
            "month does.\nSay which with --dates day-first or --dates month-first.",
            "dates",
        )
    return counts[0], clause


def _shipments(
    records: Records,
    kept: Bools,
    retailers: Ints,
    loads: Floats,
    paid: Floats,
    servers: "pd.Categorical[str]",
) -> pd.DataFrame:
    order = records.cells("order")
    alone = order.each(lambda cell: len(cell) < 5 and cell.casefold() in BLANKS, np.bool_)
    codes = np.where(alone, len(order.texts) + np.arange(len(records)), order.codes)
    lines = np.flatnonzero(kept)
    shipment_of, firsts = grouped([codes[lines], retailers[lines]])
    loads, senders = loads[lines], np.full(len(firsts), -1)
    named = np.flatnonzero((servers != "")[lines])
    named = named[np.argsort(loads[named], kind="stable")]
    senders[shipment_of[named]] = lines[named]  # the heaviest line is written last
    table = pd.DataFrame(
        {
            "retailer": retailers[lines[firsts]],
            "load": np.bincount(shipment_of, loads),
            "paid": _paid(records, paid[lines], loads, shipment_of, firsts),
            "server": servers[np.where(senders < 0, lines[firsts], senders)],
            "row": records.row_numbers[lines[firsts]],
        }
    )
    return table.sort_values(["retailer", "load"], ignore_index=True)


def _paid(records: Records, paid: Floats, loads: Floats, shipment_of: Ints, firsts: Ints) -> Floats:
    """Sum the freight of each shipment's lines, unless each line repeats that of the whole."""
    paid = np.nan_to_num(paid)
    total = np.bincount(shipment_of, paid).astype(np.float64)
    first = firsts[shipment_of]
    unlike = np.unique(shipment_of[(loads != loads[first]) & (paid > 0)])
    if len(unlike) >= _LEAST_REPEATS and (paid == paid[first]).all():
        total = paid[firsts]
        log.warning(
            f'{records.head.source}: "{records.header("freight_paid")}" is the same on all lines '
            "of each shipment, so it is taken as that of the whole shipment, and counted once."
        )
    return np.where(total > 0, total, np.nan)


def _product_loads(
    records: Records, products: Products | None, kept: Bools, retailers: Ints, loads: Floats
) -> pd.DataFrame | None:
    if products is None:
        return None
    cells = records.cells("product")
    listed_as = [products.by_key.get(product_key(name)) for name in cells.texts]
    if not any(listed_as):
        raise records.error(
            f"no line names a product of {products.source}.\nName the column of products with "
            "--column product=HEADER, and write them alike in both tables.",
            "product",
        )
    if not any(product.makers for product in products.by_key.values()):
        return None
    pairs = list(zip(listed_as, cells.texts, strict=True))
    unlisted = cells.each({text for found, text in pairs if not found}.__contains__, np.bool_)
    if (unlisted := unlisted & kept).any():
        row = int(unlisted.argmax())
        log.warning(
            f"{records.where(row)}: {products.source} does not list {cells.at(row) or 'a blank'}. "
            f"Any facility may make what is not listed: {counted(int(unlisted.sum()), 'line')}."
        )
    names = pd.Categorical([found.name if found else text for found, text in pairs])
    table = pd.DataFrame({"retailer": retailers, "product": names[cells.codes], "load": loads})
    return table[kept].groupby(["retailer", "product"], observed=True).sum().reset_index()


def _with_demand(sites: pd.DataFrame, orders: Orders, listed_rows: int) -> pd.DataFrame:
    """Set demand, trips and today's servers. The first `listed_rows` are the user's own."""
    shipments, size = orders.shipments, len(orders.retailers) + 1
    at = orders.retailers.get_indexer(pd.Index(sites["id"]))  # -1 finds the empty last entry
    trips = np.bincount(shipments["retailer"], minlength=size)[at] / orders.periods
    demand = np.bincount(shipments["retailer"], shipments["load"], size)[at] / orders.periods
    is_listed, is_retailer = np.arange(len(sites)) < listed_rows, sites["role"] == "retailer"
    if sites["demand"][is_listed & is_retailer].notna().any():
        log.warning(f"The sites' own demand and trips give way to those of {orders.source}.")
    if len(idle := sites["id"][is_listed & is_retailer & (trips == 0)]):
        log.warning(
            f"{orders.source}: has no line for {counted(len(idle), 'retailer')}, whose demand is "
            f"so 0: {listed(idle.tolist())}."
        )
    counts = is_retailer | (trips > 0)
    sites["trips"] = sites["trips"].mask(counts, trips)
    sites["demand"] = np.where(counts, demand, np.nan)
    sites.attrs["demand_from_orders"] = True
    _set_servers(sites, orders)
    return sites[is_listed | (trips > 0)].reset_index(drop=True)


def _set_servers(sites: pd.DataFrame, orders: Orders) -> None:
    """Today's server of a retailer is the one that sent it most."""
    sent = orders.shipments[orders.shipments["server"] != ""]
    if sent.empty:
        return
    loads = sent.groupby(["retailer", "server"], observed=True)["load"].sum().reset_index()
    main = loads.sort_values("load", kind="stable").drop_duplicates("retailer", keep="last")
    servers = dict(zip(orders.retailers[main["retailer"]], main["server"], strict=True))
    sites["current_server"] = sites["id"].map(servers).fillna(sites["current_server"])
    sites["current_dc"] |= sites["id"].isin(loads["server"]) & (sites["role"] != "facility")
    if len(loads) > len(main):
        share = 1 - main["load"].sum() / (loads["load"].sum() or 1)
        log.warning(
            f"{orders.source}: {share:.1%} of the load came from another site than its retailer's "
            "main one. Today's network is priced with each retailer at its main one."
        )
