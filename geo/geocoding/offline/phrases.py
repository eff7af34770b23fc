"""Find the map's names among the words of an address, and its house number."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .. import lexicon
from ..words import Spelling, Word, is_spaceless, shorten, split, typed_spellings
from .index import Index, Name

_MOST_WORDS = 40
_LONGEST_NAME = 8


class Phrase(NamedTuple):
    """A run of words that spells a name."""

    span: range
    name: Name


def address_words(address: str, index: Index) -> list[Word]:
    """Split an address. Text without spaces is cut at the names that the map knows."""
    words = []
    for word in split(address):
        pieces = _cut(word.text, index) if is_spaceless(word.text) else [word.text]
        words += [word._replace(text=piece) for piece in pieces]
    return words[:_MOST_WORDS]


def _cut(text: str, index: Index) -> Iterator[str]:
    shortest = 2 if text >= "\u3040" else 4  # an ideograph says as much as several letters
    unknown = ""
    while text and text not in lexicon.SHORT_FORMS:
        length = index.longest_name(text)
        if length >= shortest:
            yield from filter(None, [unknown, text[:length]])
            unknown, text = "", text[length:]
        else:
            unknown, text = unknown + text[0], text[1:]
    yield from filter(None, [unknown, text])


def _runs(words: Sequence[Word]) -> Iterator[tuple[range, list[Spelling]]]:
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _LONGEST_NAME, len(words)) + 1):
            if words[stop - 1].part == words[start].part:
                yield (
                    range(start, stop),
                    _spellings(tuple(w._replace(part=0) for w in words[start:stop])),
                )


_spellings = lru_cache(maxsize=20_000)(typed_spellings)


def exact_phrases(words: Sequence[Word], index: Index) -> list[Phrase]:
    """List every run of words that is a name. Of numbers alone, only postcodes count."""
    found = []
    for span, typed in _runs(words):
        names: set[Name] = set()
        for spelling in typed:
            # `X District`, if the map has it, is not every other place called X.
            has_place = any(name.kind == "place" for name in names)
            names |= {n for n in index.exact(spelling.key) if n.kind != "place" or not has_place}
        if names and all(words[i].is_number for i in span):
            names = {name for name in names if name.kind == "postcode" and len(span) == 1}
        found += [Phrase(span, name) for name in sorted(names)]
    return found


def misspelt_phrases(words: Sequence[Word], index: Index, exact: list[Phrase]) -> list[Phrase]:
    """List the names that runs come close to. One that is a street or town is taken at its word."""
    settled = {each.span for each in exact if each.name.whole and each.name.kind != "shop"}
    found = []
    for span, typed in _runs(words):
        if span not in settled and not all(words[i].is_number for i in span):
            names = {name for spelling in typed for name in index.similar(spelling)}
            fewest = {kind: min(n.errors for n in names if n.kind == kind) for kind, *_ in names}
            found += [Phrase(span, n) for n in sorted(names) if n.errors == fewest[n.kind]]

    def swallows(one: Phrase, other: Phrase) -> bool:
        """A short word beside a name is not a typing error in it."""
        extra = sum(len(words[i].text) for i in one.span if i not in other.span)
        within = one.name[:2] == other.name[:2] and set(other.span) <= set(one.span)
        return within and one.name.errors - other.name.errors >= max(extra, 1)

    return [one for one in found if not any(swallows(one, other) for other in exact + found)]


def is_filler(word: Word) -> bool:
    """Say whether a word carries nothing that could name another street or town."""
    return word.is_number or word.text in _FILLERS


def is_street_type(word: Word) -> bool:
    """Say whether a word is the likes of `Road`."""
    return shorten(word.text) in lexicon.STREET_TYPES


def opens_street(word: Word) -> bool:
    """Say whether a word is the likes of `Rue`, after which a town's name is a street's."""
    return (
        len(word.text) + is_spaceless(word.text) > 1 and shorten(word.text) in lexicon.LEADING_TYPES
    )


_FILLERS = lexicon.NUMBER_WORDS | lexicon.UNIT_WORDS | lexicon.COMPANY_WORDS | lexicon.OPTIONAL
