"""How numbers are written, so that a city study and a national one both read well."""

from dataclasses import dataclass

import pandas as pd

from ...config.scenario import KM_PER_MILE
from ...optimize.rules.carrier_rates import OutboundRates
from ..planning.results import Results
from .comparison import Measure, compare, is_priced

#: Three decimals would read as thousands where a point groups them.
MOST_DECIMALS = 2

_TO_RETAILERS = {
    "direct": "Retailers' trips",
    "routes": "Van routes",
    "bought": "Freight to retailers",
}
#: Modelled money is good to about so many figures.
_FIGURES = 3
_MONTHS = {"week": 12 / 52, "month": 1, "quarter": 3, "year": 12}
_TO_DCS = {"tours": "Tours", "direct": "Truckloads"}


@dataclass(frozen=True)
class Units:
    """The study's measure of merit, its unit of length, and the decimals that suit its figures.

    Attributes:
        measure: `km` where nothing is priced, so that the objective is a distance in `length`.
        length: `km` or `miles`. Methods that write a distance take km, and convert.
        to_retailers: What to call the driving to retailers, and `to_dcs` that to the DCs.
        has_round_trips: False where vans or carriers deliver, so that nobody drives one.
        for_client: Whether a sentence rounds money, and gives each amount its period.
    """

    measure: Measure
    currency: str
    km_decimals: int
    trip_decimals: int
    cost_decimals: int
    length: str = "km"
    to_retailers: str = "Retailers' trips"
    to_dcs: str = "Tours"
    period: str | None = None
    demand_unit: str | None = None
    has_round_trips: bool = True
    for_client: bool = False

    @property
    def km_per_unit(self) -> float:
        return KM_PER_MILE if self.length == "miles" else 1.0

    def distance(self, km: float) -> float:
        """Convert km to the unit that the user reads."""
        return km / self.km_per_unit

    def km(self, km: float) -> str:
        """Write a total distance."""
        return f"{brief(self.distance(km), self.km_decimals)} {self.length}"

    def trip(self, km: float) -> str:
        """Write the distance of one trip."""
        return f"{brief(self.distance(km), self.trip_decimals)} {self.length}"

    def limit(self, km: float) -> str:
        """Write a distance that the user gave."""
        return f"{exact(round(self.distance(km), 4))} {self.length}"

    def cost(self, value: float) -> str:
        return f"{self._money(value)} {self.currency}".strip()

    def amount(self, value: float) -> str:
        """Write a value of the objective, with its unit."""
        return self.once(value) + self.per_period * self.for_client

    def once(self, value: float) -> str:
        """The same without the period, as for a one-off cost."""
        return self.km(value * self.km_per_unit) if self.measure == "km" else self.cost(value)

    def figure(self, value: float) -> str:
        """The same without any unit."""
        return brief(value, self.km_decimals) if self.measure == "km" else self._money(value)

    def duration(self, periods: float) -> str:
        """Write a time to pay back. Where a period has no name, it is a multiple of the saving."""
        if self.period is None:
            return f"{brief(periods, 1 if periods >= 1 else 2)} times the saving"
        count, unit = periods, self.period
        # A day may be a working day, so days are not turned into months.
        if unit in _MONTHS and not (unit == "week" and periods < 13):
            months = periods * _MONTHS[unit]
            count, unit = (months, "month") if months < 36 else (months / 12, "year")
        if count < 1:
            return f"less than a {unit}"
        written = brief(count, 1 if unit == "year" else 0)
        return f"{written} {unit}{'s' * (written != '1')}"

    def _money(self, value: float) -> str:
        if not self.for_client or abs(value) < 10_000:
            return number(value, self.cost_decimals)
        rounded = float(f"{value:.{_FIGURES}g}")
        if abs(rounded) < 1e6:
            return number(rounded)
        return f"{number(rounded / 1e6, max(_FIGURES - len(f'{abs(rounded) // 1e6:.0f}'), 0))} M"

    def part(self, amount: float, whole: float) -> str:
        """Write the size of an amount, with its share of a whole: `40 km (5.3%)`."""
        share = f" ({percent(100 * abs(amount) / whole)})" if whole > 0 else ""
        return self.amount(abs(amount)) + share

    def is_negligible(self, amount: float) -> bool:
        """Whether an amount is too small to show."""
        return round(amount, self.amount_decimals) == 0

    @property
    def amount_decimals(self) -> int:
        return self.km_decimals if self.measure == "km" else self.cost_decimals

    @property
    def amount_label(self) -> str:
        if self.measure == "km":
            return f"Total {self.length}{self.per_period}"
        return self.running("Total cost")

    @property
    def per_period(self) -> str:
        return f" a {self.period}" if self.period else ""

    def running(self, label: str) -> str:
        """Head a column of running costs: `Rent (USD a year)`."""
        unit = f"{self.currency}{self.per_period}".strip()
        return f"{label} ({unit})" if unit else label

    def per_unit(self, label: str) -> str:
        """Head a column of costs for a unit of demand: `Cost for a unit (USD per lb)`."""
        if self.demand_unit is None:
            return self.in_currency(label)
        return f"{label} ({f'{self.currency} per {self._one_unit}'.strip()})"

    def load(self, label: str) -> str:
        return f"{label} ({self.demand_unit})" if self.demand_unit else label

    @property
    def _one_unit(self) -> str:
        unit = self.demand_unit or "unit"
        return unit[:-2] if unit.endswith(("xes", "ches")) else unit.removesuffix("s")

    def in_currency(self, label: str) -> str:
        return f"{label} ({self.currency})" if self.currency else label

    def convert(self, table: pd.DataFrame, *, keep_km: bool = False) -> pd.DataFrame:
        """In a study in miles, turn each of our fields in km into one in miles, named so."""
        if self.length == "km":
            return table
        table = table.copy()
        for field in [str(name) for name in table if "km" in str(name).split("_")]:
            renamed = "_".join("miles" if word == "km" else word for word in field.split("_"))
            is_share = field.endswith("percent")
            if renamed in table or (is_share and keep_km):
                continue
            values = table[field].astype("float64") / (1 if is_share else KM_PER_MILE)
            table.insert(list(table).index(field) + 1, renamed, values.round(6))
            if not keep_km:
                del table[field]
        return table


def choose_units(results: Results) -> Units:
    """Measure in cost where any case has prices, and fit the decimals to the featured cases."""
    scenario, cases = results.scenario, results.plans
    comparisons = [compare([case], scenario) for case in results.featured]
    networks = [found for each in comparisons for found in (each.plan, each.today) if found]
    priced = scenario.currency or any(map(is_priced, cases))

    deliveries = {"bought" if c.model.get(OutboundRates) else c.rules.delivery for c in cases}

    driven = [(each.retailer_km or 0) + (each.tour_km or 0) for each in networks]

    def shared(words: dict[str, str], kinds: set[str], otherwise: str) -> str:
        return words.get(kinds.pop(), otherwise) if len(kinds) == 1 else otherwise

    return Units(
        measure="cost" if priced else "km",
        currency=scenario.currency or "",
        km_decimals=_decimals([km / scenario.km_per_unit for km in driven]),
        trip_decimals=_decimals([each.farthest_km / scenario.km_per_unit for each in networks]),
        cost_decimals=0 if any(network.cost >= 1000 for network in networks) else 2,
        length=scenario.units,
        period=scenario.period,
        demand_unit=scenario.demand_unit,
        has_round_trips="direct" in deliveries,
        for_client=True,
        to_retailers=shared(_TO_RETAILERS, deliveries, "To retailers"),
        to_dcs=shared(_TO_DCS, {case.rules.supply for case in cases}, "To DCs"),
    )


def number(value: float, decimals: int = 0) -> str:
    """Write `1,234.5`, and never a negative zero."""
    return f"{value:z,.{decimals}f}"


def brief(value: float, decimals: int) -> str:
    """Round a number for a sentence, where zeros at its end would only mislead."""
    text = number(value, decimals)
    return text.rstrip("0").rstrip(".") if decimals else text


def exact(value: float) -> str:
    """Write a number that the user gave, such as a limit or a rate, without padding it."""
    return brief(value, 6)


def percent(value: float | None) -> str:
    return "" if value is None else f"{number(value, 1)}%"


def _decimals(values: list[float]) -> int:
    """Show four figures of the largest value."""
    largest = max(values, default=0)
    return min(MOST_DECIMALS, max(0, 4 - len(f"{largest:.0f}")))
