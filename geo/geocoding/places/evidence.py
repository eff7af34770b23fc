"""Weigh what the words of one address say for and against a postcode area or a town."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

from ..lexicon import AREA_ROLES, Role, built_in
from ..match import km_apart
from ..weights import PLACES
from ..words import LONGEST_ADDRESS
from .place import Place, joined, words_of
from .postcodes import Postcodes
from .regions import regions_named

_BRACKETS = {"(", ")"}
#: The lexicon has these as units, so that their numbers are not taken for houses.
_BEFORE_POSTCODES = {"cep", "fl"}
_MOST_WORDS = 40
_LONGEST_NAME = 6
_LONGEST_HOUSE_NUMBER = 4


class Clue(Enum):
    """What a run of words does for a place."""

    POSTCODE = auto()
    TOWN = auto()
    STATE = auto()
    PROVINCE = auto()  # one of its country, where the list does not tell which
    COUNTRY = auto()


_WEAK = {Clue.PROVINCE, Clue.COUNTRY}


@dataclass
class Candidate:
    """A place, the words that name it, and all the words that agree with it."""

    place: Place
    span: range
    clues: dict[range, Clue]
    unread: list[int] = field(default_factory=list)  # the words that are left
    respelled: bool = False

    @property
    def is_postcode(self) -> bool:
        return self.clues[self.span] is Clue.POSTCODE

    @property
    def is_confirmed(self) -> bool:
        """Whether two of its postcode, town and state agree."""
        return len({*self.clues.values()} - _WEAK) > 1


class Address:
    """The runs of an address's words, and what each may name."""

    def __init__(
        self, text: str, postcodes: Postcodes | None, towns_named: Callable[[str], list[Place]]
    ) -> None:
        self._lexicon, self._towns_named = built_in(), towns_named
        self.words = words_of(self._lexicon.without_po_box(text[:LONGEST_ADDRESS]))[-_MOST_WORDS:]
        texts = [word.text for word in self.words]
        self._has_digit = [any(map(str.isdecimal, text)) for text in texts]
        self.keys = {
            span: joined(texts[span.start : span.stop])
            for span in self._spans(_LONGEST_NAME)
            if not any(self._has_digit[span.start : span.stop])
            and not {texts[span.start], texts[span[-1]]} & _BRACKETS
        }
        self.codes: dict[range, list[Place]] = {}
        names = set(self.keys.values())
        for span in self._spans(2):
            is_free = any(self._has_digit[span.start : span.stop]) and not any(
                span.start in each for each in self.codes
            )
            code = " ".join(texts[span.start : span.stop])
            if postcodes and is_free and (found := postcodes.coded(code, names)):
                self.codes[span] = found

    @cached_property
    def towns(self) -> dict[range, list[Place]]:
        """The towns that each run names."""
        return {
            span: found
            for span, key in self.keys.items()
            if (len(span) > 1 or len(self.words[span.start].text) > 1)  # `Houston (W)` is not West
            and (found := self._towns_named(key))
        }

    def weigh(self, place: Place, span: range, clue: Clue) -> Candidate | None:
        """Gather what agrees with the place that `span` names, or return None if it cannot be."""
        clues, used = {span: clue}, set(span)
        if any(used < set(each) and regions_named(key) for each, key in self.keys.items()):
            return None  # `Rio Grande` in `Rio Grande do Sul`
        for other, found in self._agreeing(place, clue):
            if used.isdisjoint(other):
                clues[other] = found
                used.update(other)
        for other in sorted(clues, key=lambda each: each.start):
            if clues[other] is not Clue.POSTCODE and not self._is_whole(other, used):
                if other == span:
                    return None
                del clues[other]
                used.difference_update(other)
        unread = [i for i in range(len(self.words)) if i not in used and not self._is_filler(i)]
        candidate = Candidate(place, span, clues, unread)
        for other in [each for each in clues if clues[each] is Clue.POSTCODE]:
            if self._is_house_number(other, candidate):
                if other == span:
                    return None
                del clues[other]
                unread += other
        return None if self._is_contradicted(candidate) or self._is_street(candidate) else candidate

    def other_postcode(self, candidate: Candidate) -> str:
        """Return the postcode that a town was typed with, if the list has it elsewhere."""
        spans = (span for span in self.codes if list(span) == sorted(candidate.unread))
        return next((self.codes[span][0].label for span in spans), "")

    def score(self, candidate: Candidate) -> float:
        """Count the clues. Words left after a town may well name the true one."""
        kinds = set(candidate.clues.values())
        score = 2 * len(kinds) - len(kinds & _WEAK)
        if candidate.is_postcode:
            return score
        return score - bool(self.names_after(candidate))

    def names_after(self, candidate: Candidate) -> list[int]:
        """List the unread words after a candidate, but for numbers and single letters."""
        after = (i for i in candidate.unread if i > candidate.span.start)
        return [i for i in after if not self._has_digit[i] and len(self.words[i].text) > 1]

    def has_name_before(self, candidate: Candidate) -> bool:
        """Say whether the last unread words before it are no street, and so may be its town."""
        before = [i for i in candidate.unread if i < candidate.span.start]
        last = [i for i in before if self.words[i].part == self.words[max(before)].part]
        return not all(self._has_digit[i] for i in last) and not self.has_street(last)

    def has_street(self, positions: Sequence[int]) -> bool:
        """Say whether some words hold a name, with the likes of `Road` or a short number."""
        names = [i for i in positions if not self._has_digit[i]]
        lengths = (len(self.words[i].text) for i in positions if self._has_digit[i])
        is_numbered = any(length < _LONGEST_HOUSE_NUMBER for length in lengths)
        return bool(names) and (is_numbered or any(map(self._is_type, names)))

    def is_part(self, span: range) -> bool:
        """Say whether a run could be a town's whole name, with at most a region after it."""
        regions = (each for each in self.keys if regions_named(self.keys[each]))
        return self._is_whole(span, {each.start for each in regions if each.start == span.stop})

    def _spans(self, longest: int) -> Iterator[range]:
        """Yield the runs within each part, the longest and then the last first."""
        words = self.words
        for size in range(min(longest, len(words)), 0, -1):
            for start in range(len(words) - size, -1, -1):
                if words[start].part == words[start + size - 1].part:
                    yield range(start, start + size)

    def _agreeing(self, place: Place, named_as: Clue) -> Iterator[tuple[range, Clue]]:
        is_near = place.is_near
        if named_as is Clue.TOWN:
            near = (span for span, areas in self.codes.items() if any(map(is_near, areas)))
            yield from ((span, Clue.POSTCODE) for span in near)
        has_state = False
        for span, key in self.keys.items():
            own = [each for each in regions_named(key) if each.country == place.country]
            is_town = any(map(is_near, self.towns.get(span, ())))
            is_state = key in place.regions or any(
                each.state and each.state == place.state for each in own
            )
            if is_state and not (is_town and (has_state or named_as is Clue.POSTCODE)):
                has_state = True
                yield span, Clue.STATE
            elif is_town:
                yield span, Clue.TOWN
            elif any(not each.state for each in own):
                yield span, Clue.COUNTRY
            elif any(not (each.is_top and place.state) for each in own):
                seats = [each for each in self.towns.get(span, ()) if each.country == place.country]
                if min((km_apart(place, each) for each in seats), default=0) < PLACES.province_km:
                    yield span, Clue.PROVINCE

    def _is_contradicted(self, candidate: Candidate) -> bool:
        """Say whether the address goes on to name another state or country."""
        place, after = candidate.place, set(self.names_after(candidate))
        has_state = Clue.STATE in candidate.clues.values()
        for span, key in self.keys.items() if after and place.country else ():
            others = set(range(len(self.words))) - after
            if not after.issuperset(span) or not self._is_whole(span, others | set(span)):
                continue
            if has_state and span in self.towns:  # `12345 Washington, NY`
                continue
            for region in regions_named(key):
                if region.is_well_known or region.country == place.country:
                    return True
        return False

    def _is_street(self, candidate: Candidate) -> bool:
        """`12 Broadway, Leeds` is not in the village of Broadway."""
        span = candidate.span
        numbered = any(
            self._has_digit[i] and self.words[i].part == self.words[span.start].part
            for i in candidate.unread
        )
        later = (each for each in self.towns if each.start >= span.stop)
        has_town = any(candidate.clues.get(each) is not Clue.STATE for each in later)
        return not candidate.is_postcode and numbered and has_town and not candidate.is_confirmed

    def _is_whole(self, span: range, used: set[int]) -> bool:
        """Say whether a run is a name of its own: not `Lincoln Avenue`, nor `West Lincoln`."""
        part, before, after = self.words[span.start].part, span.start - 1, span.stop

        def is_open(position: int) -> bool:
            inside = 0 <= position < len(self.words) and self.words[position].part == part
            closed = not inside or position in used or self._has_digit[position]
            return not closed and not self._is_filler(position)

        if is_open(after):
            return False
        if not is_open(before):
            return True
        earlier = [i for i in range(before) if self.words[i].part == part]
        if self._is_type(before):  # `Mill Street Ashby`, but not `Rue Ashby` or `12 Rue Ashby`
            has_name = any(not self._has_digit[i] for i in earlier)
            return has_name or self.words[before].text not in self._lexicon.senses
        is_followed = after in used  # `12 Broadway New York NY`
        has_role = bool(self._lexicon.roles(self.words[before].text))
        return is_followed and not has_role and any(self._has_digit[i] for i in earlier)

    def _is_house_number(self, span: range, candidate: Candidate) -> bool:
        """Say whether a number that is also a postcode belongs to a street or a unit."""
        word, unread = self.words[span.start], candidate.unread
        own = [i for i in unread if self.words[i].part == word.part and not self._has_digit[i]]
        marks = self._lexicon.unit_words | self._lexicon.house_words
        if span.start - 1 in own and self.words[span.start - 1].text in marks:
            return self.words[span.start - 1].text not in _BEFORE_POSTCODES
        if not word.text.isdecimal() or len(span) > 1 or any(self._has_digit[: span.start]):
            return False
        towns = [each for each, clue in candidate.clues.items() if clue is Clue.TOWN]
        is_short = len(word.text) <= _LONGEST_HOUSE_NUMBER
        if span.stop in own:
            has_state = Clue.STATE in candidate.clues.values()
            later = [each for each in self.towns if self.words[each.start].part > word.part]
            has_town = bool(towns) or any(each.start in unread for each in later)
            return any(map(self._is_type, own)) or has_town or (is_short and not has_state)
        if own:
            return is_short
        has_street = any(self._is_type(i) for i in unread if i < span.start)
        is_with_town = any(self.words[each.start].part == word.part for each in towns)
        return is_short and has_street and not is_with_town

    def _is_type(self, position: int) -> bool:
        text = self.words[position].text
        return Role.TYPE in self._lexicon.roles(text) or bool(self._lexicon.stem_and_ending(text))

    def _is_filler(self, position: int) -> bool:
        """Say whether a word is the likes of `County`, or the `D` of `D-80331`."""
        word = self.words[position]
        is_prefix = len(word.text) == 1 and any(each.start == position + 1 for each in self.codes)
        is_area = len(word.text) > 2 and bool(self._lexicon.roles(word.text) & AREA_ROLES)
        return is_prefix or is_area or word.text in (*_BRACKETS, "cedex")
