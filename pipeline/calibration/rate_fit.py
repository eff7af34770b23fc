"""Fit bands of load and distance, each with its own price formula, to what shipments cost.

A band is split in two for as long as that lowers the error by more than chance would, which is a
model tree with the Bayesian information criterion. Loads are split first, and then the distances
within each band of load, as that is the order in which rates are looked up.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ...optimize.model.arrays import Floats


class Tuning(NamedTuple):
    smallest_band: int = 12  # shipments
    depth: int = 3  # so at most 8 bands of load, and 8 of distance in each
    cuts_tried: int = 16  # at a time; the search then narrows to the best one's neighbours
    penalty: float = 8  # what a split counts for, in parameters: a formula's five, and its search
    exact: float = 0.002  # a relative error that rounding to cents may explain
    most_shipments: int = 20_000


TUNING = Tuning()


class Paid(NamedTuple):
    """Shipments, and what each cost."""

    load: Floats
    distance: Floats
    price: Floats

    def where(self, chosen: np.ndarray) -> "Paid":
        return Paid(self.load[chosen], self.distance[chosen], self.price[chosen])

    @property
    def terms(self) -> Floats:
        """What `per_shipment`, `per_unit`, `per_distance` and `per_unit_distance` multiply."""
        load, distance = self.load, self.distance
        return np.column_stack([np.ones(len(load)), load, distance, load * distance])


class Rate(NamedTuple):
    """One row of a rates table. `prices` are those of `Paid.terms`, and then the minimum."""

    max_load: float
    max_distance: float
    prices: Floats


def fit_rates(paid: Paid) -> list[Rate]:
    """Return rates that hold every shipment, in the order in which they count."""
    paid = paid.where(np.arange(min(len(paid.price), TUNING.most_shipments)))
    return [
        Rate(max_load, max_distance, _balanced(cell))
        for max_load, band in _bands(paid, 0, math.inf, TUNING.depth)
        for max_distance, cell in _bands(band, 1, math.inf, TUNING.depth)
    ]


def priced(rates: list[Rate], paid: Paid) -> Floats:
    """Price each shipment by the first rate that holds it."""
    prices = np.zeros(len(paid.price))
    for rate in reversed(rates):
        holds = (paid.load <= rate.max_load) & (paid.distance <= rate.max_distance)
        prices[holds] = _charged(rate.prices, paid.terms[holds])
    return prices


def _bands(paid: Paid, axis: int, end: float, depth: int) -> Iterator[tuple[float, Paid]]:
    """Yield each band's upper end and its shipments, rising."""
    cut = _best_cut(paid, axis) if depth else None
    if cut is None:
        yield end, paid
    else:
        yield from _bands(paid.where(paid[axis] <= cut), axis, cut, depth - 1)
        yield from _bands(paid.where(paid[axis] > cut), axis, end, depth - 1)


def _best_cut(paid: Paid, axis: int) -> float | None:
    count, values, least = len(paid.price), np.sort(paid[axis]), TUNING.smallest_band
    whole = _formula(paid)[1]
    if count < 2 * least or whole <= TUNING.exact**2 * paid.price.sum():
        return None
    cuts = values[least - 1 : -least]
    cuts = cuts[cuts < values[-least]]

    def error(cut: float) -> float:
        below = paid[axis] <= cut
        return _formula(paid.where(below))[1] + _formula(paid.where(~below))[1]

    errors: dict[float, float] = {}
    while untried := set(cuts[:: max(1, len(cuts) // TUNING.cuts_tried)]) - errors.keys():
        errors |= {cut: error(cut) for cut in untried}
        best = min(errors, key=errors.__getitem__)
        low = max((cut for cut in errors if cut < best), default=-math.inf)
        high = min((cut for cut in errors if cut > best), default=math.inf)
        cuts = np.unique(cuts[(low < cuts) & (cuts < high)])
    if not errors or errors[best] >= whole * count ** (-TUNING.penalty / count):
        return None
    return _roundest(best, values[values > best][0])


def _roundest(low: float, high: float) -> float:
    """Return the number with the fewest digits from `low` up to, but without, `high`."""
    for power in range(math.ceil(math.log10(high)), -7, -1):
        for step in (10.0**power, 10.0**power / 2):
            if (number := round(math.ceil(low / step) * step, 9)) < high:
                return number
    return low


def _formula(paid: Paid) -> tuple[Floats, float]:
    """Return the prices of least squared error, and that error. Dearer shipments vary more.

    A minimum is found by turns: the formula is fitted to the shipments above the minimum, and the
    minimum to the others.
    """
    terms, price = paid.terms, paid.price
    weights = price**-0.5
    weighted, scale = terms * weights[:, None], np.maximum(terms.max(axis=0), 1e-9)

    def fitted(above: np.ndarray) -> tuple[Floats, float]:
        rates = nnls(weighted[above] / scale, 1 / weights[above], maxiter=100)[0] / scale
        prices = np.append(rates, 0 if above.all() else np.median(price[~above]))
        return prices, float((((_charged(prices, terms) - price) * weights) ** 2).sum())

    best, least = fitted(np.ones(len(price), np.bool_))
    # A minimum is one more parameter, and must earn its place too.
    bar = least * len(price) ** (-2 / len(price))
    for start in np.quantile(price, (0.05, 0.4)):
        above = price > start * 1.01
        for _ in range(3):
            if above.all() or above.sum() < terms.shape[1]:
                break
            prices, error = fitted(above)
            if error < min(least, bar):
                best, least = prices, error
            above = terms @ prices[:-1] > prices[-1]
    return best, least


def _charged(prices: Floats, terms: Floats) -> Floats:
    return np.asarray(np.maximum(prices[-1], terms @ prices[:-1]))


def _balanced(paid: Paid) -> Floats:
    """Fit a band so that its total is what was paid, with five figures to a price."""
    prices, terms = _formula(paid)[0], paid.terms
    prices[:-1][prices[:-1] * terms.max(axis=0) < 1e-3 * paid.price.min()] = 0
    prices *= paid.price.sum() / _charged(prices, terms).sum()
    return np.array([float(f"{price:.5g}") for price in prices])
