"""The load of each order line, and the lines that are no deliveries."""

import numpy as np

from ...config.messages import counted, listed, log, remark
from ..records import Records
from ..records.loads import load_factor, load_unit
from ..records.records import Bools
from ..sites.vocabulary import TOTALS, YES_OR_NO
from ..tables.projections import Floats
from ..tables.words import fold, folded, words_of
from .products import Products, product_key

_NOT_DELIVERED = tuple(
    folded("cancel void reject delet return credit refund storn retour gutschrift annul anul devol")
)
_LABELS = ("customer", "order", "date", "product")


def stated_unit(records: Records, products: Products | None) -> str | None:
    """Return the unit of load that the headers state."""
    weighed = "weight" in records or "unit_weight" in records or (products and products.has_weights)
    units = [load_unit(records.stated("weight")), load_unit(records.stated("unit_weight"))]
    units += [
        products and products.unit,
        None if weighed else load_unit(records.stated("quantity")),
    ]
    return next(filter(None, units), None)


def line_loads(records: Records, products: Products | None, unit: str | None) -> Floats:
    """Return each line's weight, or else its quantity times the weight of a unit.

    Totals, returns and cancelled lines become `records.ignored`, and are counted in a notice.
    """

    def in_unit(field: str, *, signed: bool = True) -> Floats:
        factor = load_factor(load_unit(records.stated(field)), unit, records.head.source)
        return records.numbers(field, signed=signed) * factor

    weight, each = in_unit("weight"), in_unit("unit_weight", signed=False)
    has_weights = "weight" in records or "unit_weight" in records
    if products and products.has_weights:
        has_weights = True
        each = np.where(np.isnan(each), _listed_weights(records, products, unit), each)
    quantity = records.numbers("quantity", signed=True) if has_weights else in_unit("quantity")
    loads = np.nan_to_num(quantity, nan=1) * np.nan_to_num(each, nan=1)
    loads = np.where(np.isnan(weight), loads, weight)

    records.ignored |= _totals(records)
    left_out = {
        "returned, with a negative amount": (quantity < 0) | (weight < 0),
        "cancelled or returned": _marked(records),
        "with a quantity of 0": quantity == 0,
    }
    _leave_out(records, left_out, np.abs(loads))
    counts = ~records.ignored & np.isnan(weight)
    if has_weights:
        _warn_of_default(records, counts & np.isnan(each), "no weight is known, so a unit weighs 1")
    if "quantity" in records:
        _warn_of_default(
            records, counts & np.isnan(quantity), "the quantity is blank, and taken as 1"
        )
    return loads


def _listed_weights(records: Records, products: Products, unit: str | None) -> Floats:
    weights = {key: product.unit_weight for key, product in products.by_key.items()}
    column = records.cells("product")
    found: Floats = column.each(lambda name: weights.get(product_key(name), np.nan), np.float64)
    return found * load_factor(products.unit, unit, products.source)


def _totals(records: Records) -> Bools:
    """Find the rows that have `Total` and no other label. A lone column may name a customer so."""
    columns = [records.cells(field) for field in _LABELS if field in records]
    totals = np.zeros(len(records), np.bool_)
    lone = sum(cells.each(bool, np.int8) for cells in columns) == 1
    for cells in columns:
        for code in np.unique(cells.codes[lone]).tolist():
            if fold(cells.texts[code]) in TOTALS:
                totals |= lone & (cells.codes == code)
    if len(columns) == 1:
        totals[:-1] = False
    if totals.any():
        rows = [f"row {number}" for number in records.row_numbers[totals]]
        remark(f"{records.head.source}: totals, not order lines: {listed(rows)}.")
    return totals


def _marked(records: Records) -> Bools:
    def says_so(status: str) -> bool:
        words = words_of(status)
        return "not" not in words and any(word.startswith(_NOT_DELIVERED) for word in words)

    flags = records.cells("cancelled")
    marked: Bools = flags.each(
        lambda cell: YES_OR_NO.get(fold(cell)) == "yes" or says_so(cell), bool
    )
    marked |= records.cells("status").each(says_so, bool)
    return marked


def _leave_out(records: Records, kinds: dict[str, Bools], loads: Floats) -> None:
    parts = []
    for kind, rows in kinds.items():
        if (rows := rows & ~records.ignored).any():
            first = records.row_numbers[rows.argmax()]
            amount = f"a load of {loads[rows].sum():,.6g}, from row {first} on"
            parts.append(f"{counted(int(rows.sum()), 'line')} {kind} ({amount})")
            records.ignored |= rows
    if records.ignored.all():
        raise records.error("every line is a return or is cancelled.\nExport the deliveries.")
    if parts:
        log.warning(
            f"{records.head.source}: left out {'; '.join(parts)}. The other lines have a load of "
            f"{loads[~records.ignored].sum():,.0f}."
        )


def _warn_of_default(records: Records, rows: Bools, what: str) -> None:
    if rows.any():
        column = records.cells("product")
        codes, firsts = np.unique(column.codes[rows], return_index=True)
        examples = [
            f"{column.texts[code]} in row {number}".removeprefix(" in ")
            for code, number in zip(codes, records.row_numbers[rows][firsts], strict=True)
        ]
        log.warning(
            f"{records.head.source}: in {counted(int(rows.sum()), 'line')} {what}. "
            f"See {listed(examples)}."
        )
