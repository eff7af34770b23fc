"""Read a rates table, and bring it to km and to the study's unit of load."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.messages import listed, log
from ..records import ReadOptions, Records, Schema, open_table
from ..records.loads import load_factor, load_unit
from ..sites.header_units import Stated, stated_in
from ..sites.vocabulary import BLANKS, TOTALS
from ..tables.projections import Floats
from ..tables.streams import Stream
from ..tables.words import fold
from .bands import Band, parse_band
from .checks import check_bands
from .grid import NO_PRICE, band_columns, grid_as_list

RATES = Schema(
    "rates",
    {
        "leg": "direction",
        "service": "servicename mode modename carrier carriername dienst",
        "from": "origin fromid fromzip frompostcode originzip sourcename source von",
        "to": "destination toid tozip topostcode destinationzip destinationname postcode zip nach",
        "min_load": "minweight weightfrom fromweight loadfrom fromunit unitfrom",
        "max_load": "maxweight weightto toweight weightupto uptoweight loadto maxunit uptounit "
        "tounit unitto weightband weightbreak shipmentsize weight load gewichtbis gewicht",
        "min_distance": "distancefrom fromdistance",
        "max_distance": "distanceto todistance uptodistance distanceupto distanceband distance "
        "entfernungbis entfernung",
        "per_shipment": "pricepershipment costpershipment ratepershipment perdelivery perorder "
        "pertruck pertruckload perload basecharge baserate baseprice base flatrate flat "
        "fixedcharge fixedcost fixed price preis",
        "per_unit": "rateperunit priceperunit costperunit unitcost unitprice unitrate",
        "per_distance": "rateperdistance priceperdistance costperdistance",
        "per_unit_distance": "perunitperdistance rateperunitdistance costperunitdistance pertkm",
        "minimum": "minimumcharge mincharge minimumprice minprice minimumcost min mindestpreis",
    },
)
PRICES = ("per_shipment", "per_unit", "per_distance", "per_unit_distance", "minimum")
_LEGS = {"": "outbound", "outbound": "outbound", "out": "outbound", "secondary": "outbound"}
_LEGS |= {"inbound": "inbound", "in": "inbound", "primary": "inbound"}
_ANYWHERE = {*BLANKS - {"na"}, "*", "any", "all"}


def read_rates(
    path: Path, options: ReadOptions, *, km_per_unit: float = 1, demand_unit: str | None = None
) -> pd.DataFrame:
    """Return a row for each rate, with its `source` and each column of docs/orders.md, in km.

    A limit that is blank is infinite, a price that is blank 0, and `per_shipment` is infinite where
    a grid has no price. `attrs` has the table's `header`, and the `demand_unit` given or stated.

    Args:
        km_per_unit: For the distances and rates whose headers state no unit.
    """
    records = _open(path, options)
    unread = records.explain()
    if not any(field in records for field in PRICES):
        raise records.error(
            f"no header is known as a price, among {listed(records.head.header, 30)}.\nHead the "
            f"prices {listed(PRICES)}, or head a grid's columns with distances, such as 0-150.",
            "rates",
        )
    head = records.head
    if priced := [n for n in unread if re.match(r"\W?\d", max(head.column(head.header.index(n))))]:
        log.warning(
            f"{head.source}: {listed(priced)} is not read, and so no part of the prices. Name a "
            "column with --column, as in --column per_unit=HEADER, or add it to the others."
        )
    loads, distances = _bands(records, "max_load"), _bands(records, "max_distance")
    per = {field: _per(records.header(field)) for field in PRICES}
    units = map(load_unit, [*(band.stated for band in loads), *per.values()])
    demand_unit = demand_unit or next(filter(None, units), None)

    def load(stated: Stated) -> float:
        return stated.multiple * load_factor(load_unit(stated), demand_unit, head.source)

    def km(stated: Stated) -> float:
        unit = stated.measure
        return unit.size if unit and unit.kind == "distance" else km_per_unit

    def prices(field: str) -> Floats:
        values = records.numbers(field, blank=(NO_PRICE,))
        values /= load(per[field]) if "unit" in field else 1
        return values / (km(per[field]) if "distance" in field else 1)

    unknown = [text for text in records.cells("leg").texts if fold(text) not in _LEGS]
    records.refuse("leg", dict.fromkeys(unknown, "is not outbound or inbound"))
    totals = [text for text in records.cells("service").texts if fold(text) in TOTALS]
    records.refuse("service", dict.fromkeys(totals, "marks a sum, which is no rate"))
    rates = pd.DataFrame(
        {
            "leg": [_LEGS.get(fold(text)) for text in records.text("leg")],
            "service": _alike(records.text("service")),
            "from": [_end(text) for text in records.text("from")],
            "to": [_end(text) for text in records.text("to")],
            **_limits("load", loads, load),
            **_limits("distance", distances, km),
            **{field: prices(field) for field in PRICES},
            "source": [records.where(row) for row in range(len(records))],
        }
    )
    unpriced = np.any([records.cells(f).each(NO_PRICE.__eq__, np.bool_) for f in PRICES], axis=0)
    written = np.any([records.cells(field).each(bool, np.bool_) for field in PRICES], axis=0)
    records.fault(~written, "per_shipment", lambda _: "has no price; write 0 if it is free")
    records.check()
    unpriced |= rates[list(PRICES)].isna().all(axis=1)
    rates[list(PRICES)] = rates[list(PRICES)].fillna(0)
    rates.loc[unpriced, "per_shipment"] = math.inf
    check_bands(rates, records)
    rates = rates.drop(columns=["min_load", "min_distance", "load_unit", "distance_unit"])
    rates.attrs = {"header": head.header, "demand_unit": demand_unit}
    return rates


def _open(path: Path, options: ReadOptions) -> Records:
    stream = open_table(path, RATES.key, _recognise, options)
    head = stream.head
    after = max(band_columns(head.header), default=-2) + 1
    if head.header[after : after + 1] == [f"column {after + 1}"] and any(head.column(after)):
        head.header[after] = "any"  # As in a list, a blank limit holds all.
    if len(band_columns(head.header)) > 1:
        head = grid_as_list(
            replace(head, rows=list(stream.rows)), RATES, f"{stream.title} {head.sheet}"
        )
        stream = Stream(head, iter(head.rows))
    return Records(stream, RATES.match(head, options.column), options.decimal)


def _recognise(cells: Sequence[str]) -> int:
    """A grid's header is the first row with bands that rise, after a corner that is no band."""
    across = band_columns(cells[:200])
    highs = [parse_band(cells[index], ".").high for index in across]
    is_grid = len(across) > 1 and across[0] > 0 and highs == sorted(highs)
    is_grid = is_grid and any(map(str.isalpha, "".join(cells)))
    return max(RATES.recognise(cells), 2 * is_grid)


def _bands(records: Records, field: str) -> list[Band]:
    """Return each row's band, with the unit that it states, or else its header or its column."""
    cells, mark = records.cells(field), records.decimal_mark(field)
    bands, reasons = {}, {}
    for text in cells.texts:
        try:
            bands[text] = parse_band(text, mark)
        except ValueError as error:
            bands[text], reasons[text] = Band(math.nan, math.inf), str(error)
    records.refuse(field, reasons)
    units = [records.stated(field), *(band.stated for band in bands.values())]
    usual = next((unit for unit in units if unit.load or unit.measure), Stated())
    for text, band in bands.items():
        bands[text] = (
            band if band.stated.load or band.stated.measure else band._replace(stated=usual)
        )
    lows = records.numbers(field.replace("max", "min")).tolist()
    return [
        bands[text] if math.isnan(low) else bands[text]._replace(low=low)
        for text, low in zip(records.text(field), lows, strict=True)
    ]


def _limits(kind: str, bands: list[Band], factor: Callable[[Stated], float]) -> dict[str, Floats]:
    """Return both ends of each band in the study's unit, and the size of the written unit."""
    factors = np.array([factor(band.stated) for band in bands])
    low, high = np.array([band[:2] for band in bands]).T * factors
    return {f"min_{kind}": low, f"max_{kind}": high, f"{kind}_unit": factors}


def _per(header: str) -> Stated:
    """Return the units that a price is for. `per 100 kg` has a multiple."""
    hundreds = re.compile(r"(?i)(?<!\d)100\s*(?=kg|lb)")
    stated = stated_in(hundreds.sub(" ", header.lower().replace("tkm", "t km")))
    return stated._replace(multiple=100 if hundreds.search(header) else 1)


def _alike(names: list[str]) -> list[str]:
    """`LTL` and `ltl` are one service, spelled as it first was."""
    spellings: dict[str, str] = {}
    return [spellings.setdefault(name.casefold(), name) for name in names]


def _end(text: str) -> str:
    return "" if text.casefold() in _ANYWHERE else text
