"""Weigh the ways in which one address can be read against the map."""

from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...tables.projections import Floats
from ..match import RESPELLED, Kind, Match, ambiguous, one_of
from ..words import Word
from . import schema
from .areas import INSIDE, OUTSIDE, Area, Areas, centres
from .houses import HouseNumber, house_number
from .index import Index, Points
from .phrases import (
    Phrase,
    exact_phrases,
    is_filler,
    is_street_type,
    misspelt_phrases,
    opens_street,
)
from .streets import along_street, middle_first

_BESIDE_KM = 0.25


class Level(IntEnum):
    """Decides between readings that explain the same words: `Vaduz` is the town, not a café."""

    SHOP = 0
    STREET = 1
    TOWN = 2
    HOUSE = 3


_SAME_WITHIN_KM = {Level.SHOP: 0.3, Level.STREET: 1, Level.TOWN: 4, Level.HOUSE: 0.2}


class Mention(NamedTuple):
    """Words that name a town or postcode, and each area that they could mean."""

    span: range
    areas: list[Area]
    errors: int


class Reading(NamedTuple):
    """One way to understand an address. The greatest `merit` wins."""

    merit: tuple[int, Level, int, int]
    candidates: list[Match]
    doubtful: bool


class Fit(NamedTuple):
    """How the points of one name agree with the towns and postcodes that an address mentions."""

    allowed: NDArray[np.bool_]  # no point agrees better, and no town rules it out
    strength: NDArray[np.int_]
    confirmed: NDArray[np.bool_]  # some town or postcode speaks for it
    explained: set[int]


class Address:
    """The words of one address, and what they could mean."""

    def __init__(self, words: Sequence[Word], index: Index, areas: Areas) -> None:
        self.words, self.index, self.areas = words, index, areas
        self.phrases = exact_phrases(words, index)

    def best_match(self) -> Match:
        """Take the reading that explains most of the text; equals must agree on the position."""
        readings = self._readings()
        if not readings:
            return Match("none")
        merit = max(reading.merit for reading in readings)
        best = [reading for reading in readings if reading.merit == merit]
        candidates = [match for reading in best for match in reading.candidates]
        match = one_of(candidates, _SAME_WITHIN_KM[merit[1]])
        doubtful = match.kind != "ambiguous" and all(reading.doubtful for reading in best)
        return ambiguous([match]) if doubtful else match

    def _readings(self) -> list[Reading]:
        """Look no further than a house that explains every word: nothing could beat it."""
        everything = self._letters(range(len(self.words)))

        def settled(readings: list[Reading]) -> bool:
            return any(reading.merit[0] == everything for reading in readings)

        if settled(houses := list(self._houses())):
            return houses
        self.phrases += misspelt_phrases(self.words, self.index, self.phrases)
        if settled(houses := list(self._houses())):
            return houses
        shops = (reading for phrase in self._of_kind("shop") for reading in self._shop(phrase))
        return [*houses, *self._streets(), *self._towns(), *shops]

    def regrouped(self) -> list[Word] | None:
        """Move numbers and towns out from between the other words, if any stand there."""
        in_areas = {i for mention in self._mentions(set()) for i in mention.span}
        rest = [i for i, word in enumerate(self.words) if i not in in_areas and not word.is_number]
        if not rest or rest[-1] - rest[0] < len(rest) or self.words[-1].part:
            return None
        numbers = [i for i in range(len(self.words)) if i not in in_areas and i not in rest]
        towns = [self.words[i]._replace(part=1) for i in sorted(in_areas)]
        return [self.words[i] for i in rest + numbers] + towns

    def _of_kind(self, *kinds: str) -> list[Phrase]:
        return [phrase for phrase in self.phrases if phrase.name.kind in kinds]

    def _mentions(self, taken: set[int]) -> list[Mention]:
        """Read the other words as areas: exact names before misspelt ones, long before short."""
        phrases = self._of_kind("place", "postcode")
        taken, found = set(taken), []
        for first in sorted(
            phrases, key=lambda p: (p.name.errors - self._letters(p.span), -len(p.span))
        ):
            before = first.span.start - 1
            names_street = before >= 0 and before not in taken and opens_street(self.words[before])
            if taken.isdisjoint(first.span) and not names_street:
                taken.update(first.span)
                names = [p.name for p in phrases if p.span == first.span]
                areas = [self.areas.named(name.name, name.kind == "postcode") for name in names]
                found.append(Mention(first.span, areas, first.name.errors))
        return found

    def _letters(self, positions: range | set[int]) -> int:
        return sum(len(self.words[i].text) for i in positions if not is_filler(self.words[i]))

    def _fit(self, points: Points, taken: set[int]) -> Fit:
        allowed = np.ones(len(points.lat), dtype=bool)
        in_town, in_postcode = ~allowed, ~allowed
        strength = np.zeros(len(allowed), dtype=int)
        explained, has_postcode = set(taken), False
        for mention in self._mentions(taken):
            grades = np.max([self.areas.evidence(area, points) for area in mention.areas], axis=0)
            is_postcode = all(area.is_postcode for area in mention.areas)
            has_postcode |= is_postcode
            if any(area.is_firm for area in mention.areas):
                allowed &= (grades > OUTSIDE) & (grades >= min(INSIDE, grades.max()))
            if is_postcode:
                in_postcode |= grades > OUTSIDE
            elif any(area.is_local for area in mention.areas):
                in_town |= grades > OUTSIDE
            strength += grades
            if grades.any():
                explained.update(mention.span)
        if has_postcode:  # people get these wrong, so a town outranks one
            allowed &= in_town | in_postcode
        if (allowed & (in_town | in_postcode)).any():
            allowed &= in_town | in_postcode
        return Fit(allowed, strength, in_town | in_postcode, explained)

    def _numbered_streets(self) -> Iterator[tuple[Phrase, Points, HouseNumber]]:
        postcodes = {i for each in self._of_kind("postcode") for i in each.span}
        for phrase in self._of_kind("street"):
            points = self.index.points("street", phrase.name.name)
            yield phrase, points, house_number(self.words, phrase.span, postcodes, points.by_number)

    def _houses(self) -> Iterator[Reading]:
        for phrase, points, number in self._numbered_streets():
            if number.certain and number.text in points.by_number:
                fit = self._fit(points, {*phrase.span, *number.span})
                if rows := [row for row in points.by_number[number.text] if fit.allowed[row]]:
                    chosen = middle_first(points, _strongest(np.array(rows), fit))
                    fit.explained.update(
                        self._words_naming("shop", points.in_space[chosen[0]], fit)
                    )
                    yield self._reading(phrase, Level.HOUSE, points, chosen, fit)

    def _streets(self) -> Iterator[Reading]:
        for phrase, points, number in self._numbered_streets():
            fit = self._fit(points, {*phrase.span, *number.span})
            if fit.allowed.any():
                chosen, too_long = along_street(points, np.flatnonzero(fit.allowed), number.text)
                reading = self._reading(phrase, Level.STREET, points, chosen, fit)
                if not reading.doubtful or (phrase.name.whole and not phrase.name.errors):
                    yield reading._replace(doubtful=reading.doubtful or too_long)

    def _shop(self, phrase: Phrase) -> Iterator[Reading]:
        points = self.index.points("shop", phrase.name.name)
        fit = self._fit(points, set(phrase.span))
        rows = np.flatnonzero(fit.allowed)
        if not len(rows) or self._letters(phrase.span) < 3:
            return
        streets = [self._words_naming("street", points.in_space[row], fit) for row in rows]
        on_street = max(streets, key=len)
        fit.explained.update(on_street)
        chosen = _strongest(rows[[found == on_street for found in streets]], fit)
        reading = self._reading(phrase, Level.SHOP, points, chosen, fit)
        if not reading.doubtful:  # shops are called anything, so a part of the text proves nothing
            yield reading

    def _words_naming(self, kind: schema.NameKind, point: Floats, fit: Fit) -> set[int]:
        """Find further words that name a street or shop right beside `point`."""
        found: set[int] = set()
        for phrase in self._of_kind(kind):
            if fit.explained.isdisjoint(phrase.span):
                others = self.index.points(kind, phrase.name.name).in_space
                if np.linalg.norm(others - point, axis=1).min() < _BESIDE_KM:
                    found.update(phrase.span)
        return found

    def _reading(
        self, phrase: Phrase, level: Level, points: Points, chosen: Sequence[int], fit: Fit
    ) -> Reading:
        kinds: dict[Level, Kind] = {Level.HOUSE: "address", Level.STREET: "street"}
        candidates = []
        for row in chosen[:50]:
            town = "" if points.towns[row] else self.areas.nearest_settlement(points.in_space[row])
            match = points.match(row, kinds.get(level, "place"), town)
            candidates.append(
                match._replace(text=match.text + RESPELLED * bool(phrase.name.errors))
            )
        unknown = {i for i in range(len(self.words)) if i not in fit.explained}
        # An unknown word beside the name may belong to it; one elsewhere may be another town.
        doubtful = any(
            i in unknown and not is_filler(self.words[i]) for i in self._neighbours(phrase.span)
        ) or (
            not fit.confirmed[chosen[0]]
            and self._could_be_town(unknown, points.postcodes[chosen[0]])
        )
        slips = phrase.name.errors + (not phrase.name.whole)
        merit = (self._letters(fit.explained), level, -slips, int(fit.strength[chosen[0]]))
        return Reading(merit, candidates, doubtful)

    def _neighbours(self, span: range) -> list[int]:
        part = self.words[span.start].part
        beside = (span.start - 1, span.stop)
        return [i for i in beside if 0 <= i < len(self.words) and self.words[i].part == part]

    def _could_be_town(self, unknown: set[int], postcode: str) -> bool:
        return any(
            len(word.text) > 3 and bool(postcode)
            if word.is_number
            else not is_filler(word) and (len(word.text) > 2 or not word.text.isascii())
            for word in (self.words[i] for i in unknown)
        )

    def _towns(self) -> Iterator[Reading]:
        """Fall back on the centre of the smallest area that agrees with the others."""
        everything = self._letters(range(len(self.words)))
        for mention in self._mentions(set()):
            after = mention.span.stop
            if after in self._neighbours(mention.span) and is_street_type(self.words[after]):
                continue
            if not any(area.is_local for area in mention.areas):
                if self._letters(mention.span) == everything:  # a country, not a street or a bar
                    yield Reading((everything, Level.TOWN, 0, 0), [Match("none")], doubtful=False)
                continue
            points, reach_km = centres(mention.areas)
            fit = self._fit(points, set(mention.span))
            rows, letters = np.flatnonzero(fit.allowed), self._letters(fit.explained)
            sure = not mention.errors and any(a.is_firm or a.is_postcode for a in mention.areas)
            if len(rows) and (
                sure or letters == everything or len(fit.explained) > len(mention.span)
            ):
                rows = np.array(_strongest(rows, fit))
                # A hamlet is no rival to a town of its name, nor a village to a city.
                rows = rows[3 * reach_km[rows] >= reach_km[rows].max()]
                candidates = [points.match(row, "place", "") for row in rows[:50]]
                merit = (letters, Level.TOWN, -mention.errors, -round(10 * reach_km[rows[0]]))
                yield Reading(merit, candidates, doubtful=False)


def _strongest(rows: NDArray[np.int_], fit: Fit) -> list[int]:
    strength = fit.strength[rows]
    return [int(row) for row in rows[strength == strength.max()]]
