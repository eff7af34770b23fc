"""Lay tables out on worksheets: headings, number formats, widths and printing."""

import math
import textwrap
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import cycle
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_range

from ...config.messages import counted, log
from ..views.palette import INK, MUTED, SERVERS, STATUS, UNSERVED
from ..views.units import Units
from .fields import decimals, heading, plain_values
from .measures import MeasureTable

# Widths are in characters, and heights in points.
_WIDEST = 34
_LABEL_WIDTH, _FIGURE_WIDTH = 44, 15
#: What a landscape page holds. A wider table prints at this scale, on several pages abreast.
_PAGE_WIDTH, _WIDE_PERCENT = 145, 75
_LINE_HEIGHT = 15
_PROSE_WIDTHS = {"note": 100, "reason": 70, "opens": 30, "closes": 30}
#: A spreadsheet's rows, less one for the headings and one to say what is left out.
_MOST_ROWS = 1_048_576 - 2
_CHART_ROWS, _ROW_PIXELS, _LETTER_PIXELS = 16, 20, 7
_CHART_COLOURS = (STATUS["kept"], "#8fb4e3", "#f0b25c", *SERVERS)
_A4, _LETTER = 9, 1
_DARK = {"bold": True, "font_color": "white", "bg_color": INK, "text_wrap": True}

Style = dict[str, Any]


@dataclass(frozen=True)
class Sheet:
    """A table of our own fields, with the user's `own` columns to its right.

    Attributes:
        breaks: A field; a line is ruled wherever its value changes.
        totals: The positions of the rows that are totals.
        keys: How many columns say what a row is about. They stay in view, and are on every page.
        folded: The fields whose columns start hidden, in a group that a click unfolds.
    """

    name: str
    table: pd.DataFrame
    own: pd.DataFrame = field(default_factory=pd.DataFrame)
    breaks: str | None = None
    totals: Sequence[int] = ()
    keys: int = 0
    folded: Collection[str] = ()


class Formula(NamedTuple):
    """A formula of ours. Its value is stored too, for readers that do not calculate."""

    text: str
    value: Any


class Series(NamedTuple):
    """A chart's bars of one colour. `categories` and `values` are ranges of cells."""

    name: str
    categories: str
    values: str


class SummaryChart(NamedTuple):
    title: str
    series: Sequence[Series]
    stacked: bool = False
    most: float | None = None


class Summary(NamedTuple):
    """The first sheet, from the top down."""

    title: str
    story: Sequence[str]
    charts: Sequence[SummaryChart] = ()
    tables: Sequence[MeasureTable] = ()
    background: Sequence[str] = ()


def first_table(story: Sequence[str]) -> int:
    """The row of the summary in which its tables start, below the story and the charts."""
    return len(story) + 2 + _CHART_ROWS


def agrees(one: Any, other: Any) -> bool:
    """Whether two figures are the same, but for the rounding of the detail."""
    known = all(isinstance(value, Real) for value in (one, other))
    return known and math.isclose(one, other, rel_tol=1e-6, abs_tol=1e-4)


class _Column(NamedTuple):
    heading: str
    values: list[Any]
    style: Style
    widest: int = _WIDEST

    @property
    def width(self) -> float:
        longest = max((len(value) for value in self.values if isinstance(value, str)), default=0)
        if "num_format" in self.style:
            largest = max(abs(value) for value in self.values if value is not None)
            longest = len(f"{-largest:,.0f}") + len(self.style["num_format"].partition(".")[2])
        words = max(map(len, self.heading.split()), default=0)
        # A heading has three lines, and shares its cell with the button of the filter.
        return min(max(longest + 2, len(self.heading) / 2.5 + 3, words + 3), self.widest)


class Book:
    """A workbook in which users' text is only ever written as text, never as a formula or a link.

    Rows go to disk as they are written, so each sheet is written once, from the top down.
    """

    def __init__(self, path: Path, units: Units, title: str, credit: str) -> None:
        self._book = xlsxwriter.Workbook(path, {"constant_memory": True, "tmpdir": path.parent})
        self._book.set_properties({"title": "".join(filter(str.isprintable, title))})
        self._units = units
        self._credit = credit
        self._format = cache(lambda **style: self._book.add_format({"valign": "top"} | style))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._book.close()
        except FileCreateError as error:
            raise OSError(str(error)) from error

    def add_summary(self, summary: Summary) -> None:
        """Write an upright page that reads downwards."""
        page = self._page("Summary")
        figures = max([4, *(len(table.headings) - 1 for table in summary.tables)])
        page.set_column(0, 0, _LABEL_WIDTH)
        page.set_column(1, figures, _FIGURE_WIDTH)
        self._paragraph(page, 0, figures, summary.title, bold=True, font_size=16)
        for row, sentence in enumerate(summary.story, 1):
            self._paragraph(page, row, figures, sentence, bold=row == 1)
        room = _LETTER_PIXELS * (_LABEL_WIDTH + figures * _FIGURE_WIDTH)
        for place, chart in enumerate(summary.charts):
            width = room // len(summary.charts)
            placing = {"x_offset": place * width, "y_offset": 8, "description": chart.title}
            page.insert_chart(len(summary.story) + 1, 0, self._chart(chart, width), placing)
        row = first_table(summary.story) if summary.tables else len(summary.story) + 2
        for table in summary.tables:
            row = self._block(page, row, table) + 1
        for sentence in summary.background:
            self._paragraph(page, row, figures, sentence)
            row += 1
        self._cell(page, row, 0, self._credit, self._format(font_size=9, font_color=MUTED))
        page.hide_gridlines(2)
        page.fit_to_pages(1, 0)

    def _chart(self, wanted: SummaryChart, width: int) -> Any:
        chart = self._book.add_chart({"type": "column", "subtype": "stacked" * wanted.stacked})
        for series, colour in zip(wanted.series, cycle(_CHART_COLOURS)):
            fill = {"color": {"Today": UNSERVED, "Plan": STATUS["kept"]}.get(series.name, colour)}
            ranges = {"categories": f"={series.categories}", "values": f"={series.values}"}
            chart.add_series({"name": series.name, "fill": fill, "gap": 60, **ranges})
        chart.set_title({"name": wanted.title, "name_font": {"size": 11}})
        grid = {"visible": True, "line": {"color": "#dfe4e9"}}
        axis = {"num_format": "#,##0", "min": 0, "max": wanted.most, "line": {"none": True}}
        chart.set_y_axis(axis | {"major_gridlines": grid})
        chart.set_legend({"position": "bottom", "font": {"size": 8}})
        chart.set_chartarea({"border": {"none": True}})
        chart.set_size({"width": width, "height": _CHART_ROWS * _ROW_PIXELS})
        return chart

    def add(self, sheet: Sheet) -> None:
        """Write a table with a filter, which prints on as many pages abreast as it needs."""
        left_out = max(len(sheet.table) - _MOST_ROWS, 0)
        if left_out:
            sheet = replace(sheet, table=sheet.table[:_MOST_ROWS], own=sheet.own[:_MOST_ROWS])
        page, columns = self._page(sheet.name), self._columns(sheet)
        widths = [column.width for column in columns]
        folded = {place for place, name in enumerate(sheet.table) if name in sheet.folded}
        page.set_row(0, 3 * _LINE_HEIGHT + 2)
        for place, (column, width) in enumerate(zip(columns, widths, strict=True)):
            folding = {"level": 1, "hidden": True} if place in folded else {}
            page.set_column(place, place, width, None, folding)
            align = "right" if "num_format" in column.style else "left"
            self._cell(page, 0, place, column.heading, self._format(align=align, **_DARK))
        self._rows(page, sheet, columns)
        if left_out:
            note = (
                f"A spreadsheet has no room for the last {counted(left_out, 'row')} of the sheet "
                f"{sheet.name}. Every site has its row in plan.gpkg, and its server in plan.json."
            )
            log.warning(note)
            self._cell(page, _MOST_ROWS + 1, 0, note, self._format(bold=True))
        page.freeze_panes(1, sheet.keys)
        page.autofilter(0, 0, len(sheet.table), len(columns) - 1)
        page.repeat_rows(0)
        page.hide_gridlines(0)
        page.set_landscape()
        if sum(width for place, width in enumerate(widths) if place not in folded) <= _PAGE_WIDTH:
            page.fit_to_pages(1, 0)
            return
        page.set_print_scale(_WIDE_PERCENT)
        page.print_across()
        if sheet.keys:
            page.repeat_columns(0, sheet.keys - 1)

    def _page(self, name: str) -> Any:
        page = self._book.add_worksheet(name)
        page.set_paper(_LETTER if self._units.length == "miles" else _A4)
        page.set_margins(left=0.5, right=0.5, top=0.6, bottom=0.7)
        page.set_footer(f"&L&8{self._credit}&R&8&A, page &P of &N")
        return page

    def _columns(self, sheet: Sheet) -> list[_Column]:
        def column(name: str, values: list[Any]) -> _Column:
            widest = _PROSE_WIDTHS.get(name, _WIDEST)
            return _Column(heading(name, self._units), values, self._style(name, values), widest)

        return [
            *(column(str(name), plain_values(values)) for name, values in sheet.table.items()),
            *(
                _Column(str(header), plain_values(values), {})
                for header, values in sheet.own.items()
            ),
        ]

    def _rows(self, page: Any, sheet: Sheet, columns: list[_Column]) -> None:
        plain, ruled, total = (
            [self._format(**column.style, **extra) for column in columns]
            for extra in ({}, {"top": 1, "top_color": UNSERVED}, {"top": 1, "bold": True})
        )
        special = {}
        if sheet.breaks in sheet.table:
            groups = sheet.table[sheet.breaks].tolist()
            special = {
                row: ruled for row in range(1, len(groups)) if groups[row] != groups[row - 1]
            }
        special |= dict.fromkeys(sheet.totals, total)
        number = page.write_number
        for row, values in enumerate(zip(*(column.values for column in columns), strict=True)):
            looks = special.get(row, plain)
            for place, value in enumerate(_summed(columns, row) if looks is total else values):
                if type(value) is float:  # Most cells of a long sheet, so they take the short way.
                    number(row + 1, place, value, looks[place])
                elif looks is not plain or value not in (None, ""):
                    self._cell(page, row + 1, place, value, looks[place])

    def _block(self, page: Any, top: int, block: MeasureTable) -> int:
        """Write a table from a row down, and return the next row."""
        wrapped = (textwrap.wrap(words, _FIGURE_WIDTH - 2) for words in block.headings[1:])
        page.set_row(top, max([1, *map(len, wrapped)]) * _LINE_HEIGHT + 4)
        for place, words in enumerate(block.headings):
            align = "right" if place else "left"
            self._cell(page, top, place, words, self._format(align=align, **_DARK))
        for row, line in enumerate(block.lines, top + 1):
            style = {"bold": line.strong, "bottom": 1, "bottom_color": "#dfe4e9"}
            self._cell(page, row, 0, line.words, self._format(**style))
            for place, value in enumerate(line.values, 1):
                number_format = _number_format(line.places(place - 1))
                look = self._format(align="right", num_format=number_format, **style)
                self._cell(page, row, place, None if pd.isna(value) is True else value, look)
        return top + len(block.lines) + 1

    def _paragraph(self, page: Any, row: int, last: int, text: str, **style: Any) -> None:
        # Excel does not fit the height of a merged cell to its text.
        scale, room = style.get("font_size", 11) / 11, _LABEL_WIDTH + last * _FIGURE_WIDTH
        lines = sum(math.ceil(1.05 * scale * len(line) / room) for line in text.splitlines())
        page.set_row(row, _LINE_HEIGHT * scale * max(lines, 1) + 4)
        look = self._format(text_wrap=True, **style)
        page.merge_range(row, 0, row, last, "", look)
        self._cell(page, row, 0, text, look)

    def _cell(self, page: Any, row: int, column: int, value: Any, look: Any) -> None:
        if value is None or value == "":
            page.write_blank(row, column, None, look)
        elif isinstance(value, Formula):
            page.write_formula(row, column, value.text, look, value.value)
        elif isinstance(value, bool):
            page.write_string(row, column, "yes" if value else "no", look)
        elif not isinstance(value, str):
            page.write_number(row, column, value, look)
        elif value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would copy this into the file as markup. In pieces, it is escaped.
            page.write_rich_string(row, column, value[0], value[1], value[2:], look)
        else:
            page.write_string(row, column, value, look)

    def _style(self, name: str, values: list[Any]) -> Style:
        if name in _PROSE_WIDTHS:
            return {"text_wrap": True}
        present = [value for value in values if value is not None]
        if not present or isinstance(present[0], str | bool):
            return {}
        return {"num_format": _number_format(decimals(name, present, self._units))}


def _summed(columns: Sequence[_Column], row: int) -> list[Any]:
    """A row of totals. Each figure that sums the rows of its group above it becomes that sum."""
    groups = columns[0].values
    first, cells = groups.index(groups[row]), []
    for place, column in enumerate(columns):
        value, parts = column.values[row], column.values[first:row]
        is_sum = parts and agrees(sum(part for part in parts if isinstance(part, Real)), value)
        cells.append(
            Formula(f"=SUM({xl_range(first + 1, place, row, place)})", value) if is_sum else value
        )
    return cells


def _number_format(places: int) -> str:
    return "#,##0" + ("." + "0" * places if places else "")
