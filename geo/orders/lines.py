"""Open a table of order lines, and find what each of its columns holds."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ...config.messages import listed
from ..records import ReadOptions, Records, Schema, open_table
from ..sites import meanings
from ..sites.columns import FIELDS, POSITIONS
from ..sites.headers import Layout, find_layout, has_header
from ..tables import Table
from ..tables.columns_read import note_columns
from ..tables.words import fold, words_of
from .products import Products, product_key

ORDERS = Schema(
    "orders",
    {
        "customer": "shiptoid shiptono shiptoparty customerid customerno customernumber "
        "customercode custid custno kundennummer kundennr storeid storeno storenumber shopid "
        "retailerid clientid siteid locationid destinationid accountno accountnumber shipto "
        "destination retailer store shop client cliente kunde klant account customername "
        "shiptoname destinationname consignee soldto",
        "order": "shipmentid shipmentno shipmentnumber shipment deliveryno deliverynumber "
        "lieferschein lieferscheinnr orderid orderno ordernumber ordernr ordernum orderref "
        "salesorder salesorderno salesordernumber salesdocument auftrag auftragsnummer auftragsnr "
        "bestellnummer commande ncommande pedido invoiceno invoicenumber invoiceid invoice "
        "documentno ponumber",
        "date": "orderdate shipdate shippingdate shipmentdate shippeddate deliverydate invoicedate "
        "postingdate documentdate datum auftragsdatum bestelldatum lieferdatum datecommande fecha",
        "product": "sku productid productcode productno itemid itemno itemnumber itemcode "
        "stockcode material materialnumber artikelnummer artikelnr article artikel item "
        "productname itemname produkt produit producto",
        "quantity": "qty quantityshipped shippedquantity qtyshipped shippedqty quantityordered "
        "orderquantity orderedquantity orderqty qtyordered units pieces pcs cases cartons pallets "
        "menge anzahl quantité qté cantidad quantidade aantal",
        "weight": "lineweight totalweight grossweight shipmentweight shipweight netweight kg lb "
        "lbs tonnes gewicht bruttogewicht poids peso load demand",
        "unit_weight": "weightperunit weighteach stückgewicht",
        "current_server": "servedby shipfrom shippedfrom shipfromdc shipfromwarehouse currentdc dc "
        "dcid warehouse warehouseid warehousecode depot shippingpoint sourcename origin lager",
        "freight_paid": "freight freightcost freightcharge freightamount actualfreight "
        "shippingcost transportcost carriercost fracht frachtkosten",
        "status": "orderstatus linestatus ordertype documenttype auftragsstatus statut",
        "cancelled": "canceled iscancelled iscanceled returned isreturn return storniert storno",
    },
)
#: The `--column` names of the sites table that mean something here too.
_ALIASES = {"id": "customer", "demand": "weight", "postcode": "address"}
_OF_A_PLACE = ("address", "region", *POSITIONS)
#: A header with one of these words belongs to another address than that of the delivery.
_OTHER_ADDRESS = {"bill", "billing", "billto", "invoice", "origin", "from", "sender", "warehouse"}


class Lines(NamedTuple):
    """The order lines. `place` has those of their columns that say where a line goes."""

    records: Records
    place: Layout

    @property
    def place_columns(self) -> list[int]:
        address = (index for group in self.place.address for index in group)
        return sorted({*self.place.fields.values(), *address})


def is_orders_column(name: str) -> bool:
    """Say whether the left side of a `--column` may be meant for the orders."""
    return bool(ORDERS.field_named(name)) or name.casefold() in (*_ALIASES, *_OF_A_PLACE)


def read_lines(path: Path, options: ReadOptions, products: Products | None) -> Lines:
    """Read the columns that we know, and no others."""
    stream = open_table(path, ORDERS.key, _recognise, options)
    head = stream.head
    column = {_ALIASES.get(key.casefold(), key): name for key, name in options.column.items()}
    fields = ORDERS.match(head, column)
    if products and not ("product" in column and has_header(head, column["product"])):
        fields |= _product_column(head, fields, products)
    place = _place_layout(head, fields, column, options.crs)
    address = [index for group in place.address for index in group]
    held = dict.fromkeys(address, "address") | {i: f for f, i in (place.fields | fields).items()}
    note_columns(head, held, [*ORDERS.headers, *_OF_A_PLACE])
    records = Records(stream, fields, options.decimal, [*place.fields.values(), *address])
    if "customer" not in fields and not address and not place.fields.keys() & set(POSITIONS):
        raise records.error(
            f"no header says where a line goes, among {listed(head.header, 30)}.\nName one with "
            "--column customer=HEADER, or with --column address=HEADER for an address or postcode.",
            "column",
        )
    parts = [
        f'"{head.header[i]}" as {name}' for name, i in place.fields.items() if i not in address
    ]
    if address:
        parts.append(" + ".join(f'"{head.header[index]}"' for index in address) + " as address")
    records.explain(parts)
    return Lines(records, place)


def _recognise(cells: Sequence[str]) -> int:
    return max(ORDERS.recognise(cells), meanings.recognise(cells))


def _product_column(head: Table, fields: dict[str, int], products: Products) -> dict[str, int]:
    """Find the column that names the listed products, be it `Item` or `Sub-Category`."""

    def hits(index: int) -> int:
        return sum(product_key(cell) in products.by_key for cell in head.column(index))

    if "product" in fields and hits(fields["product"]):
        return {}
    free = [index for index in range(len(head.header)) if index not in fields.values()]
    best = max(free, key=hits, default=None)
    return {"product": best} if best is not None and 2 * hits(best) > len(head.rows) else {}


def _place_layout(
    head: Table, fields: dict[str, int], column: dict[str, str], crs: str | None
) -> Layout:
    """Match addresses and positions as those of sites are. A `Region` here is a sales region."""
    chosen = {
        key.casefold(): name
        for key, name in column.items()
        if key.casefold() in _OF_A_PLACE and (not name or has_header(head, name))
    }
    off = {field: "" for field in FIELDS if field not in ("address", *POSITIONS)}
    header = []
    for index, name in enumerate(head.header):
        words = words_of(name)
        is_chosen = any(fold(name) in fold(one) for one in chosen.values())
        is_ours = index not in fields.values() and _OTHER_ADDRESS.isdisjoint(words)
        header.append(name if is_chosen or is_ours else f"column {index + 1}")
    return find_layout(replace(head, header=header), off | chosen, crs=crs)
