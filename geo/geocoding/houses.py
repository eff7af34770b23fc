"""Read house numbers, and tell an address's own from its postcode, flat and floor."""

import re
from collections.abc import Container, Sequence
from itertools import chain
from string import digits
from typing import NamedTuple

from .lexicon import Lexicon
from .words import Word, is_spaceless

_SIZES = range(1, 7)
_WIDEST_RANGE = 20
_SHORTEST_POSTCODE = 3
_LIKE_POSTCODE = re.compile(r"\d{5,}(-\d+)?|\d{4}-\d{3}")
#: A ZIP+4 or a Brazilian CEP without its hyphen, whose first five digits name the area.
_LONG_POSTCODE = re.compile(r"(\d{5})\d{3,4}")


class HouseNumber(NamedTuple):
    """The number that goes with a street, and the words that it takes up."""

    text: str = ""
    span: range = range(0)
    certain: bool = True


def number_value(number: str, most_digits: int = 6) -> int | None:
    """Return the integer that a house number starts with."""
    found = re.match(rf"\d{{1,{most_digits}}}", number.strip())
    return int(found[0]) if found else None


def number_key(words: Sequence[Word], lexicon: Lexicon) -> str:
    """Join the words of a house number: `No. 05 b` is `5b`, but `1 2` is not `12`."""
    if len(words) > 1 and words[0].text in lexicon.house_words:
        words = words[1:]
    text = " ".join(lexicon.house_parts.get(word.text, word.text) for word in words)
    return re.sub(r"(?<!\d) | (?!\d)", "", text).lstrip("0")


def house_numbers(text: str, lexicon: Lexicon) -> frozenset[str]:
    """List the numbers that a mapped house answers to: `2-6` is also 2, 4 and 6."""
    if text.isascii() and text.isdecimal():
        return frozenset({text.lstrip("0")} - {""})
    numbers = set()
    for part in re.split("[;,]", text):
        number = number_key(lexicon.words(re.sub(r"\s*-\s*", "-", part)), lexicon)
        numbers.add(number)
        if ends := re.fullmatch(r"(\d{1,5})-(\d{1,5})", number):
            low, high = int(ends[1]), int(ends[2])
            if 0 < high - low <= _WIDEST_RANGE:
                numbers.update(map(str, range(low, high + 1, 1 if (high - low) % 2 else 2)))
    return frozenset(numbers - {""})


def postcode_keys(words: Sequence[Word]) -> list[str]:
    """Return the key of a postcode, and then that of its area: `17111` of `17111-1475`."""
    if len(words) > 1 and len(words[0].text) <= 2 and words[1].text.isdecimal():
        words = words[1:] if len(words[1].text) > _SHORTEST_POSTCODE else words  # `CH-9001`
    whole = "".join(word.text for word in words)
    if long := _LONG_POSTCODE.fullmatch(whole):
        area = long[1]
    elif "-" in whole:
        area = whole.partition("-")[0]
    elif not whole.isdecimal() and len(words) > 1:  # `SW1A 1AA`, `1012 AB`, `VLT 1171`
        area = "".join(word.text for word in words[: -2 if len(words) > 3 else -1])
    else:
        area = ""
    found = dict.fromkeys([whole.replace("-", ""), area])
    return [key for key in found if len(key) >= _SHORTEST_POSTCODE]


def house_number(
    words: Sequence[Word],
    street: range,
    postcodes: set[int],
    mapped: Container[str],
    lexicon: Lexicon,
) -> HouseNumber:
    """Find the house's number, and widen it to a `mapped` one such as `17 к4` or `Block A`."""
    plain = _plain_number(words, street, postcodes, lexicon)
    after = (range(street.stop, street.stop + size) for size in _SIZES)
    before = (range(street.start - size, street.start) for size in _SIZES)
    for span in sorted(chain(after, before), key=len, reverse=True):
        inside = span.start >= 0 and span.stop <= len(words) and len(span) > len(plain.span)
        if inside and set(plain.span) < set(span) and words[span[0]].part == words[span[-1]].part:
            text = number_key(words[span.start : span.stop], lexicon)
            if text in mapped:
                return HouseNumber(text, span)
    if plain.text not in mapped:  # `814-16` and `67/68` are neighbours, but `99/1` is not 99
        pair = re.fullmatch(r"(\d+)([-/])(\d+)", plain.text)
        if pair and (pair[2] == "-" or 0 < int(pair[3]) - int(pair[1]) <= 2):
            return plain._replace(text=pair[1])
    return plain


def _plain_number(
    words: Sequence[Word], street: range, postcodes: set[int], lexicon: Lexicon
) -> HouseNumber:
    """Choose the number nearest to the street's name, passing over postcodes, flats and floors."""
    ranked = []
    for position, word in enumerate(words):
        if not word.is_number or position in street or _is_unit(words, position, street, lexicon):
            continue
        if position and position - 1 not in street and _continues(words, position, lexicon):
            continue
        stop = position + 1
        if stop < len(words) and stop not in street and _is_suffix(words[stop], word, lexicon):
            stop += 1
        while stop < len(words) and stop not in street and _continues(words, stop, lexicon):
            stop += 1
        between = (
            words[street.stop : position] if position > street.start else words[stop : street.start]
        )
        apart = any(other.text not in lexicon.house_words for other in between)
        other_part = word.part != words[street.start].part
        like_postcode = position in postcodes or bool(_LIKE_POSTCODE.fullmatch(word.text))
        if apart and other_part and len(word.text) > _SHORTEST_POSTCODE:
            continue
        if not (like_postcode and (apart or other_part)):
            text = number_key(words[position:stop], lexicon)
            rank = (like_postcode, apart, other_part)
            ranked.append((rank, position, HouseNumber(text, range(position, stop))))
    if not ranked:
        return HouseNumber()
    (rank, _, best), *others = sorted(ranked)
    return best._replace(certain=not others or others[0][0] != rank)


def _continues(words: Sequence[Word], position: int, lexicon: Lexicon) -> bool:
    """In `17 к4 с2`, the block and the building belong to the number."""
    before, word = words[position - 1].text.lstrip(digits), words[position]
    return word.text in lexicon.house_parts or (word.is_number and before in lexicon.house_parts)


def _is_suffix(word: Word, number: Word, lexicon: Lexicon) -> bool:
    is_letter = len(word.text) == 1 and word.text.isalpha() and not is_spaceless(word.text)
    return word.part == number.part and (is_letter or word.text in lexicon.number_endings)


def _is_unit(words: Sequence[Word], position: int, street: range, lexicon: Lexicon) -> bool:
    """`Flat 2`, or `2. Stock` where no other number follows."""

    def is_unit_word(other: int) -> bool:
        same_part = 0 <= other < len(words) and words[other].part == words[position].part
        return same_part and other not in street and words[other].text in lexicon.unit_words

    number_follows = position + 2 < len(words) and words[position + 2].is_number
    beside_street = position == street.stop and words[position].part == words[street.start].part
    return is_unit_word(position - 1) or (
        is_unit_word(position + 1) and not number_follows and not beside_street
    )
