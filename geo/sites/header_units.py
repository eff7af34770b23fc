"""The unit that the header of an amount states, and amounts whose units must agree."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...config.errors import InputError
from ...config.messages import listed, log
from ..tables.words import (
    CURRENCIES,
    CURRENCY_SIGNS,
    LOADS,
    PERIODS,
    PERIODS_IN_YEAR,
    UNITS,
    Unit,
    clocks_as_units,
    fold,
    folded,
    words_of,
)

DISTANCES = ("max_round_trip", "accuracy_km")
TIMES = ("stop_minutes", "max_round_trip_minutes")
_GOODS = ("demand", "capacity")
_COSTS = ("fixed_cost", "handling_cost")
#: Amounts for one period. The first of these that states its period sets the study's. Trips lead,
#: as they are weighed against tours that are driven once in a period.
_PERIODIC = ("trips", "demand", "capacity", "fixed_cost")

_MULTIPLES = dict.fromkeys(folded("k 000 000s 1000 1000s x1000 thousand thousands tsd"), 1e3)
_MULTIPLES |= dict.fromkeys(folded("million millions mio mn"), 1e6)
_MONEY_MULTIPLES = {"k": 1e3, "t": 1e3, "m": 1e6}  # as in kEUR, TEUR and M€


class Stated(NamedTuple):
    """What a header says of its numbers. Each part is None or 1 where it says nothing."""

    measure: Unit | None = None
    multiple: float = 1
    period: str | None = None
    load: str | None = None
    currency: str | None = None
    rest: tuple[str, ...] = ()  # its other words

    def misfit(self, field: str) -> str | None:
        """Name the unit that `field` cannot have, if there is one."""
        if self.measure:
            fitting = DISTANCES if self.measure.kind == "distance" else (*TIMES, *_GOODS)
            if field not in fitting:
                return self.measure.name
        if self.period and field not in (*_PERIODIC, "vehicles"):
            return f"per {self.period}"
        if self.load and field not in (*_GOODS, "handling_cost"):
            return self.load
        return self.currency if field not in (*_GOODS, *_COSTS) else None

    def factor(self, field: str) -> float:
        """Return what turns the written numbers into plain ones, and into km or minutes."""
        converts = self.measure and field in (*DISTANCES, *TIMES) and not self.misfit(field)
        return self.multiple * (self.measure.size if self.measure and converts else 1)

    def described(self) -> str:
        """Put the unit into words, or return nothing."""
        parts = [
            f"× {self.multiple:,.0f}" if self.multiple != 1 else None,
            self.currency and self.currency.upper(),
            self.measure and self.measure.name,
            self.load and ("per " if self.currency else "") + self.load,
            self.period and f"per {self.period}",
        ]
        return " ".join(part for part in parts if part)


def stated_in(header: str) -> Stated:
    """Take a header apart. Of two units of one kind the last counts: `stop_minutes (h)`."""
    currency = next((name for sign, name in CURRENCY_SIGNS.items() if sign in header), None)
    spaced = re.sub(r"(?i)\b1[,.]000\b", "1000", header).replace("²", "2").replace("³", "3")
    words = words_of(clocks_as_units(spaced))
    priced = currency or any(word in CURRENCIES for word in words)
    found = Stated(currency=currency)
    for index, word in enumerate(words):
        if word in CURRENCIES:
            found = found._replace(currency=CURRENCIES[word])
        elif word[1:] in CURRENCIES and word[0] in _MONEY_MULTIPLES:
            found = found._replace(
                currency=CURRENCIES[word[1:]], multiple=_MONEY_MULTIPLES[word[0]]
            )
        elif word in _MULTIPLES or (priced and word == "m"):
            found = found._replace(multiple=_MULTIPLES.get(word, 1e6))
        elif word in PERIODS:
            found = found._replace(period=PERIODS[word])
        elif word in LOADS:
            found = found._replace(load=word)
        elif word in UNITS and not (word == "min" and index == 0 and len(words) > 1):
            found = found._replace(measure=UNITS[word])
        else:
            found = found._replace(rest=(*found.rest, word))
    return found


class Column(NamedTuple):
    """A column of amounts in one table."""

    field: str
    stated: Stated
    header: str
    source: str
    chosen: bool  # the user named it with --column

    def __str__(self) -> str:
        return f'"{self.header}" of {self.source}'


def study_units(columns: Sequence[Column]) -> Stated:
    """Return the period and the unit of goods that `common_units` brings the columns to."""
    periodic, goods = _periodic(columns), _goods(columns)
    return Stated(
        load=goods[0].stated.load if goods else None,
        period=periodic[0].stated.period if periodic else None,
    )


def _periodic(columns: Sequence[Column]) -> list[Column]:
    return [c for field in _PERIODIC for c in columns if c.field == field and c.stated.period]


def _goods(columns: Sequence[Column]) -> list[Column]:
    fields = (*_GOODS, "handling_cost")
    return [c for field in fields for c in columns if c.field == field and c.stated.load]


def scenario_units(period: str | None, demand_unit: str | None) -> list[Column]:
    """Make columns of the scenario's own labels. Put first, they set the study's units."""
    load = fold(demand_unit or "")
    return [
        Column("trips", Stated(period=period), "period", "the scenario", True),
        Column(
            "demand",
            Stated(load=load if load in LOADS else None),
            "demand_unit",
            "the scenario",
            True,
        ),
    ]


def common_units(columns: Sequence[Column]) -> dict[Column, float]:
    """Return the factors that bring all tables to one period and one unit of goods.

    Units that cannot be converted are refused, unless the user chose those columns by name.
    """
    factors = dict.fromkeys(columns, 1.0)
    periodic, goods = _periodic(columns), _goods(columns)
    for column in periodic[1:]:
        own, common = str(column.stated.period), str(periodic[0].stated.period)
        if own in PERIODS_IN_YEAR and common in PERIODS_IN_YEAR:
            factors[column] *= PERIODS_IN_YEAR[own] / PERIODS_IN_YEAR[common]
        elif own != common:
            _clash(periodic[0], column, "are for different periods, and a day may be a working day")
    for column in goods[1:]:
        (family, size), (usual, unit) = (LOADS[str(c.stated.load)] for c in (column, goods[0]))
        if family == usual:
            factors[column] *= size / unit if column.field in _GOODS else unit / size
        elif "units" not in (family, usual):  # `per unit` is any unit
            _clash(goods[0], column, "count goods in different units")
    priced = [column for column in columns if column.field in _COSTS and column.stated.currency]
    for column in priced[1:]:
        names = {column.stated.currency, priced[0].stated.currency}
        if len(names) > 1 and names not in ({"$", "usd"}, {"$", "cad"}, {"$", "aud"}):
            _clash(priced[0], column, "are in different currencies")
    if changed := {column: factor for column, factor in factors.items() if factor != 1}:
        study = study_units(columns)
        changes = [f"{column} by {factor:.4g}" for column, factor in changed.items()]
        log.warning(
            f"The headers state different units, so the study counts {study.described()}, and "
            f"multiplies {listed(changes)}. Give the scenario's amounts in that unit too."
        )
    return changed


def _clash(first: Column, second: Column, reason: str) -> None:
    text = f"{first} and {second} {reason}."
    if not second.chosen:
        raise InputError(
            f"{text}\nConvert one of them, take the numbers as they stand with "
            f'--column "{second.field}={second.header}", or leave them out with '
            f"--column {second.field}=.",
            file=second.source.partition(", sheet ")[0],
            key=second.field,
        )
    log.warning(f"{text} Their numbers are taken as they stand.")
