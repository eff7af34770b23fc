"""Tell an address's house number from its postcode, flat and floor."""

from collections.abc import Container, Sequence
from itertools import chain
from string import digits
from typing import NamedTuple

from .. import lexicon
from ..words import Word, is_spaceless, number_key

_SIZES = range(1, 7)


class HouseNumber(NamedTuple):
    """The number that goes with a street, and the words that it takes up."""

    text: str = ""
    span: range = range(0)
    certain: bool = True


def house_number(
    words: Sequence[Word], street: range, postcodes: set[int], mapped: Container[str]
) -> HouseNumber:
    """Find the house's number, and widen it to a `mapped` one such as `17 к4` or `Block A`."""
    plain = _plain_number(words, street, postcodes)
    after = (range(street.stop, street.stop + size) for size in _SIZES)
    before = (range(street.start - size, street.start) for size in _SIZES)
    for span in sorted(chain(after, before), key=len, reverse=True):
        if span.start >= 0 and span.stop <= len(words) and set(plain.span) < set(span):
            text = number_key(words[span.start : span.stop])
            if text in mapped and len({words[i].part for i in span}) == 1:
                return HouseNumber(text, span)
    return plain


def _plain_number(words: Sequence[Word], street: range, postcodes: set[int]) -> HouseNumber:
    """Choose the number nearest to the street's name, passing over postcodes, flats and floors."""
    ranked = []
    for position, word in enumerate(words):
        if not word.is_number or position in street or _is_unit(words, position, street):
            continue
        if position and position - 1 not in street and _continues(words, position):
            continue
        stop = position + 1
        if stop < len(words) and stop not in street and _is_suffix(words[stop], word):
            stop += 1
        while stop < len(words) and stop not in street and _continues(words, stop):
            stop += 1
        between = (
            words[street.stop : position] if position > street.start else words[stop : street.start]
        )
        apart = any(other.text not in lexicon.NUMBER_WORDS for other in between)
        like_postcode = position in postcodes or (word.text.isdecimal() and len(word.text) > 4)
        if not (like_postcode and (apart or word.part != words[street.start].part)):
            rank = (like_postcode, apart, word.part != words[street.start].part)
            text = number_key(words[position:stop])
            ranked.append((rank, position, HouseNumber(text, range(position, stop))))
    if not ranked:
        return HouseNumber()
    (rank, _, best), *others = sorted(ranked)
    return best._replace(certain=not others or others[0][0] != rank)


def _continues(words: Sequence[Word], position: int) -> bool:
    """In `17 к4 с2`, the block and the building belong to the number."""
    before, word = words[position - 1].text, words[position].text
    return word in ("к", "с") or (words[position].is_number and before.lstrip(digits) in ("к", "с"))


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
