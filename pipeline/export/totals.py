"""The summary's totals as formulas over the workbook's other sheets, and its charts.

A formula is written only where it comes to the study's own figure, which is stored with it.
"""

import math
from collections.abc import Iterator, Sequence

from xlsxwriter.utility import xl_range_abs, xl_rowcol_to_cell

from ..views.labels import STATUSES
from ..views.units import Units
from .measures import MeasureTable
from .sheets import Formula, Series, Sheet, SummaryChart, agrees

_COST = "Cost: "
_TODAY, _PLAN = "Today", "Plan"


def with_formulas(
    table: MeasureTable, top: int, sheets: Sequence[Sheet], units: Units
) -> MeasureTable:
    """Turn the figures of today and the plan into formulas. The headings are in row `top`."""
    detail = {sheet.name: sheet for sheet in sheets}
    lines = []
    for row, line in enumerate(table.lines):
        values = list(line.values)
        for column, value in enumerate(line.values):
            if table.change and column == len(values) - 1:
                first, last = (xl_rowcol_to_cell(top + 1 + row, at) for at in (1, column))
                offers = [Formula(f"={last}-{first}", value)] if _is_number(value) else []
            elif line.strong:
                offers = list(_sum_of_parts(table, top, row, column, units))
            else:
                offers = list(_from_detail(line.words, table.headings[column + 1], detail, units))
            found = next((each for each in offers if agrees(each.value, value)), None)
            values[column] = Formula(found.text, value) if found else value
        lines.append(line._replace(values=values))
    return table._replace(lines=lines)


def summary_charts(
    table: MeasureTable, top: int, sheets: Sequence[Sheet], units: Units
) -> Iterator[SummaryChart]:
    """What each network's total is made of, and how near the demand lies."""
    last = len(table.headings) - 1 - table.change
    parts = [
        Series(
            _part_name(table.lines[row].words),
            _cells("Summary", top, 1, top, last),
            _cells("Summary", top + 1 + row, 1, top + 1 + row, last),
        )
        for row in _parts(table, units, costs=units.measure == "cost")
    ]
    if parts:
        yield SummaryChart(units.amount_label, parts, stacked=True)
    for sheet in (each for each in sheets if each.name == "Bands"):
        bands, within = sheet.table, f"within_{units.length}"
        share = "demand" if "demand_percent" in bands else "retailers"
        fields = {_TODAY: f"current_{share}_percent", _PLAN: f"{share}_percent"}
        if within in bands and (rows := int(bands[within].notna().sum())):
            edges, *columns = (
                _cells("Bands", 1, list(bands).index(field), rows, list(bands).index(field))
                for field in (within, *(field for field in fields.values() if field in bands))
            )
            names = [name for name, field in fields.items() if field in bands]
            series = [Series(name, edges, own) for name, own in zip(names, columns, strict=True)]
            yield SummaryChart(
                f"Share of {share} within so many {units.length} (%)", series, most=100
            )


def _part_name(words: str) -> str:
    name = words.removeprefix(_COST).partition(" (")[0]
    return name[0].upper() + name[1:]


def _parts(table: MeasureTable, units: Units, *, costs: bool) -> list[int]:
    """The lines that add up to the total cost, or to the total distance."""
    starts = (_COST,) if costs else (f"{units.to_retailers} (", "Supplying the DCs (")
    return [row for row, line in enumerate(table.lines) if line.words.startswith(starts)]


def _sum_of_parts(
    table: MeasureTable, top: int, row: int, column: int, units: Units
) -> Iterator[Formula]:
    for rows in (_parts(table, units, costs=costs) for costs in (True, False)):
        if rows and rows[-1] == row - 1:
            values = [table.lines[part].values[column] for part in rows]
            first, last = (
                xl_rowcol_to_cell(top + 1 + at, column + 1) for at in (rows[0], rows[-1])
            )
            total = math.fsum(value for value in values if isinstance(value, int | float))
            yield Formula(f"=SUM({first}:{last})", total)


def _from_detail(
    words: str, network: str, detail: dict[str, Sheet], units: Units
) -> Iterator[Formula]:
    """Yield the formulas that may give one measure of today or of the plan."""
    if network not in (_TODAY, _PLAN):
        return
    is_today, length = network == _TODAY, units.length
    if words == "DCs":
        statuses = [STATUSES[status] for status in ("kept", "closed" if is_today else "new")]
        column, values = _column(detail["DCs"], "status"), detail["DCs"].table["status"]
        counts = "+".join(f'COUNTIF({column},"{status}")' for status in statuses)
        yield Formula(f"={counts}", values.isin(statuses).sum())
    elif words.startswith(f"{units.to_retailers} ("):
        trip = f"{'current_' * is_today}round_trip_{length}"
        yield from _product(detail.get("Assignments"), trip, "trips")
        yield from () if is_today else _product(detail.get("Van routes"), length)
    elif words.startswith("Supplying the DCs (") and not is_today:
        yield from _product(detail.get("Supply"), length, "truckloads")
        yield from _product(detail.get("Tours"), f"leg_{length}")
    elif words.startswith(_COST) and (costs := detail.get("Costs")):
        field, table = "current_cost" if is_today else "objective", costs.table
        topic = next((each for each in table["topic"] if words.startswith(_COST + each)), None)
        if topic and field in table:
            # Where there are several regions, the last rows are their sums.
            regions = table["region"].unique()
            rows = len(table) - len(table) // len(regions) * (len(regions) > 1)
            own = table.head(rows)
            ranges = _column(costs, "topic", rows), _column(costs, field, rows)
            text = f'=SUMIF({ranges[0]},"{topic}",{ranges[1]})'
            yield Formula(text, own.loc[own["topic"] == topic, field].sum())


def _product(sheet: Sheet | None, *fields: str) -> Iterator[Formula]:
    """The sum of a column, or of the product of two. The rows of variants do not count."""
    if sheet is None or sheet.table.empty or not set(fields) <= set(sheet.table):
        return
    table = sheet.table
    if rows := int((table["variant"] == "").sum()) if "variant" in table else len(table):
        ranges = ",".join(_column(sheet, field, rows) for field in fields)
        total = table[list(fields)].head(rows).astype(float).prod(axis=1, skipna=False).sum()
        yield Formula(f"={'SUMPRODUCT' if len(fields) > 1 else 'SUM'}({ranges})", total)


def _column(sheet: Sheet, field: str, rows: int | None = None) -> str:
    place = list(sheet.table).index(field)
    return _cells(sheet.name, 1, place, rows or max(len(sheet.table), 1), place)


def _cells(sheet: str, *corners: int) -> str:
    return f"'{sheet}'!{xl_range_abs(*corners)}"


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)
