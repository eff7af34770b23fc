"""Find the postcode area or the town that an address names."""

import math
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from ...maps.countries import required_country
from ..match import RESPELLED, Geocoder, Match, ambiguous
from ..weights import NAME, PLACES
from .evidence import Address, Candidate, Clue
from .gazetteer import Gazetteer
from .place import Place, Towns, name_key
from .postal_files import read_postcodes
from .postcodes import Postcodes
from .regions import Region, regions_named

#: Whole degrees of latitude and of longitude, the latter from 0 to 359.
Squares = Container[tuple[int, int]]


class Answer(NamedTuple):
    """A match, and what it rests on."""

    match: Match
    is_postcode: bool = False
    is_confirmed: bool = False  # two of its postcode, town and state agree
    is_complete: bool = False  # it accounts for every word of the address
    has_street: bool = False


class PlaceGeocoder:
    """Finds addresses as far as their postcode or town. The lists are read on the first look-up.

    Args:
        postcodes: GeoNames postal files, or tables of postcodes.
        country: The name or ISO code of the country of addresses that name none.
        gazetteer: Whether to look towns up in GeoNames' list of the world's towns too.
        cache_dir: Where the index of that list is kept.
        first: A geocoder to ask first. The lists place what it does not.

    Attributes:
        wants_map: Whether a map might add to the answers so far: an address had a street, or
            there are no postcodes and its town was not found.
    """

    def __init__(
        self,
        postcodes: Sequence[Path] = (),
        *,
        country: str | None = None,
        gazetteer: bool = False,
        cache_dir: Path | None = None,
        first: Geocoder | None = None,
    ) -> None:
        self._files, self._first = postcodes, first
        self._country = country and required_country(country)
        self._gazetteer, self._cache_dir = gazetteer, cache_dir
        self.wants_map = False

    def find(self, address: str) -> Match:
        """Look up one address."""
        match = self._first.find(address) if self._first else Match("none")
        if not math.isnan(match.lat):
            return match
        answer = self.answer(address)
        self.wants_map |= answer.has_street or (answer.match.kind == "none" and not self._files)
        is_better = answer.is_postcode or (match.kind, answer.match.kind) == ("none", "place")
        return answer.match if is_better or not self._first else match

    def answer(self, text: str, on_map: Callable[[], Squares | None] = lambda: None) -> Answer:
        """Look up one address. Of namesakes, those in the squares of a map go first."""
        address = Address(text, self._postcodes, self._towns_named)
        found = self._weighed(address, address.codes, Clue.POSTCODE)
        if not found or any(each.unread for each in found):
            found += self._towns(address, address.towns, on_map())
        if not found:
            similar = self._towns(address, dict(self._similar(address)), on_map())
            for each in similar:
                each.respelled = True
            found = [each for each in similar if each.is_confirmed or _lies_in(each, on_map())]
        if not found:
            first = [i for i, word in enumerate(address.words) if not word.part]
            return Answer(Match("none"), has_street=address.has_street(first))
        squares = None if found[0].is_postcode and not found[0].unread else on_map()
        best, *rivals = _likeliest(address, found, squares)
        has_street = address.has_street(best.unread)
        if rivals:
            options = [each.place.match() for each in (best, *rivals)]
            return Answer(ambiguous(options), has_street=has_street)
        is_off = squares is not None and not best.is_postcode and not _lies_in(best, squares)
        other = address.other_postcode(best)
        match = best.place.match(f"not near {other}" if other else "off the map" * is_off)
        if best.respelled:
            match = match._replace(text=match.text + RESPELLED).within(match.accuracy_km)
        is_complete = all(address.words[i].is_number for i in best.unread)
        return Answer(match, best.is_postcode, best.is_confirmed, is_complete, has_street)

    @cached_property
    def _postcodes(self) -> Postcodes | None:
        entries = [entry for path in self._files for entry in read_postcodes(path)]
        return Postcodes(entries) if entries else None

    @cached_property
    def _lists(self) -> list[Towns]:
        lists: list[Towns] = [Gazetteer(self._cache_dir)] if self._gazetteer else []
        return [*lists, self._postcodes] if self._postcodes else lists

    def _towns_named(self, key: str) -> list[Place]:
        return [place for towns in self._lists for place in towns.named(key)]

    def _weighed(
        self, address: Address, named: dict[range, list[Place]], clue: Clue
    ) -> list[Candidate]:
        """Weigh each place. One abroad counts only if the address names its state or country."""
        weighed = (address.weigh(place, span, clue) for span in named for place in named[span])
        return [
            each
            for each in filter(None, weighed)
            if not self._country
            or each.place.country in ("", self._country)
            or {Clue.STATE, Clue.COUNTRY} & {*each.clues.values()}
        ]

    def _towns(
        self, address: Address, named: dict[range, list[Place]], squares: Squares | None
    ) -> list[Candidate]:
        """Keep the towns that the rest of the address, the country or the map makes likely."""
        found = []
        for each in self._weighed(address, named, Clue.TOWN):
            place, regions = each.place, regions_named(address.keys[each.span])
            is_city = place.population >= PLACES.city_people
            is_local = any(region.country == place.country for region in regions)
            names_region = any(region.is_well_known for region in regions)
            name, key = name_key(place.label.partition(",")[0]), address.keys[each.span]
            is_state = place.state and Region(place.country, place.state) in regions
            if Clue.POSTCODE in each.clues.values():
                is_likely = True
            elif is_state and key != name and key.startswith(name):
                is_likely = False  # Rio Grande is also listed as `Rio Grande do Sul`
            elif (is_local or names_region) and address.has_name_before(each):
                is_likely = each.is_confirmed  # an unknown town is not the city of its state's name
            elif names_region:  # `Indiana` alone is not the town in Pennsylvania
                is_city &= key == name or all(
                    region.state for region in regions
                )  # `Mexico` is no city
                is_abroad = len(each.clues) > 1 and not is_local  # `Lebanon, USA`
                is_likely = (
                    each.is_confirmed or is_abroad or (is_city and not address.names_after(each))
                )
            else:
                is_likely = (
                    len(each.clues) > 1
                    or bool(self._country or place.regions)
                    or _lies_in(each, squares)
                    or ((is_city or squares is None) and not address.names_after(each))
                )
            found += [each] * is_likely
        return found

    def _similar(self, address: Address) -> Iterator[tuple[range, list[Place]]]:
        """Yield the towns whose names are one or two typing errors from a run of words."""
        for span, key in address.keys.items():
            slips = sum(len(key) >= letters for letters in NAME.place_letters)
            if slips and not regions_named(key) and address.is_part(span):
                yield span, [place for towns in self._lists for place in _like(key, slips, towns)]


def _like(key: str, slips: int, towns: Towns) -> Iterator[Place]:
    keys = towns.keys_starting(key[0])
    for near, _, _ in process.extract(
        key, keys, scorer=OSA.distance, score_cutoff=slips, limit=None
    ):
        yield from towns.named(near)


def _lies_in(candidate: Candidate, squares: Squares | None) -> bool:
    place = candidate.place
    return squares is not None and (math.floor(place.lat), math.floor(place.lon) % 360) in squares


def _likeliest(
    address: Address, found: Iterable[Candidate], squares: Squares | None
) -> list[Candidate]:
    """Return the best candidate, and after it those elsewhere that are nearly as likely."""
    scored = [(address.score(each), each) for each in found]
    most = max(score for score, _ in scored)
    top = [each for score, each in scored if score == most]

    def weight(each: Candidate) -> float:
        return each.place.population * (PLACES.on_map if _lies_in(each, squares) else 1)

    def is_inner(each: Candidate) -> bool:
        """`Little Rock` in `North Little Rock`, or the city after the name of its suburb."""
        return not each.is_postcode and any(
            other.clues.get(each.span) is Clue.TOWN and other.span.start < each.span.start
            if other.span.stop <= each.span.start
            else len(other.span) > len(each.span) and each.span.start in other.span
            for other in top
            if not other.is_postcode
        )

    top = [each for each in top if not is_inner(each)]
    top.sort(key=lambda each: (not each.is_postcode, -weight(each), each.place[:3]))
    apart = top[:1]
    # Size does not decide against a postcode, and counts less where a province should decide.
    share = PLACES.rival_share ** (2 if Clue.PROVINCE in top[0].clues.values() else 1)
    for each in top[1:]:
        is_likely = top[0].is_postcode or weight(each) > share * weight(top[0])
        if is_likely and not any(each.place.is_near(other.place) for other in apart):
            apart.append(each)
    return apart
