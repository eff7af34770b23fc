"""The products table: what a unit weighs, and which facilities make it."""

from pathlib import Path
from typing import NamedTuple

from ..records import ReadOptions, Schema, read_records
from ..records.loads import load_unit
from ..tables import Table

PRODUCTS = Schema(
    "products",
    {
        "product": "sku productid productcode itemid itemno itemcode material materialnumber "
        "artikelnummer item article artikel productname itemname produkt produit producto name id",
        "unit_weight": "weightperunit weighteach unitperunit grossweight weight netweight "
        "stückgewicht gewicht poids peso",
        "facility": "facilities madeat madeby madein plant plants factory source sourcename "
        "supplier werk usine",
    },
)


class Product(NamedTuple):
    """One product. Its weight is NaN where none is given, and no `makers` means any facility."""

    name: str
    unit_weight: float
    makers: tuple[str, ...]
    source: str


class Products(NamedTuple):
    """The products by `product_key`, and the unit of weight that the table states."""

    by_key: dict[str, Product]
    unit: str | None
    source: str
    head: Table
    has_weights: bool


def product_key(name: str) -> str:
    """Reduce a name to what a spreadsheet leaves of it: `000123` and `123.0` are `123`."""
    whole = name.removesuffix(".0")
    return whole.lstrip("0") or "0" if whole.isdecimal() else name.casefold()


def read_products(path: Path, options: ReadOptions) -> Products:
    """Read and check the products. Rows that repeat a product add to its facilities."""
    records = read_records(path, PRODUCTS, options)
    if "product" not in records:
        raise records.error(
            "no header is known as the product.\nName it with --column product=HEADER.", "product"
        )
    records.explain()
    weights = records.numbers("unit_weight").tolist()
    records.refuse("product", {"": "is blank"})
    records.check()
    by_key: dict[str, Product] = {}
    rows = zip(records.text("product"), weights, records.text("facility"), strict=True)
    for row, (name, weight, facilities) in enumerate(rows):
        makers = tuple(filter(None, map(str.strip, facilities.split(";"))))
        product = Product(name, weight, makers, records.where(row))
        first = by_key.setdefault(product_key(name), product)
        if str(first.unit_weight) != str(weight):
            raise records.error(
                f"{name} has another weight in {first.source}.\nKeep one of the two.",
                "unit_weight",
                row,
            )
        makers = tuple(dict.fromkeys(first.makers + makers)) if first.makers and makers else ()
        by_key[product_key(name)] = first._replace(makers=makers)
    head, unit = records.head, load_unit(records.stated("unit_weight"))
    return Products(by_key, unit, head.source, head, "unit_weight" in records)
