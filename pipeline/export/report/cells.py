"""What the tables of the report are made of."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...planning.results import RegionPlan
from ...views import Views
from ...views.comparison import Comparison
from ...views.design import DesignTables
from ...views.tables import site_names
from ...views.units import number
from ..fields import as_text, heading, in_use
from ..measures import MeasureTable, steps

BLANK = "–"


class Site(NamedTuple):
    """A site's name, which leads to the map if it has a `row` there."""

    id: str
    name: str
    row: int | None


class Link(NamedTuple):
    """Words that open a design on the map: at one of its `region`s, or at one van `route`."""

    words: str
    design: int
    region: int | None = None
    route: int | None = None


def map_designs(views: Views) -> list[DesignTables]:
    """The designs of the report's map, in the order of their numbers."""
    return [*filter(None, [views.today]), views.plan, *views.what_ifs]


@dataclass(frozen=True)
class ReportTable:
    """The first `text_columns` are set to the left. `strong` holds the rows to stress."""

    headings: Sequence[str | Link]
    rows: Sequence[Sequence[object]]
    text_columns: int = 1
    strong: Sequence[int] = ()
    note: str = ""


class Cells:
    """Writes a study's sites and numbers for its tables.

    Args:
        shown: Marks the sites that the map's data holds.
    """

    def __init__(self, views: Views, shown: "pd.Series[bool]") -> None:
        self.units = views.units
        sites = views.results.sites[shown.to_numpy()].reset_index(drop=True)
        placed = sites[sites["lat"].notna()]
        self._rows = dict(zip(placed["id"], placed.index.tolist(), strict=True))
        self.names = site_names(views.results)
        self._regions = {case.region: at for at, case in enumerate(views.results.featured)}
        self._designs: dict[int, int] = {}
        for at, design in enumerate(map_designs(views) if views.has_map else ()):
            for case in () if design.is_today else design.cases:
                self._designs.setdefault(id(case), at)

    def case(
        self, case: RegionPlan, words: str, *, whole: bool = False, route: int | None = None
    ) -> Link | str:
        """Link words to a case that has a map. With `whole`, the map shows all regions."""
        if case.plan is None or id(case) not in self._designs:
            return words
        region = None if whole or len(self._regions) == 1 else self._regions.get(case.region)
        return Link(words, self._designs[id(case)], region, route)

    def site(self, site: str) -> Site:
        return Site(site, self.names[site], self._rows.get(site))

    def trip(self, km: float) -> str:
        return written(self.units.distance(km), self.units.trip_decimals)

    def amount(self, value: float) -> str:
        return written(value, self.units.amount_decimals)

    def before_and_after(self, comparison: Comparison) -> ReportTable | None:
        block = steps(comparison, self.units)
        return downwards(block) if block else None

    def listing(
        self, frame: pd.DataFrame, sites: Mapping[str, str], most: int | None = None
    ) -> ReportTable | None:
        """Lay out a table of our own fields, without its blank columns.

        Args:
            sites: The heading of each field that holds a site's id. These stand first.
            most: How many rows to show. The workbook has the others.
        """
        if frame.empty:
            return None
        shown = in_use(self.units.convert(frame.head(most or len(frame))))
        columns: dict[str, list[Any]] = {
            words: [BLANK if pd.isna(site) else self.site(site) for site in shown[field]]
            for field, words in sites.items()
            if field in shown
        }
        named = len(columns)
        for field in map(str, shown.columns.difference(list(sites), sort=False)):
            texts = as_text(field, shown[field], self.units)
            columns[heading(field, self.units)] = [text or BLANK for text in texts]
        more = len(frame) - len(shown)
        note = f"The workbook has {more:,} more." if more else ""
        return ReportTable(
            list(columns), list(zip(*columns.values(), strict=True)), named, note=note
        )


def downwards(block: MeasureTable) -> ReportTable:
    """Write the figures of networks that stand side by side."""
    rows = []
    for line in block.lines:
        values: list[Any] = list(line.values)
        rows.append(
            [line.words, *(written(value, line.places(at)) for at, value in enumerate(values))]
        )
        if block.change and values[-1] is not None:
            rows[-1][-1] = signed(values[-1], line.places(-1))
    strong = [row for row, line in enumerate(block.lines) if line.strong]
    return ReportTable(block.headings, rows, strong=strong)


def written(value: float | None, decimals: int = 0) -> str:
    return BLANK if value is None or pd.isna(value) else number(value, decimals)


def signed(value: float, decimals: int) -> str:
    if round(value, decimals) == 0:
        return number(0, decimals)
    return ("+" if value > 0 else "−") + number(abs(value), decimals)
