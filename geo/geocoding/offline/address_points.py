"""Read an address as a house, a place along a street, or a named shop."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...tables.projections import Floats
from ..houses import HouseNumber, number_value, typed_numbers
from ..lexicon import Role
from ..match import RESPELLED, Kind
from ..weights import AREA, GAIN, NAME, RADIUS
from .atlas import Atlas
from .candidates import NEGLIGIBLE, Candidate, Level
from .context import Context
from .phrases import LOST_ZEROS, Phrase, Text
from .space import Points, distances, least, steady
from .streets import House, Namesakes, Street

_MOST_STREETS = 30
_MOST_CHOICES = 120
#: A street whose score must stay this far below some house's is not worth placing a number on.
_OUTWEIGHED = 3.0
#: A position is chosen for being near the truth on this scale, more than for the worst case.
_NEAR_KM = 0.3
#: A street's odds grow with its length to this power, since a longer one has more addresses.
_LENGTH_POWER = 0.5
_USUAL_LENGTH_KM = (0.1, 0.5, 3.0)


class AddressPoint:
    """The candidates of an address in which one phrase names its street or shop."""

    def __init__(self, text: Text, atlas: Atlas, phrase: Phrase, number: HouseNumber) -> None:
        self.text, self.atlas, self.phrase, self.number = text, atlas, phrase, number
        self.context = Context(text, atlas, {*phrase.span, *number.span}, landmarks=True)

    @property
    def is_complete(self) -> bool:
        """Whether every word that could be a name is explained, with one slip at the most.

        A firm's name may stand in a part of its own, before a street and its town.
        """
        if self.phrase.likeness.respelled and self.phrase.likeness.cost > NAME.slip:
            return False
        has_town = any(mention.is_local for mention in self.context.mentions)
        start = self.text.part_of(self.phrase.span.start)[0] if has_town else 0
        return not any(self.text.is_content(i) for i in self.context.unknown if i >= start)

    @cached_property
    def is_crowded(self) -> bool:
        """Whether an unknown word stands beside the name, other than beyond the street's type."""
        text, span = self.text, self.phrase.span
        for beside in set(text.neighbours(span)).intersection(self.context.unknown):
            edge = span.start if beside < span.start else span[-1]
            is_closed = text.is_type(edge) and (beside == span.stop or len(span) > 1)
            if not is_closed and (text.is_content(beside) or Role.TITLE in text.roles[beside]):
                return True
        return False

    @property
    def is_possible(self) -> bool:
        """`Park Road` in `South Park Road` is not North Park Road, nor is a town a bare street."""
        text, span, missing = self.text, self.phrase.span, self.phrase.likeness.missing
        beside = set(text.neighbours(span)).intersection(self.context.unknown)
        if text.strands_a_level(span) or any(text.roles[i] & missing for i in beside):
            return False
        if any(map(text.is_type, span)):  # `Avenue East` in `Lafayette Avenue East` is no name
            is_tail = span.start - 1 in beside and text.is_type(span.start)
            return not is_tail or any(text.is_content(i) or text.words[i].is_number for i in span)
        if not set(span).isdisjoint(text.country):
            return False
        if not self.number.span and self._is_a_town:
            return False
        has_other_street = self.context.has_street_before(span.start)
        if self.phrase.kind == "shop":
            is_town = any(phrase.span == span for phrase in text.of_kind("place"))
            is_far = any(text.is_type(i) for i in self.context.unknown if i < span.start)
            return not (self.is_crowded or is_far or (is_town and has_other_street))
        if Role.TYPE in missing:
            return not (has_other_street or self.is_crowded)
        return not has_other_street or not set(text.neighbours(span)).isdisjoint(self.number.span)

    @property
    def _is_a_town(self) -> bool:
        return any(
            area.is_firm
            for phrase in self.text.of_kind("place")
            if phrase.span == self.phrase.span and phrase.likeness.cost < NAME.sound
            for area in self.atlas.areas.named("place", phrase.filed)
        )

    @cached_property
    def _cost(self) -> float:
        return self.phrase.likeness.cost - GAIN.crowded * self.is_crowded

    @cached_property
    def _score(self) -> float:
        gain = max(self.text.gain(self.phrase.span), GAIN.word) - self._cost
        if self.number.span:
            return gain + GAIN.number
        return gain + GAIN.bare_street * (Role.TYPE in self.phrase.likeness.missing)

    def rows_with_number(self, namesakes: Namesakes) -> list[int]:
        """List the houses that have the typed number."""
        return namesakes.by_number.get(self.number.text, []) if self.number.certain else []

    def houses(self, namesakes: Namesakes, cost: float) -> Iterator[Candidate]:
        """Yield a candidate for each separate house with the typed number."""
        if not (rows := self.rows_with_number(namesakes)):
            return
        points, houses = namesakes.house_points, namesakes.houses
        scores = self._score - cost + GAIN.house + self.context.score(points)
        rows = [row for row in rows if houses[row].mapped] or rows
        while rows:
            top = max(scores[rows])
            best = middle_first(
                [row for row in rows if scores[row] > top - NAME.small_word], houses
            )
            km = distances(points.space[rows], points.space[best])
            same = km < RADIUS.same_house_km
            rows = [row for row, is_same in zip(rows, same, strict=True) if not is_same]
            house = houses[best]
            is_exact = house.mapped and not self.phrase.likeness.missing - {Role.TYPE}
            label = f"{house.label} {house.number}" + ("" if house.mapped else " (interpolated)")
            radius_km = RADIUS.house_km + float(km[same].max())
            area = house.postcode, house.town
            kind: Kind = "address" if is_exact else "street"
            yield self._candidate(
                scores[best], Level.HOUSE, kind, label, area, points, best, radius_km
            )

    def streets(self, namesakes: Namesakes, cost: float, to_beat: float) -> Iterator[Candidate]:
        """Yield a candidate for each street that lacks the house, and may come near `to_beat`."""
        needed = to_beat - (self._score - cost + GAIN.between_houses)
        floor = needed - _OUTWEIGHED
        if self.context.most_score < floor:
            return
        best = np.full(len(namesakes.streets), -np.inf)
        np.maximum.at(best, namesakes.street_of_point, self.context.score(namesakes.coarse_points))
        with_house = set(namesakes.street_of_house[self.rows_with_number(namesakes)].tolist())
        for serial in np.argsort(-best.round(6), kind="stable")[:_MOST_STREETS].tolist():
            street = namesakes.streets[serial]
            if best[serial] > max(best.max() - NEGLIGIBLE, floor) and serial not in with_house:
                yield self._along(street, cost, may_win=best[serial] > needed)

    def _along(self, street: Street, cost: float, *, may_win: bool) -> Candidate:
        number = number_value(self.number.text)
        local = self._houses_in_town(street)
        estimate = self.atlas.numbering.estimate(street, number, local, thorough=may_win)
        scores = self.context.score(street.points)
        weights = estimate.weights * np.exp(scores - scores.max())
        shortest_km, usual_km, longest_km = _USUAL_LENGTH_KM
        size = min(max(street.length_km, shortest_km), longest_km) / usual_km
        # A street of which only a part lies in the town is no less likely for that.
        fit = scores.max() + math.log(weights.sum()) / 2
        score = self._score - cost + fit + estimate.gain + _LENGTH_POWER * math.log(size)
        weights /= weights.sum()
        row = (
            least(-weights / weights.max())
            if estimate.has_peak
            else _likeliest(street.points.space, weights)
        )
        label = ", ".join(filter(None, [street.label, estimate.between]))
        town = street.town_at(row)
        radius_km = street.setback_km + estimate.beyond_km
        candidate = self._candidate(
            score, Level.STREET, "street", label, ("", town), street.points, row, radius_km
        )
        candidate.cloud = street.points.space, weights
        return candidate

    def _houses_in_town(self, street: Street) -> tuple[bool, ...]:
        """Mark the houses in the typed town. A road through several starts its numbers anew."""
        limit = self.context.cost(street.points).min() + AREA.other_numbering
        return tuple((steady(self.context.cost(street.houses_as_points) - limit) < 0).tolist())

    def shops(self) -> Iterator[Candidate]:
        """Yield a candidate for each shop of the name. Shops have any name, so all must fit."""
        shops, points = self.atlas.shops(self.phrase.filed)
        if not shops or self.text.gain(self.phrase.span) < GAIN.word:
            return
        scores = self._score + GAIN.shop + self.context.score(points)
        for row in np.argsort(-scores.round(6), kind="stable")[:_MOST_STREETS].tolist():
            shop = shops[row]
            if self.context.unknown_town(0, points, row) or self.context.contradicts(points, row):
                continue
            area, radius_km = (shop.postcode, shop.town), RADIUS.shop_km + shop.radius_km
            yield self._candidate(
                scores[row], Level.SHOP, "place", shop.label, area, points, row, radius_km
            )

    def _candidate(
        self,
        score: float,
        level: Level,
        kind: Kind,
        label: str,
        area: tuple[str, str],
        points: Points,
        row: int,
        radius_km: float,
    ) -> Candidate:
        """Widen the radius where another street, or a town that the map lacks, may be meant."""
        point, (postcode, town) = points.space[row], area
        note = self.context.unknown_town(self.phrase.span.stop, points, row)
        in_town = self.context.confirms(points, row)
        is_elsewhere = note and (town or self.atlas.areas.nearest_settlement(point)[1])
        is_other = self._cost >= NAME.doubtful or self.is_crowded
        # With neither a town nor a house to bear it out, a near miss is often another street.
        likeness = self.phrase.likeness
        is_loose = likeness.respelled or (Role.TYPE in likeness.missing and not self.number.span)
        is_unproven = level is Level.STREET and is_loose and not in_town
        # A like name in another postcode is often a street beyond the edge of the map.
        if level is Level.STREET and self._cost >= NAME.mark:
            is_unproven = is_unproven or self.context.has_other_postcode(points, row)
        doubt_km = 0.0
        if is_elsewhere or is_unproven or self.context.contradicts(points, row):
            doubt_km = RADIUS.unknown_km
        elif is_other:
            doubt_km = RADIUS.other_street_km if in_town else RADIUS.unknown_km
        same_km = RADIUS.same_street_km if level is Level.STREET else RADIUS.same_house_km
        same_km *= RADIUS.in_town_factor if in_town else 1

        def describe() -> tuple[Kind, str]:
            near = town or self.atlas.areas.nearest_settlement(point)[0]
            where = f"{postcode} {near if town or not near else 'near ' + near}".strip()
            text = ", ".join(filter(None, [label, where])) + note
            return (
                "street" if kind == "address" and doubt_km else kind,
                text + RESPELLED * self.phrase.likeness.respelled,
            )

        return Candidate(float(score), level, describe, point, max(radius_km, doubt_km), same_km)


def street_points(text: Text, atlas: Atlas) -> Iterator[tuple[AddressPoint, Namesakes, float]]:
    """Yield each way to take a phrase for the street, what it leads to, and the cost of that."""
    as_typed = (phrase for phrase in text.of_kind("postcode") if phrase.likeness != LOST_ZEROS)
    postcodes = {i for phrase in as_typed for i in phrase.span}
    phrases = text.of_kind("street")
    for phrase in phrases:
        if any(_outdoes(text, other, phrase) for other in phrases):
            continue
        for other_name in (False, True):
            namesakes = atlas.namesakes(phrase.filed, other_name)
            if namesakes:
                mapped = namesakes.by_number
                for number in typed_numbers(
                    text.words, phrase.span, postcodes, mapped, text.lexicon
                ):
                    address_point = AddressPoint(text, atlas, phrase, number)
                    if address_point.is_possible:
                        yield address_point, namesakes, NAME.other_name * other_name + number.cost


def _outdoes(text: Text, one: Phrase, other: Phrase) -> bool:
    """Say whether a phrase explains the other's words and more, so that the other adds nothing."""
    if one is other or one.span.start > other.span.start or one.span.stop < other.span.stop:
        return False
    if any(text.words[i].is_number for i in one.span if i not in other.span):
        return False  # `Soi 11` may be house 11
    lead = text.gain(one.span) - one.likeness.cost - text.gain(other.span) + other.likeness.cost
    return lead > (0 if one.filed == other.filed else GAIN.word)


def middle_first(rows: list[int], houses: list[House]) -> int:
    """Choose among the houses with one number: `7` before `5-9`, then the middle one.

    The sums are of whole numbers, so equals tie on every system, and the southernmost is taken.
    """
    if len(rows) == 1:
        return rows[0]
    lats, lons = (sorted(getattr(houses[row], axis) for row in rows) for axis in ("lat", "lon"))
    twice_lat, twice_lon = (
        axis[len(rows) // 2] + axis[(len(rows) - 1) // 2] for axis in (lats, lons)
    )

    def rank(row: int) -> tuple[int, int, int]:
        house = houses[row]
        from_middle = (2 * house.lat - twice_lat) ** 2 + (2 * house.lon - twice_lon) ** 2
        return len(house.number), from_middle, row

    return min(rows, key=rank)


def _likeliest(space: Floats, weights: Floats) -> int:
    """Return the point of least expected loss, which grows ever more slowly with the km."""
    shares = (np.arange(_MOST_CHOICES) + 0.5) / _MOST_CHOICES
    sample = np.searchsorted(np.cumsum(weights).round(9), shares).clip(max=len(weights) - 1)
    local = space - space[0]
    squares = (local**2).sum(axis=1)
    apart = squares[:, None] + squares[sample] - 2 * local @ local[sample].T
    return least(np.log1p(np.maximum(apart, 0) / _NEAR_KM**2).mean(axis=1))
