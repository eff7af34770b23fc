"""What the tables of the report are made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from ...views import Views
from ...views.comparison import Comparison, Totals
from ...views.labels import COST_PARTS
from ...views.tables import site_names
from ...views.units import number

BLANK = "–"


class Site(NamedTuple):
    """A site's name, which leads to the map if it has a `row` there."""

    id: str
    name: str
    row: int | None


@dataclass(frozen=True)
class Table:
    """The first `text_columns` are set to the left. `strong` holds the rows to stress."""

    headings: Sequence[str]
    rows: Sequence[Sequence[object]]
    text_columns: int = 1
    strong: Sequence[int] = ()


class Cells:
    """Writes a study's sites and numbers for its tables."""

    def __init__(self, views: Views) -> None:
        self.units = views.units
        placed = views.results.sites["lat"].notna().tolist()
        self.sites = {
            site: Site(site, name, row if placed[row] else None)
            for row, (site, name) in enumerate(site_names(views.results).items())
        }

    def km(self, value: float) -> str:
        return written(value, self.units.km_decimals)

    def trip(self, value: float) -> str:
        return written(value, self.units.trip_decimals)

    def amount(self, value: float) -> str:
        return written(value, self.units.amount_decimals)

    def before_and_after(self, comparison: Comparison) -> Table | None:
        """Today, today's DCs on tours, and the plan, with the change from first to last."""
        networks = {
            "Today": comparison.today,
            "Today's DCs on tours": comparison.toured,
            "Plan": comparison.plan,
        }
        present = {name: totals for name, totals in networks.items() if totals}
        change = bool(comparison.today and comparison.plan)
        return self.side_by_side(list(present.items()), change=change) if present else None

    def side_by_side(
        self, networks: Sequence[tuple[str, Totals | None]], *, change: bool = False
    ) -> Table:
        """A column for each network and a row for each measure that any of them has."""
        columns = [totals for _, totals in networks]
        rows: list[list[object]] = []
        strong = []
        for words, decimals, measure, always in self._measures():
            values = [(measure(totals) or 0) if totals else None for totals in columns]
            if not (always or any(values)):
                continue
            if words.startswith("Total"):
                strong.append(len(rows))
            rows.append([words, *(written(value, decimals) for value in values)])
            if change:
                rows[-1].append(signed((values[-1] or 0) - (values[0] or 0), decimals))
        headings = ["", *(name for name, _ in networks), *(["Change"] if change else [])]
        return Table(headings, rows, strong=strong)

    def _measures(self) -> list[tuple[str, int, Callable[[Totals], float | None], bool]]:
        units = self.units

        def cost_of(part: str) -> Callable[[Totals], float]:
            return lambda totals: getattr(totals.costs, part)

        costs = [
            *(
                (units.in_currency(f"Cost: {words}"), units.cost_decimals, cost_of(part), False)
                for part, words in COST_PARTS.items()
            ),
            (units.amount_label, units.cost_decimals, lambda totals: totals.cost, True),
        ]
        return [
            ("DCs", 0, lambda totals: totals.dcs, True),
            ("Retailers' trips (km)", units.km_decimals, lambda totals: totals.retailer_km, True),
            ("Supplying the DCs (km)", units.km_decimals, lambda totals: totals.tour_km, True),
            ("Total km", units.km_decimals, lambda totals: totals.km, True),
            *(costs if units.measure == "cost" else []),
            ("CO₂ (kg)", units.km_decimals, lambda totals: totals.co2_kg, False),
            ("Longest round trip (km)", units.trip_decimals, lambda t: t.farthest_km, True),
            ("Retailers over the limit", 0, lambda totals: totals.over_limit, False),
        ]


def written(value: float | None, decimals: int = 0) -> str:
    return BLANK if value is None or pd.isna(value) else number(value, decimals)


def signed(value: float, decimals: int) -> str:
    if round(value, decimals) == 0:
        return number(0, decimals)
    return ("+" if value > 0 else "−") + number(abs(value), decimals)


def nearness(comparison: Comparison) -> str:
    """Say in a table's cell how near to the best possible a plan is."""
    if comparison.proven:
        return "proven best"
    gap = comparison.gap_percent
    return "no bound" if gap is None else f"within {gap:.2f}%"
