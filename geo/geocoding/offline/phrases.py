"""Find the map's names among the words of an address, and its house number."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from .. import lexicon
from ..words import Word, is_spaceless, shorten, split, typed_spellings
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


def find_phrases(words: Sequence[Word], index: Index) -> list[Phrase]:
    """List every run of words that is a name. Only a run that is none may be a misspelt one."""
    exact, unknown = [], []
    for start in range(len(words)):
        for stop in range(start + 1, min(start + _LONGEST_NAME, len(words)) + 1):
            if words[stop - 1].part != words[start].part:
                break
            span, typed = range(start, stop), _spellings(tuple(words[start:stop]))
            names = {name for spelling in typed for name in index.exact(spelling.key)}
            if all(word.is_number for word in words[start:stop]):
                names = {name for name in names if name.kind == "postcode" and stop == start + 1}
            elif all(name.kind == "shop" or not name.whole for name in names):
                unknown.append((span, typed))
            exact += [Phrase(span, name) for name in sorted(names)]
    misspelt = []
    for span, typed in unknown:
        names = {name for spelling in typed for name in index.similar(spelling)}
        # A neighbouring word is not a typing error in a name that is already there.
        within = {p.name[:2] for p in exact if p.name.whole and set(p.span) <= set(span)}
        fewest = {kind: min(n.errors for n in names if n.kind == kind) for kind, *_ in names}
        names = {n for n in names if n[:2] not in within and n.errors == fewest[n.kind]}
        misspelt += [Phrase(span, name) for name in sorted(names)]
    return exact + [one for one in misspelt if not any(_swallows(one, other) for other in misspelt)]


_spellings = lru_cache(maxsize=20_000)(typed_spellings)


def _swallows(one: Phrase, other: Phrase) -> bool:
    same_name = one.name[:3] == other.name[:3]
    return same_name and set(other.span) < set(one.span) and other.name.errors < one.name.errors


class HouseNumber(NamedTuple):
    """The number that goes with a street, and the words that it takes up."""

    text: str = ""
    span: range = range(0)
    certain: bool = True


def house_number(words: Sequence[Word], street: range, postcodes: set[int]) -> HouseNumber:
    """Choose the number nearest to the street's name, passing over postcodes, flats and floors."""
    ranked = []
    for position, word in enumerate(words):
        if not word.is_number or position in street or _is_unit(words, position, street):
            continue
        stop = position + 1
        if stop < len(words) and stop not in street and _is_suffix(words[stop], word):
            stop += 1
        between = (
            words[street.stop : position] if position > street.start else words[stop : street.start]
        )
        apart = any(other.text not in lexicon.NUMBER_WORDS for other in between)
        like_postcode = position in postcodes or (word.text.isdecimal() and len(word.text) > 4)
        if not (like_postcode and (apart or word.part != words[street.start].part)):
            rank = (like_postcode, apart, word.part != words[street.start].part)
            text = "".join(each.text for each in words[position:stop])
            ranked.append((rank, position, HouseNumber(text.lstrip("0"), range(position, stop))))
    if not ranked:
        return HouseNumber()
    (rank, _, best), *others = sorted(ranked)
    return best._replace(certain=not others or others[0][0] != rank)


def _is_suffix(word: Word, number: Word) -> bool:
    is_letter = len(word.text) == 1 and word.text.isalpha() and not is_spaceless(word.text)
    return word.part == number.part and (is_letter or word.text in lexicon.NUMBER_SUFFIXES)


def _is_unit(words: Sequence[Word], position: int, street: range) -> bool:
    """`Flat 2`, or `2. Stock` where no other number follows."""

    def is_unit_word(other: int) -> bool:
        same_part = 0 <= other < len(words) and words[other].part == words[position].part
        return same_part and other not in street and words[other].text in lexicon.UNIT_WORDS

    number_follows = position + 2 < len(words) and words[position + 2].is_number
    beside_street = position == street.stop and words[position].part == words[street.start].part
    return is_unit_word(position - 1) or (
        is_unit_word(position + 1) and not number_follows and not beside_street
    )


def is_filler(word: Word) -> bool:
    """Say whether a word carries nothing that could name another street or town."""
    return word.is_number or word.text in _FILLERS


def is_street_type(word: Word) -> bool:
    """Say whether a word is the likes of `Road`."""
    return shorten(word.text) in lexicon.STREET_TYPES


_FILLERS = lexicon.NUMBER_WORDS | lexicon.UNIT_WORDS | lexicon.COMPANY_WORDS | lexicon.OPTIONAL
