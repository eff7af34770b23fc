"""The words of one address, and the runs of them that spell a name on the map."""

import re
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from ..houses import may_have_lost_zeros, postcode_keys, with_zeros
from ..lexicon import AREA_ROLES, LEVELS, Role
from ..names import Likeness
from ..weights import GAIN, NAME
from ..words import LONGEST_ADDRESS, Word, is_spaceless
from . import schema
from .areas import Area
from .index import Index
from .schema import NameKind

#: After a leading house number and its street, `#` marks a unit. Elsewhere it marks the house.
_UNIT_SIGN = re.compile(r"^(\s*\d+ [^#]{4,})#")
_MOST_WORDS = 40
_LONGEST_NAME = 8
_LONGEST_POSTCODE = 4
_COUNTED_LETTERS = 10
#: An ideograph says as much as several letters, so from this one on shorter names count.
_FIRST_IDEOGRAPH = "\u3040"
#: How a postcode fits once its leading zeros are put back.
LOST_ZEROS = Likeness(NAME.sound)


class Phrase(NamedTuple):
    """A run of words that spells a name."""

    span: range
    kind: NameKind
    filed: str
    likeness: Likeness


class Text:
    """One address as words.

    Attributes:
        roles: For each word, what the lexicon says it can be.
        gains: For each word, what a candidate gains by explaining it.
        phrases: The names found so far.
        within: Where another source than the map puts its postcode or town.
    """

    def __init__(self, words: list[Word], index: Index, within: Area | None = None) -> None:
        self.within = within
        self.words, self.index, self.lexicon = words, index, index.lexicon
        self.roles = [self.lexicon.roles(word.text) for word in words]
        self.gains = [self._gain(position) for position in range(len(words))]
        self._runs = list(self._possible_names())
        self.phrases = self._postcodes() + [
            Phrase(span, *hit) for span, run in self._runs for hit in index.exact(run)
        ]

    def add_misspelt(self) -> bool:
        """Add the names that runs come close to, and say if there were any.

        A street or a town is taken at its word.
        """
        before = len(self.phrases)
        settled = [
            phrase.span
            for phrase in self.phrases
            if phrase.kind != "shop" and phrase.likeness.cost < NAME.title
        ]
        known = {phrase[:3] for phrase in self.phrases}
        for span, run in self._runs:
            inside = any(span[0] in other and span[-1] in other for other in settled)
            if not inside and set(span).isdisjoint(self.country):
                found = (Phrase(span, *hit) for hit in self.index.similar(run))
                self.phrases += [phrase for phrase in found if phrase[:3] not in known]
        return len(self.phrases) > before

    def of_kind(self, *kinds: NameKind) -> list[Phrase]:
        """List the phrases that name these kinds of thing."""
        return [phrase for phrase in self.phrases if phrase.kind in kinds]

    def gain(self, positions: Iterable[int]) -> float:
        """Add up what explaining these words gains."""
        return sum(self.gains[position] for position in positions)

    def is_content(self, position: int) -> bool:
        """Say whether a word could be part of a name's core."""
        return self.gains[position] >= GAIN.word and not self.words[position].is_number

    def neighbours(self, span: range) -> list[int]:
        """Return the words on either side of a span that no comma parts from it."""
        part = self.words[span.start].part
        beside = (span.start - 1, span.stop)
        return [i for i in beside if 0 <= i < len(self.words) and self.words[i].part == part]

    def part_of(self, position: int) -> list[int]:
        """Return all the words between the same commas as this one."""
        return [i for i, word in enumerate(self.words) if word.part == self.words[position].part]

    def is_type(self, position: int) -> bool:
        """Say whether a word is the likes of `Road`, or ends in one."""
        word = self.words[position]
        is_plain = Role.TYPE in self.roles[position] and (len(word.text) > 1 or word.cut)
        return is_plain or bool(self.lexicon.stem_and_ending(word.text))

    def is_unmapped_postcode(self, position: int) -> bool:
        """Say whether a word that nothing explains is written like the map's own postcodes."""
        word = self.words[position]
        keys = postcode_keys([word]) if position and word.is_number else []
        return any(map(self.index.has_postcodes_like, keys))

    def is_in_a_firm(self, position: int) -> bool:
        """Say whether a word stands between the same commas as the likes of `Ltd` or `Suite`."""
        marks = self.lexicon.company_words | self.lexicon.unit_words
        return any(self.words[i].text in marks for i in self.part_of(position))

    def levels(self, positions: Iterable[int]) -> set[Role]:
        """Return the kinds of area that some words say they name, such as a district."""
        return {role for position in positions for role in self.roles[position] & LEVELS}

    def is_closed(self, span: range, neighbour: int) -> bool:
        """Say whether a span's own `Amphoe` or `District` parts it from a neighbouring word."""
        edge = span.start if neighbour < span.start else span[-1]
        is_after_name = self.words[edge].text in self.lexicon.after_name
        return bool(self.roles[edge] & LEVELS) and is_after_name == (neighbour == span.stop)

    def strands_a_level(self, span: range, taken: Container[int] = ()) -> bool:
        """Say whether a span leaves out the `Amphoe` before it, or the `District` after it.

        The words in `taken` belong to other names.
        """
        return any(
            self.roles[i] & (LEVELS | {Role.CAPITAL} if i < span.start else LEVELS)
            and (self.words[i].text in self.lexicon.after_name) == (i == span.stop)
            and not self.levels(span)
            for i in self.neighbours(span)
            if i not in taken
        )

    @cached_property
    def country(self) -> range:
        """The words that name a country: a whole part of the address, or its last words."""
        for span in sorted(self._spans(_LONGEST_NAME), key=lambda span: (-span.stop, span.start)):
            if "".join(self.words[i].text for i in span) in self.lexicon.countries:
                beside = self.neighbours(span)
                in_a_name = any(self.roles[i] - {Role.SMALL} for i in beside)
                if not beside or (span.stop == len(self.words) and not in_a_name):
                    return span
        return range(0)

    def _gain(self, position: int) -> float:
        word, roles = self.words[position], self.roles[position]
        if word.text in self.lexicon.fillers:
            return 0
        if roles:
            return GAIN.small_word if Role.SMALL in roles else GAIN.modifier
        if word.is_number or (len(word.text) == 1 and not is_spaceless(word.text)):
            return GAIN.modifier
        return GAIN.word + GAIN.letter * min(len(word.text), _COUNTED_LETTERS)

    def _spans(self, longest: int) -> Iterator[range]:
        for start, first in enumerate(self.words):
            for stop in range(start + 1, min(start + longest, len(self.words)) + 1):
                if self.words[stop - 1].part == first.part:
                    yield range(start, stop)

    def _possible_names(self) -> Iterator[tuple[range, tuple[str, ...]]]:
        """Yield each run, but for lone numbers or modifiers and numbers that no name has."""
        texts = [word.text + "." * (word.cut and not word.is_number) for word in self.words]
        unnamed = [word.is_number and not self.index.has_word(word.text) for word in self.words]
        for span in self._spans(_LONGEST_NAME):
            cut = slice(span.start, span.stop)
            lone = len(span) == 1 and self.roles[span.start] and self.neighbours(span)
            if not (any(unnamed[cut]) or lone or all(word.is_number for word in self.words[cut])):
                yield span, tuple(texts[cut])

    def _postcodes(self) -> list[Phrase]:
        found = []
        for span in self._spans(_LONGEST_POSTCODE):
            words = self.words[span.start : span.stop]
            letters = [len(word.text) for word in words if not word.is_number]
            if len(letters) == len(words) or max(letters, default=0) >= _LONGEST_POSTCODE:
                continue
            keys = [
                (key, Likeness(rank * NAME.small_word))
                for rank, key in enumerate(postcode_keys(words))
            ]
            if len(span) == 1 and may_have_lost_zeros(self.words, span.start, self.lexicon):
                keys += [(key, LOST_ZEROS) for key in with_zeros(words[0].text)]
            for key, likeness in keys:
                if self.index.filed_under(schema.POSTCODE_MARK + key):
                    found.append(Phrase(span, "postcode", key, likeness))
                    break
        return found


def address_words(address: str, index: Index) -> list[Word]:
    """Split an address. Text without spaces is cut at the names that the map knows."""
    words = []
    address = index.lexicon.without_po_box(address[:LONGEST_ADDRESS])
    for word in index.lexicon.words(_UNIT_SIGN.sub(r"\1 unit ", address)):
        pieces = _cut(word.text, index) if is_spaceless(word.text) else [word.text]
        words += [word._replace(text=piece) for piece in pieces]
    return _with_capital_named(words[:_MOST_WORDS], index)


def _cut(text: str, index: Index) -> Iterator[str]:
    shortest = 2 if text >= _FIRST_IDEOGRAPH else 4
    unknown = ""
    while text and (
        unknown or (text not in index.lexicon.senses and text not in index.lexicon.full)
    ):
        length = index.longest_name(text)
        if length >= shortest and not (unknown and text[:length] in index.lexicon.senses):
            yield from filter(None, [unknown, text[:length]])
            unknown, text = "", text[length:]
        else:
            unknown, text = unknown + text[0], text[1:]
    yield from filter(None, [unknown, text])


def _with_capital_named(words: list[Word], index: Index) -> list[Word]:
    """Write `Muang District, Chiang Mai` as `Muang Chiang Mai District, Chiang Mai`."""
    roles = [index.lexicon.roles(word.text) for word in words]
    named = [i for i, word in enumerate(words) if not (roles[i] & AREA_ROLES or word.is_number)]
    for at in (i for i in named if Role.CAPITAL in roles[i]):
        part = words[at].part
        is_bare = (at - 1 not in named or words[at - 1].part != part) and (
            at + 1 not in named or words[at + 1].part != part
        )
        others = [i for i in named if i > at] or [i for i in named if i < at]
        if is_bare and others:
            name = [i for i in others if words[i].part == words[others[0]].part]
            copies = [words[i]._replace(part=part) for i in name if i - name[0] == name.index(i)]
            return [*words[: at + 1], *copies, *words[at + 1 :]]
    return words
