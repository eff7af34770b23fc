"""Read house numbers, and tell an address's own from its postcode, flat and floor."""

import re
from collections.abc import Collection, Sequence
from itertools import chain
from string import digits
from typing import NamedTuple

from .lexicon import Lexicon, Role
from .weights import NAME
from .words import Word, is_spaceless

_SIZES = range(1, 7)
_WIDEST_RANGE = 20
_FEW_UNITS = 10
_SHORTEST_POSTCODE = 3
_LONG_WITHOUT_ZEROS = (7, 8)
_LIKE_POSTCODE = re.compile(r"\d{5,}(-\d+)?|\d{4}-\d{3}")
#: A ZIP+4 or a Brazilian CEP without its hyphen, whose first five digits name the area.
_LONG_POSTCODE = re.compile(r"(\d{5})\d{3,4}")
_WITH_FRACTION = re.compile(r"(\d+) \d/\d{1,2}")
_PAIR = re.compile(r"(\d+[a-z]?)([-/])(\d+[a-z]?)")


class HouseNumber(NamedTuple):
    """The number that goes with a street, and the words that it takes up."""

    text: str = ""
    span: range = range(0)
    certain: bool = True
    cost: float = 0  # of this reading of a compound number; see `weights.py`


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


def typed_numbers(
    words: Sequence[Word],
    street: range,
    postcodes: set[int],
    mapped: Collection[str],
    lexicon: Lexicon,
) -> list[HouseNumber]:
    """List what the house's number may be, widened to a `mapped` one such as `17 к4`."""
    plain = _plain_number(words, street, postcodes, lexicon)
    after = (range(street.stop, street.stop + size) for size in _SIZES)
    before = (range(street.start - size, street.start) for size in _SIZES)
    for span in sorted(chain(after, before), key=len, reverse=True):
        inside = span.start >= 0 and span.stop <= len(words) and len(span) > len(plain.span)
        if inside and set(plain.span) < set(span) and words[span[0]].part == words[span[-1]].part:
            text = number_key(words[span.start : span.stop], lexicon)
            if text in mapped:
                return [HouseNumber(text, span)]
    if plain.text in mapped:
        return [plain]
    if whole := _WITH_FRACTION.fullmatch(plain.text):
        return [plain._replace(text=whole[1])]
    if not (pair := _PAIR.fullmatch(plain.text)):
        return [plain]
    # Only before a street's name can a unit come first.
    leads = plain.span.stop == street.start and not is_spaceless(words[street.start].text)
    if leads and plain.span.start and words[plain.span.start - 1].text in lexicon.unit_words:
        return [plain._replace(text=pair[3])]
    readings = _readings_of_pair(pair[1], pair[2], pair[3], mapped, leads=leads)
    return [
        each._replace(span=plain.span, certain=each.certain and plain.certain) for each in readings
    ]


def _readings_of_pair(
    first: str, sign: str, second: str, mapped: Collection[str], *, leads: bool
) -> list[HouseNumber]:
    """List the houses that two joined numbers may mean: a range, or a house and its unit."""
    are_neighbours = _are_neighbours(first, sign, second)
    as_typed = first if sign == "-" or are_neighbours else first + sign + second  # `99/1` is not 99
    pairs = filter(None, map(_PAIR.fullmatch, mapped))
    if not leads or any(pair[2] == sign and not _are_neighbours(*pair.groups()) for pair in pairs):
        return [HouseNumber(as_typed)]  # the street's own houses are numbered so, as in Queens
    house, other = HouseNumber(first), HouseNumber(second)
    left, right = number_value(first) or 0, number_value(second) or 0
    if left < right:  # `4/122`: a unit is seldom the larger number
        return [house, other._replace(cost=NAME.unit_first)] if are_neighbours else [other]
    if are_neighbours:
        return [house]
    if right < _FEW_UNITS:  # `122/4` is seldom house 4, which only widens the radius
        return [HouseNumber(as_typed), other._replace(certain=False, cost=NAME.unit_first)]
    return [house, other]


def _are_neighbours(first: str, sign: str, second: str) -> bool:
    """`12-14`, `814-16` and `67/68` are houses side by side."""
    one, other = (str(number_value(each)) for each in (first, second))
    if sign == "/":
        return 0 < int(other) - int(one) <= 2
    return 0 <= int(one[: -len(other)] + other) - int(one) <= _WIDEST_RANGE


def may_have_lost_zeros(words: Sequence[Word], position: int, lexicon: Lexicon) -> bool:
    """Say whether a number could be a postcode that a spreadsheet took for a number: `1720`.

    It cannot where it is the only number that a street has.
    """
    text = words[position].text.partition("-")[0]
    if not text.isdecimal() or text[0] == "0" or len(text) < _SHORTEST_POSTCODE:
        return False
    if any(word.is_number for word in words[:position]):
        return True
    near = (word.text for word in words if word.part <= words[position].part)
    return not any(
        Role.TYPE in lexicon.roles(word) or lexicon.stem_and_ending(word) for word in near
    )


def with_zeros(code: str) -> list[str]:
    """Return the postcodes, and their areas, that have this one as their number."""
    area, hyphen, _ = code.partition("-")
    if not hyphen and len(code) in _LONG_WITHOUT_ZEROS:
        return [code.zfill(9)[:5], code.zfill(8)[:5], code.zfill(len(code) + 1)]
    return ["0" + area, "00" + area]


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
    """In `17 к4 с2`, the block and the building belong to the number, as `1/2` does to `122`."""
    if _WITH_FRACTION.fullmatch(f"{words[position - 1].text} {words[position].text}"):
        return words[position - 1].part == words[position].part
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

    if position + 1 == street.start and _PAIR.fullmatch(words[position].text):
        return False  # `Unit 4/122 Mill Street` holds the house too
    number_follows = position + 2 < len(words) and words[position + 2].is_number
    beside_street = position == street.stop and words[position].part == words[street.start].part
    return is_unit_word(position - 1) or (
        is_unit_word(position + 1) and not number_follows and not beside_street
    )
