"""Lay tables out on worksheets: headings, number formats, widths and printing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import IO, Any, Self

import numpy as np
import pandas as pd
import xlsxwriter

from ..views.labels import AMOUNTS, label
from ..views.palette import INK
from ..views.units import Units

_WIDEST = 40
_PROSE_WIDTH = 110
_LINE_HEIGHT = 15
_PROSE_FIELDS = ("note", "reason")
_TRIP_FIELDS = ("round_trip_km", "over_limit_km", "change_km", "farthest_km", "leg_km")


@dataclass(frozen=True)
class Sheet:
    """A table of our own fields, with the user's `own` columns to its right.

    Attributes:
        prose: A title and sentences to stand above the table.
        breaks: A field; a line is ruled wherever its value changes.
        has_total: Whether the last row is a total.
    """

    name: str
    table: pd.DataFrame
    own: pd.DataFrame = field(default_factory=pd.DataFrame)
    prose: Sequence[str] = ()
    breaks: str | None = None
    has_total: bool = False


class Book:
    """A workbook in which text is only ever written as text, never as a formula or a link."""

    def __init__(self, file: IO[bytes], units: Units, title: str, credit: str) -> None:
        self._book = xlsxwriter.Workbook(file, {"in_memory": True})
        self._book.set_properties({"title": "".join(filter(str.isprintable, title))})
        self._units = units
        self._credit = credit
        self._format = cache(lambda **style: self._book.add_format({"valign": "top"} | style))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._book.close()

    def add(self, sheet: Sheet) -> None:
        page = self._book.add_worksheet(sheet.name)
        top = len(sheet.prose) + 1 if sheet.prose else 0
        columns = [
            (label(str(name), self._units), values, self._style(str(name), values))
            for name, values in sheet.table.items()
        ] + [(str(header), values, {}) for header, values in sheet.own.items()]
        widths = [self._column(page, sheet, top, *column) for column in enumerate(columns)]
        page.set_row(top, 3 * _LINE_HEIGHT if sheet.prose else 2.2 * _LINE_HEIGHT)
        if sheet.prose:
            self._prose(page, sheet.prose, widths)
            small = self._format(font_size=9, font_color="#55616e")
            self._text(page, top + len(sheet.table) + 2, 0, self._credit, small)
        else:
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, len(sheet.table), len(columns) - 1)
            page.repeat_rows(0)
        page.hide_gridlines(2 if sheet.prose else 1)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        page.set_footer(f"&L&8{self._credit}&R&8&A, page &P of &N")

    def _column(
        self,
        page: Any,
        sheet: Sheet,
        top: int,
        place: int,
        column: tuple[str, "pd.Series[Any]", dict[str, Any]],
    ) -> float:
        """Write one column, and return its width in characters."""
        heading, values, style = column
        align = "right" if "num_format" in style else "left"
        dark = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True}
        self._text(page, top, place, heading, self._format(align=align, **dark))
        formats = [self._format(**style)] * len(values)
        if sheet.breaks in sheet.table:
            groups = sheet.table[sheet.breaks].to_numpy()
            for row in np.flatnonzero(groups[1:] != groups[:-1]).tolist():
                formats[row + 1] = self._format(top=1, top_color="#98a2ad", **style)
        if sheet.has_total:
            formats[-1] = self._format(top=1, bold=True, **style)
        longest = 0
        for row, (value, look) in enumerate(zip(values.tolist(), formats, strict=True), top + 1):
            if pd.isna(value) or value == "":
                page.write_blank(row, place, None, look)
            elif isinstance(value, str | bool):
                text = value if isinstance(value, str) else ("no", "yes")[value]
                self._text(page, row, place, text, look)
                longest = max(longest, len(text))
            else:
                page.write_number(row, place, value, look)
                longest = max(longest, len(f"{value:,.2f}"))
        widest = _PROSE_WIDTH if "text_wrap" in style else _WIDEST
        width = min(max(longest, len(heading) / 2 + 3, *map(len, heading.split()), 6) + 3, widest)
        page.set_column(place, place, width)
        return width

    def _prose(self, page: Any, sentences: Sequence[str], widths: list[float]) -> None:
        last = max(int(np.searchsorted(np.cumsum(widths), _PROSE_WIDTH)), 1)
        last = min(last, max(len(widths) - 1, 1))
        room = sum(widths[: last + 1])
        self._text(page, 0, 0, sentences[0], self._format(bold=True, font_size=16))
        page.set_row(0, 2 * _LINE_HEIGHT)
        for row, sentence in enumerate(sentences[1:], 1):
            look = self._format(text_wrap=True, bold=row == 1)
            page.merge_range(row, 0, row, last, "", look)
            self._text(page, row, 0, sentence, look)
            # Excel does not fit the height of a merged cell to its text.
            page.set_row(row, _LINE_HEIGHT * math.ceil(1.05 * len(sentence) / room) + 2)

    def _text(self, page: Any, row: int, column: int, text: str, look: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would copy this into the file as markup. In pieces, it is escaped.
            page.write_rich_string(row, column, text[0], text[1], text[2:], look)
        else:
            page.write_string(row, column, text, look)

    def _style(self, name: str, values: "pd.Series[Any]") -> dict[str, Any]:
        if name in _PROSE_FIELDS:
            return {"text_wrap": True}
        present = values.dropna().tolist()
        if not present or isinstance(present[0], str | bool):
            return {}
        decimals = self._decimals(name, present)
        return {"num_format": "#,##0" + ("." + "0" * decimals if decimals else "")}

    def _decimals(self, name: str, numbers: list[float]) -> int:
        units = self._units
        if name in AMOUNTS:
            return units.amount_decimals
        if name.endswith(_TRIP_FIELDS):
            return units.trip_decimals
        if fixed := {"lat": 5, "lon": 5, "snap_km": 3, "gap_percent": 2}.get(name):
            return fixed
        if name.endswith("percent"):
            return 1
        if "km" in name.split("_"):
            return units.km_decimals
        return 0 if all(number % 1 == 0 for number in numbers) else 2
