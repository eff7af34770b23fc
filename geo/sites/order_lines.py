"""Notice a table of order lines that was given as the sites."""

from ...config.errors import InputError
from ..tables.words import folded, words_of
from .cells import SiteParser
from .vocabulary import ID_WORDS

_OF_A_LINE = set(
    folded(
        "order orders orderid invoice shipment product sku item article quantity qty auftrag "
        "auftragsnummer artikel artikelnummer menge commande produit quantité pedido cantidad"
    )
)
_ORDER = set(folded("order invoice shipment auftrag commande pedido"))
_OF_A_SHIPMENT = set(folded("date datum fecha weight gewicht poids peso"))


def refuse_order_lines(parser: SiteParser) -> None:
    """Raise if ids repeat beside an order's number, or often under such headers.

    To skip those rows would lose demand.
    """
    table, ids = parser.table, parser.sites["id"]
    words = [set(words_of(header)) for header in table.header]
    signs = [index for index, own in enumerate(words) if own & (_OF_A_LINE | _OF_A_SHIPMENT)]
    repeats = ids.duplicated() & (ids != "")
    is_likely = len(signs) > 1 or any(own & _OF_A_LINE for own in words)
    is_sure = any(own & _ORDER and own & ID_WORDS for own in words)
    if (is_sure and repeats.any()) or (is_likely and 4 * repeats.sum() >= len(ids)):
        row = table.rows[int(repeats.argmax())]
        raise InputError(
            f'{table.where(row)}: the id "{ids.iloc[int(repeats.argmax())]}" comes again, and with '
            f'"{table.header[signs[0]]}" this looks like a table of order lines.\n'
            f"Give it as --orders {table.file} in place of --sites, and its lines are summed for "
            "each customer.",
            file=table.file,
            row=row.number,
            key="orders",
        )
