"""Where along a street a house number lies, when the map lacks that house.

Each source of evidence gives guesses: a chainage and its spread. They come from the street's own
houses, from the houses of parallel streets where these are numbered block by block, and from the
size of the number.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from functools import cached_property, lru_cache
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...tables.projections import Floats
from ..weights import GAIN, NUMBERING
from .index import Index
from .schema import UNITS_PER_DEGREE
from .space import KM_PER_DEGREE, from_units, least, steady
from .starts import Starts
from .streets import Namesakes, Street

#: The km from one number to the next: where numbers count metres, and where they count houses.
_METRIC_KM, _COUNTING_KM = 0.001, 0.008
_LEAST_SPREAD_KM = 0.015
_LEAST_PLOT_KM, _PLOT_NUMBERS = 0.01, 1.2
_SPREAD_BETWEEN = 0.2  # as a share of the gap between the two houses
_SPREAD_BEYOND = 0.22  # as a share of the way from the last house
_SPREAD_FROM_START, _START_SPREAD_KM = 0.2, 0.08
#: Where the map does not tell how numbers are spaced, the middle of so short a street is safest.
_SHORT_KM = 0.6
_BELL_HEIGHT = 2 / math.pi / math.sqrt(3)  # makes the area under `_density`'s bell 1
_OTHER_SIDE_KM = 0.015  # the odd and the even side drift apart
_FRONTAGE_KM = 0.2  # a house further from its street says nothing about it
_FEWEST_STREETS_FOR_SCALE = 8
_GRID_REACH_KM, _GRID_NUMBERS, _GRID_BLOCK = 0.8, 300, 100
_GRID_AGREEMENT_KM, _GRID_SHARE, _GRID_FEWEST_STREETS, _GRID_MOST_STREETS = 0.08, 0.6, 2, 30
_PARALLEL = 0.95  # the cosine of 18 degrees


class Guess(NamedTuple):
    """A chainage, about how far the truth may lie from it, and this guess's share of the belief."""

    km: float
    spread_km: float
    share: float = 1


class Estimate(NamedTuple):
    """Where a number lies."""

    weights: Floats  # for each of the street's points; they add up to 1
    gain: float = 0  # how far the number speaks for this street, beside others of its name
    beyond_km: float = 0  # how far past the mapped end it seems to lie
    between: str = ""  # the houses that it lies between, or near
    has_peak: bool = False  # whether the evidence points to one spot


class Numbering:
    """Places house numbers on the streets of one index."""

    def __init__(
        self, index: Index, namesakes: Callable[[str, bool], Namesakes], starts: Starts
    ) -> None:
        self._index, self._namesakes, self._starts = index, namesakes, starts
        self._anchors = lru_cache(maxsize=2000)(_anchors)

    def estimate(
        self, street: Street, number: int | None, local: tuple[bool, ...], *, thorough: bool
    ) -> Estimate:
        """Weigh the points of a street; evenly, if nothing tells them apart.

        Of its houses, those marked in `local` count. Only a `thorough` estimate consults
        the streets alongside, which is slow.
        """
        even = np.full(len(street.points.space), 1 / len(street.points.space))
        if number is None or not street.length_km:
            return Estimate(even)
        own, between, gain = self._from_own_houses(street, number, local)
        sources = [own] if own else []
        if thorough and (not own or own[0].spread_km > 2 * _LEAST_SPREAD_KM):
            sources += filter(None, [self._from_parallel_streets(street, number)])
        if not sources:
            return Estimate(self._from_start(street, number) if thorough else even)
        weights = even * np.prod([_density(street.chainage, each) for each in sources], axis=0)
        end_km = float(street.chainage.max())
        beyond_km = min(max(-guess.km, guess.km - end_km, 0) for guess in sources[-1])
        if beyond_km > 2 * min(guess.spread_km for guess in sources[-1]):
            gain = GAIN.off_the_end
        return Estimate(
            weights / weights.sum(),
            gain,
            min(beyond_km, end_km),
            between,
            min(map(len, sources)) == 1,
        )

    @cached_property
    def _scales(self) -> list[float]:
        """The km from one number to the next on this map; both usual ones if it has few houses."""
        rows = self._index.execute(
            "SELECT min(lat), min(lon), max(lat), max(lon), max(value) - min(value) AS span "
            "FROM houses GROUP BY street HAVING span >= 10 LIMIT 2000"
        ).fetchall()
        if len(rows) < _FEWEST_STREETS_FOR_SCALE:
            return [_METRIC_KM, _COUNTING_KM]
        boxes = np.array(rows)
        km = np.linalg.norm(from_units(boxes[:, :2]) - from_units(boxes[:, 2:4]), axis=1)
        return [max(float(steady(np.median(km / boxes[:, 4]))), _METRIC_KM / 2)]

    @cached_property
    def _plot_km(self) -> float:
        """The least spread of any guess: it is wide where one number is a whole block of flats."""
        return max(_LEAST_PLOT_KM, _PLOT_NUMBERS * min(self._scales))

    def _from_own_houses(
        self, street: Street, number: int, local: tuple[bool, ...]
    ) -> tuple[list[Guess], str, float]:
        """Interpolate between the nearest numbers, on the same side if that is surer."""
        options = []
        for parity, drift_km in ((number % 2, 0), (None, _OTHER_SIDE_KM)):
            values, km = self._anchors(street, parity, local)
            if not values:
                continue
            above = bisect_left(values, number)
            if 0 < above < len(values):
                low, high = values[above - 1], values[above]
                share, gap = (number - low) / (high - low), km[above] - km[above - 1]
                spread_km = _SPREAD_BETWEEN * abs(gap) * 2 * math.sqrt(share * (1 - share))
                guesses = [Guess(km[above - 1] + share * gap, spread_km)]
                text, gain = f"between {low} and {high}", GAIN.between_houses
            else:
                nearest = min(above, len(values) - 1)
                guesses = self._beyond(values, km, nearest, number)
                text, gain = f"near {values[nearest]}", 0
            wider = [g._replace(spread_km=g.spread_km + self._plot_km + drift_km) for g in guesses]
            options.append((len(wider) * max(g.spread_km for g in wider), wider, text, gain))
        return min(options)[1:] if options else ([], "", 0)

    def _beyond(self, values: list[int], km: list[float], nearest: int, number: int) -> list[Guess]:
        """Go on from the last house at the street's own rate, or else the map's, either way."""
        numbers, length_km = values[-1] - values[0], km[-1] - km[0]
        if numbers and abs(length_km) > 2 * _LEAST_SPREAD_KM:
            rates = [length_km / numbers]
            if abs(number - values[nearest]) > numbers and len(self._scales) == 1:
                rates = [math.copysign(math.sqrt(abs(rates[0]) * self._scales[0]), length_km)]
        else:
            rates = [sign * scale for scale in self._scales for sign in (1, -1)]
        steps = [rate * (number - values[nearest]) for rate in rates]
        return [Guess(km[nearest] + step, _SPREAD_BEYOND * abs(step)) for step in steps]

    def _from_parallel_streets(self, street: Street, number: int) -> list[Guess]:
        """Read the number off the streets alongside, if most of them agree on where it lies."""
        if number < _GRID_BLOCK or not street.ways or len(self._scales) > 1:
            return []
        votes = self._houses_alongside(street, number)
        if not len(votes):
            return []
        owner, km, value, apart_km = votes.T
        best: tuple[int, float, list[Guess]] = (0, 0, [])
        for rate in (self._scales[0], -self._scales[0]):
            steps = rate * (number - value)
            at, slack = km + steps, _GRID_AGREEMENT_KM + _SPREAD_BEYOND * np.abs(steps)
            weights = 1 / (slack + _SPREAD_BETWEEN * apart_km) ** 4
            agree = np.abs(at[:, None] - at) < slack
            group = agree[least(-(agree @ weights) / weights.sum())]
            middle = float(np.average(at[group], weights=weights[group]))
            spread = math.sqrt(np.average((at[group] - middle) ** 2, weights=weights[group]))
            doubt_km = spread + float((slack + _SPREAD_BETWEEN * apart_km)[group].min()) / 5
            score = len(set(owner[group])), round(float(weights[group].sum() / weights.sum()), 6)
            best = max(best, (*score, [Guess(middle, doubt_km)]))
        enough = max(_GRID_FEWEST_STREETS, _GRID_SHARE * len(set(owner)))
        return best[2] if best[0] >= enough else []

    def _houses_alongside(self, street: Street, number: int) -> Floats:
        """Return a row for each similar number on a parallel street.

        It holds that street's serial, the chainage abreast of the house, its number, and its km.
        """
        lat, lon = street.points.degrees
        north = _GRID_REACH_KM / KM_PER_DEGREE
        east = north / max(math.cos(math.radians(lat[0])), 0.01)
        box = (lat.min() - north, lat.max() + north, lon.min() - east, lon.max() + east)
        others = self._index.execute(
            "SELECT street FROM houses WHERE lat BETWEEN ? AND ? AND lon BETWEEN ? AND ? "
            "AND abs(value - ?5) <= ?6 GROUP BY street "
            "ORDER BY min(abs(value - ?5)), street LIMIT ?7",
            (
                *(round(d * UNITS_PER_DEGREE) for d in box),
                number,
                _GRID_NUMBERS,
                _GRID_MOST_STREETS,
            ),
        ).fetchall()
        votes = [np.empty((0, 4))]
        for serial, (filed,) in enumerate(others):
            for other in self._namesakes(filed, False).streets:
                if other.ways and other.houses and other.label != street.label:
                    rows = _abreast(street, other, number)
                    votes.append(np.column_stack([np.full(len(rows), serial), rows]))
        return np.concatenate(votes)

    def _from_start(self, street: Street, number: int) -> Floats:
        """Measure the number off from either end; a number too high for the street says nothing."""
        end_km, weights = float(street.chainage.max()), np.ones(len(street.chainage))
        is_short = end_km < _SHORT_KM and len(self._scales) > 1
        if end_km and not is_short and (forward := self._starts.forward_share(street)) is not None:
            guesses = []
            for scale in self._scales:
                km = scale * number
                spread_km = _SPREAD_FROM_START * km + _START_SPREAD_KM
                guesses += [
                    Guess(km, spread_km, forward),
                    Guess(end_km - km, spread_km, 1 - forward),
                ]
            fitting = sum(scale * number < end_km for scale in self._scales)
            ruly = _BELL_HEIGHT * _density(street.chainage, guesses) / max(fitting, 1)
            weights = NUMBERING.unruly / end_km + (1 - NUMBERING.unruly) * ruly
        return np.asarray(weights / weights.sum())


def _abreast(street: Street, other: Street, number: int) -> Floats:
    """Return the chainage on `street`, the number and the km of each fitting house of `other`."""
    values = np.array([house.value or 0 for house in other.houses])
    apart_km, here = street.nearest(other.house_points)
    near = (np.abs(values - number) <= _GRID_NUMBERS) & (apart_km < _GRID_REACH_KM) & (values > 0)
    if not near.any():
        return np.empty((0, 3))
    houses, here = other.house_points[near], here[near]
    headings = street.headings[here]
    cosines = np.abs((headings * other.headings[other.nearest(houses)[1]]).sum(axis=1))
    ahead_km = np.abs(((houses - street.points.space[here]) * headings).sum(axis=1))
    rows = np.column_stack([street.chainage[here], values[near], apart_km[near]])
    return np.asarray(rows[(cosines > _PARALLEL) & (ahead_km < _GRID_AGREEMENT_KM)])


def _anchors(
    street: Street, parity: int | None, local: tuple[bool, ...]
) -> tuple[list[int], list[float]]:
    """Return the numbers of one side, or both, in rising order, and their chainages.

    Houses that break the order are left out: some are mistyped, and some stand in a side street.
    """
    if not street.houses:
        return [], []
    apart_km, rows = street.nearest(street.house_points)
    spots: dict[int, list[float]] = {}
    houses = zip(street.houses, apart_km, street.chainage[rows], strict=True)
    for house, off_km, km in compress(houses, local):
        if house.value and off_km < _FRONTAGE_KM and parity in (None, house.value % 2):
            spots.setdefault(house.value, []).append(float(km))
    values = sorted(spots)
    km = [float(np.median(spots[value])) for value in values]
    kept = max(_longest_rise(km), _longest_rise([-each for each in km]), key=len)
    return [values[i] for i in kept], [km[i] for i in kept]


def _longest_rise(values: list[float]) -> list[int]:
    """Return the positions of a longest subsequence that never falls, by patience sorting."""
    tails: list[int] = []
    before: dict[int, int | None] = {}
    for position, value in enumerate(values):
        length = bisect_left(tails, value + 1e-9, key=values.__getitem__)
        before[position] = tails[length - 1] if length else None
        tails[length : length + 1] = [position]
    chain: list[int] = []
    link = tails[-1] if tails else None
    while link is not None:
        chain.append(link)
        link = before[link]
    return chain[::-1]


def _density(chainage: Floats, guesses: list[Guess]) -> Floats:
    """Mix a bell with heavy tails (Student's t, 3 degrees of freedom) for each guess."""
    bells = [
        share / spread_km / (1 + ((chainage - km) / spread_km) ** 2 / 3) ** 2
        for km, spread_km, share in guesses
    ]
    return np.asarray(np.sum(bells, axis=0))
