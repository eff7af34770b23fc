"""How numbers are written, so that a city study and a national one both read well."""

from dataclasses import dataclass

from ..planning.results import Results
from .comparison import Measure, compare, is_priced


@dataclass(frozen=True)
class Units:
    """The study's measure of merit, and the decimals that suit its totals, trips and costs."""

    measure: Measure
    currency: str
    km_decimals: int
    trip_decimals: int
    cost_decimals: int

    def km(self, value: float) -> str:
        return f"{number(value, self.km_decimals)} km"

    def trip(self, value: float) -> str:
        return f"{number(value, self.trip_decimals)} km"

    def cost(self, value: float) -> str:
        return f"{number(value, self.cost_decimals)} {self.currency}".strip()

    def amount(self, value: float) -> str:
        """Write a value of the objective, with its unit."""
        return self.km(value) if self.measure == "km" else self.cost(value)

    @property
    def amount_decimals(self) -> int:
        return self.km_decimals if self.measure == "km" else self.cost_decimals

    @property
    def amount_label(self) -> str:
        return "Total km" if self.measure == "km" else self.in_currency("Total cost")

    def in_currency(self, label: str) -> str:
        return f"{label} ({self.currency})" if self.currency else label


def choose_units(results: Results) -> Units:
    """Measure in cost where any case has prices, and fit the decimals to the featured cases."""
    scenario = results.scenario
    comparisons = [compare([case], scenario) for case in results.featured]
    networks = [found for each in comparisons for found in (each.plan, each.today) if found]
    priced = scenario.currency or any(is_priced(case.problem) for case in results.plans)
    return Units(
        measure="cost" if priced else "km",
        currency=scenario.currency or "",
        km_decimals=_decimals([network.km for network in networks], most=3),
        trip_decimals=_decimals([network.farthest_km for network in networks], most=3),
        cost_decimals=0 if any(network.cost >= 1000 for network in networks) else 2,
    )


def number(value: float, decimals: int = 0) -> str:
    """Write `1,234.5`, and never a negative zero."""
    return f"{value:z,.{decimals}f}"


def exact(value: float) -> str:
    """Write a number that the user gave, such as a limit or a rate, without padding it."""
    return number(value, 6).rstrip("0").rstrip(".")


def percent(value: float | None) -> str:
    return "" if value is None else f"{number(value, 1)}%"


def _decimals(values: list[float], *, most: int) -> int:
    """Show four figures of the largest value."""
    largest = max(values, default=0)
    return min(most, max(0, 4 - len(f"{largest:.0f}")))
