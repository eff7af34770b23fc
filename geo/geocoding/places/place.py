"""A postcode area or a town, and the keys under which its name is looked up."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, Protocol

from ..match import Match, km_apart
from ..weights import PLACES
from ..words import Word, folded, without_umlauts

#: Letters and digits stay together, as in `SW1A`, and so does `02134-1234`. A bracket is a word.
_WORD = re.compile(r"[()]|[^\s,;()./#:\-\"&]+(?:(?<=\d)-\d+)*")
_BREAK = re.compile(r"[,;\n]| - ")
_DIGIT_AFTER_SCRIPT = re.compile(r"(?<=[^\x00-\x7f])(?=\d)")
#: The words that are shortened in the names of towns. Those of streets would merge states' codes.
_SHORT = {
    **dict.fromkeys(("saint", "sankt", "sint", "sainte", "ste"), "st"),
    **{"fort": "ft", "mount": "mt", "mountain": "mtn", "port": "pt", "point": "pt"},
    **{"north": "n", "south": "s", "east": "e", "west": "w", "santa": "sta", "santo": "sto"},
    **{"heights": "hts", "springs": "spgs", "beach": "bch", "junction": "jct", "centre": "center"},
    **{"(": "", ")": ""},
}
#: What follows the name that people use: `Frankfurt am Main`, `Halle (Saale)`, `Biel/Bienne`.
_QUALIFIER = re.compile(r" \(| ?/|[ -](?:am|an|im|in|bei|ob|upon|on|sur|en)[ -]")


class Place(NamedTuple):
    """A postcode area or a town."""

    label: str
    lat: float
    lon: float
    radius_km: float  # an address in it very likely lies this near
    country: str = ""  # ISO 3166-1, if known
    state: str = ""  # the part of its ISO 3166-2 code after the hyphen, if known
    regions: frozenset[str] = frozenset()  # the keys of its list's own names for state and county
    population: float = 0  # how likely it is to be meant, beside its namesakes
    source: str = ""

    def is_near(self, other: "Place") -> bool:
        """Say whether one address can lie in both."""
        return km_apart(self, other) < self.radius_km + other.radius_km + PLACES.spill_km

    def match(self, note: str = "") -> Match:
        """Return it as an answer. The note joins its source."""
        remark = ", ".join(filter(None, [self.source, note]))
        return Match("place", f"{self.label} ({remark})", self.lat, self.lon).within(self.radius_km)


class Towns(Protocol):
    """A list of towns by the keys of their names."""

    def named(self, key: str) -> list[Place]:
        """List the towns of a name."""

    def keys_starting(self, letter: str) -> Sequence[str]:
        """List the keys of the towns' main names, for finding one despite a typing error."""


def words_of(address: str) -> list[Word]:
    """Split an address into folded words."""
    parts = _BREAK.split(_DIGIT_AFTER_SCRIPT.sub(" ", folded(address)))
    return [Word(text, number) for number, part in enumerate(parts) for text in _WORD.findall(part)]


def joined(words: Iterable[str]) -> str:
    """Return the key that `Saint Louis` and `St. Louis` share, given their folded words."""
    return "".join([_SHORT.get(word, word) for word in words])


def name_key(name: str) -> str:
    """Return the key of a name as a list spells it."""
    if name.isascii() and name.isalpha():
        return joined([name.lower()])
    return joined(_WORD.findall(folded(name)))


def name_keys(name: str) -> set[str]:
    """Return the keys of a name: as it is, without its umlauts, and without what qualifies it."""
    forms = {name, _QUALIFIER.split(name)[0]}
    return {*map(name_key, forms if name.isascii() else {*forms, *map(without_umlauts, forms)})} - {
        ""
    }
