"""The report's sections on the books, and on what carriers charge."""

from typing import NamedTuple

from ...planning.paid_freight import LARGEST_GAP, gap
from ...views import Views
from ...views.freight import freight_sentence, paid_sentence
from ..freight import paid_blocks, service_blocks
from .cells import Cells, ReportTable, downwards
from .section import Section


class Books(NamedTuple):
    """Modelled beside paid freight. It stands above the answer, unfolded if the model `is_off`."""

    sentence: str
    tables: list[ReportTable]
    is_off: bool


def books(views: Views) -> Books | None:
    if (paid := views.results.paid) is None:
        return None
    tables = list(map(downwards, paid_blocks(views)))
    return Books(paid_sentence(views.results, views.units), tables, abs(gap(paid)) > LARGEST_GAP)


def services(views: Views, _cells: Cells) -> Section | None:
    if not (tables := [("", downwards(block)) for block in service_blocks(views)]):
        return None
    return Section("Freight by service", [freight_sentence(views.freight, views.units)], tables)
