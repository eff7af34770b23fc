"""The measures by which the report and the workbook set networks side by side."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ...optimize.model.rule import Account
from ...optimize.rules import ACCOUNTS
from ..views.comparison import Comparison, Totals
from ..views.units import Units
from .fields import PER_UNIT_FIGURES, figures


class Line(NamedTuple):
    """A row of a table that reads downwards: one measure, with a value in each column."""

    words: str
    values: Sequence[object]
    decimals: int | Sequence[int] = 0
    strong: bool = False

    def places(self, column: int) -> int:
        """The decimals of one value. They are the same for all, or given for each."""
        return self.decimals if isinstance(self.decimals, int) else self.decimals[column]


class MeasureTable(NamedTuple):
    """A table that reads downwards. With `change`, its last column is a difference."""

    headings: Sequence[str]
    lines: Sequence[Line]
    change: bool = False


def steps(comparison: Comparison, units: Units) -> MeasureTable | None:
    """Today, today's DCs at their best, and the plan, with the change from first to last."""
    change = comparison.saving() is not None
    networks = list(comparison.steps.items())
    return side_by_side(networks, units, change=change) if networks else None


def side_by_side(
    networks: Sequence[tuple[str, Totals | None]], units: Units, *, change: bool = False
) -> MeasureTable:
    """A column for each network, and a line for each measure that any of them has."""
    columns = [totals for _, totals in networks]

    def line(
        words: str, decimals: int, measure: Callable[[Totals], float | None], strong: bool = False
    ) -> Line:
        values = [measure(totals) if totals else None for totals in columns]
        if change:
            first, last = values[0], values[-1]
            values.append(None if first is None or last is None else last - first)
        return Line(words, values, decimals, strong)

    def length(
        words: str, decimals: int, km: Callable[[Totals], float | None], strong: bool = False
    ) -> Line:
        def converted(totals: Totals) -> float | None:
            return None if (value := km(totals)) is None else units.distance(value)

        return line(words if strong else f"{words} ({units.length})", decimals, converted, strong)

    def cost(account: Account) -> Line:
        label = units.running(f"Cost: {account.title}")
        return line(label, units.cost_decimals, lambda t: t.costs[account])

    def amount(words: str, measure: Callable[[Totals], float]) -> Line:
        return line(units.running(words), units.cost_decimals, measure)

    def driven(totals: Totals, round_trip: float | None) -> float | None:
        return round_trip if units.has_round_trips and not totals.routes else None

    dearest = max((totals.cost_per_unit or 0 for totals in columns if totals), default=0)
    whole_loads = all(totals.truckloads % 1 == 0 for totals in columns if totals)
    costs = [
        *(cost(account) for account in ACCOUNTS if account.kind == "running"),
        line(units.amount_label, units.cost_decimals, lambda t: t.cost, strong=True),
        amount("Of that, unallocated", lambda t: t.unallocated),
        line(
            units.in_currency("Opening and closing DCs, once"),
            units.cost_decimals,
            lambda t: t.one_off_cost,
        ),
        amount("Penalty, not cash", lambda t: t.penalty),
        line(
            units.per_unit("Running cost for a unit"),
            figures(dearest, PER_UNIT_FIGURES),
            lambda t: t.cost_per_unit,
        ),
    ]
    lines = [
        line("Van routes a round", 0, lambda t: t.routes),
        line("Tours", 0, lambda t: t.tours),
        line("Direct truckloads", 0 if whole_loads else 1, lambda t: t.truckloads),
        length(units.to_retailers, units.km_decimals, lambda t: t.retailer_km),
        length("Supplying the DCs", units.km_decimals, lambda t: t.tour_km),
        length(f"Total {units.length}", units.km_decimals, lambda t: t.km, strong=True),
        *(costs if units.measure == "cost" else []),
        line("CO₂ (kg)", units.km_decimals, lambda t: t.co2_kg),
        length("Mean distance, one way", units.trip_decimals, lambda t: t.mean_km),
        line("Mean drive, one way (minutes)", 1, lambda t: t.mean_minutes),
        length("Longest round trip", units.trip_decimals, lambda t: driven(t, t.farthest_km)),
        line("Longest round trip (minutes)", 0, lambda t: driven(t, t.farthest_minutes)),
        line("Retailers over the limit", 0, lambda t: t.over_limit),
        line("Sites over capacity", 0, lambda t: t.overloaded),
    ]
    headings = ["", *(name for name, _ in networks), *(["Change"] if change else [])]
    in_use = [each for each in lines if any(each.values) or (each.strong and 0 in each.values)]
    return MeasureTable(headings, [line("DCs", 0, lambda t: t.dcs), *in_use], change)
