"""The words of addresses that are not names: one TOML file for each language, and the user's own.

All languages apply at once, since one map, and one list, may hold several. So a word can have
several senses: `S` is south, São or Santa, and `St` is a street or a saint.
"""

import hashlib
import re
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ....config.errors import InputError
from ..words import LONGEST_ADDRESS, Word, folded, is_spaceless, split


class Role(StrEnum):
    """What a word does in an address. Each value is the name of a section in the files."""

    TYPE = "street_types"
    DIRECTION = "directions"
    TITLE = "titles"
    SMALL = "small_words"
    PROVINCE = "provinces"
    DISTRICT = "districts"
    SUBDISTRICT = "subdistricts"
    TOWN = "towns"
    CAPITAL = "capitals"


#: These say what kind of area a name belongs to.
AREA_ROLES = frozenset({Role.PROVINCE, Role.DISTRICT, Role.SUBDISTRICT, Role.TOWN})
#: Those of them that are a level of government.
LEVELS = AREA_ROLES - {Role.TOWN}
_OTHER_SECTIONS = (
    *("endings", "implied", "abbreviations", "numbers", "after_name", "house_words", "house_parts"),
    *("number_endings", "unit_words", "company_words", "ignored", "countries", "sounds"),
    "po_boxes",
)
_SECTIONS = (*(role.value for role in Role), *_OTHER_SECTIONS)
_NO_ROLES: frozenset[Role] = frozenset()
_LONGEST_PHRASE = 4
_SHORTEST_ENDING = 3
_SHORTEST_STEM = 2
_BOX_INITIALS = 2

#: Spellings of one thing, the full one first. Each is a tuple of words.
_Group = list[tuple[str, ...]]


class Sense(NamedTuple):
    """One thing that a word may stand for."""

    role: Role
    meaning: str


class Lexicon:
    """The built-in languages, extended by the file `own`. Words are as `words.split` leaves them.

    Attributes:
        fingerprint: Changes whenever a word does, so that an index can be filed under it.
        senses: What each street type, title and the like may stand for.
        short: The shortest spelling of each of those.
        full: The word for which each plain abbreviation stands.
        numbers: The value of each number that is written in letters.
        cut_endings: What the last letter may stand for in a word that is cut short: `Kirchg.`.
        countries: Their names, without spaces.
    """

    def __init__(self, own: Path | None = None) -> None:
        self._groups: dict[str, list[_Group]] = defaultdict(list)
        for path in [*([own] if own else []), *sorted(Path(__file__).parent.glob("*.toml"))]:
            for section, group in _read(path):
                self._groups[section].append(group)
        self.fingerprint = hashlib.sha256(repr(self._groups).encode()).hexdigest()

        self.senses: dict[str, frozenset[Sense]] = {}
        self.short: dict[str, str] = {}
        endings = self._joined("endings")
        for role in Role:
            more = [[w for w in group if len(w) > 1] for group in endings if role is Role.TYPE]
            self._add_senses(role, self._joined(role.value) + more)
        self._roles = {w: frozenset(s.role for s in senses) for w, senses in self.senses.items()}
        self.full = self._firsts("abbreviations")
        self.numbers = {w: int(n) for w, n in self._firsts("numbers").items() if n.isdecimal()}
        self.house_parts = self._firsts("house_parts")
        self.implied, self.after_name = self._all("implied"), self._all("after_name")
        self.house_words, self.unit_words = self._all("house_words"), self._all("unit_words")
        self.number_endings, self.countries = self._all("number_endings"), self._all("countries")
        self.company_words = self._all("company_words")
        self.fillers = (
            self.house_words | self.unit_words | self.company_words | self._all("ignored")
        )
        self.cut_endings: dict[str, list[str]] = defaultdict(list)
        for spellings in endings:
            for letter in (word for word in spellings if len(word) == 1):
                self.cut_endings[letter].append(spellings[0])

        attached = {w for group in endings for w in group if len(w) >= _SHORTEST_ENDING} | {"pl"}
        self._ending = re.compile(f"(.{{{_SHORTEST_STEM},}}?)({_any_of(attached)})")
        self._sounds = self._firsts("sounds")
        self._sound = re.compile(_any_of(set(self._sounds)))
        self._phrases = {
            words
            for section, groups in self._groups.items()
            for group in groups
            for words in group
            if len(words) > 1 and section not in ("countries", "po_boxes")
        }
        self._phrase_starts = {words[0] for words in self._phrases}
        self._markers = self._spaceless_markers()
        self._po_box = self._po_box_pattern()

    def without_po_box(self, address: str) -> str:
        """Take out a post-office box, whose number is no house and whose words are no street."""
        rest, boxes = self._po_box.subn(", ", folded(address[:LONGEST_ADDRESS]))
        return rest.strip(", ") if boxes else address

    def words(self, text: str) -> list[Word]:
        """Split a text, with each phrase of the lexicon as one word: `Chang Wat` is `changwat`."""
        words = split(text, self._markers)
        for start in reversed(range(len(words) - 1)):
            if words[start].text in self._phrase_starts:
                for size in range(_LONGEST_PHRASE, 1, -1):
                    run = words[start : start + size]
                    texts = tuple(word.text for word in run)
                    if texts in self._phrases and run[0].part == run[-1].part:
                        words[start : start + size] = [run[-1]._replace(text="".join(texts))]
                        break
        return words

    def roles(self, word: str) -> frozenset[Role]:
        """Return the roles that a word can have; none for an ordinary word."""
        return self._roles.get(word, _NO_ROLES)

    def stem_and_ending(self, word: str) -> tuple[str, str] | None:
        """Split a word that ends in a street's type, such as `hauptstrasse`."""
        found = None if word in self.senses else self._ending.fullmatch(word)
        return (found[1], found[2]) if found else None

    def by_sound(self, text: str) -> str:
        """Respell a romanised name, so that the usual ways of writing one sound agree."""
        text = self._sound.sub(lambda found: self._sounds[found[0]], text)
        return re.sub(r"(.)\1", r"\1", text)

    def _joined(self, section: str) -> list[list[str]]:
        return [["".join(words) for words in group] for group in self._groups[section]]

    def _all(self, section: str) -> frozenset[str]:
        return frozenset(word for group in self._joined(section) for word in group)

    def _firsts(self, section: str) -> dict[str, str]:
        """Map each spelling to its group's first. The user's file, which is read first, wins."""
        return {word: group[0] for group in reversed(self._joined(section)) for word in group}

    def _add_senses(self, role: Role, groups: list[list[str]]) -> None:
        """A full word that is listed under another is a translation: `triq` is street or road."""
        named = role in (Role.TYPE, Role.DIRECTION, Role.TITLE)
        full_words = {group[0] for group in groups if group}
        for first, *others in filter(None, groups):
            if named:
                translations = [word for word in others if word in full_words]
                own = [first, *(word for word in others if word not in full_words)]
                meanings = dict.fromkeys(own, (first,)) | {first: (first, *translations)}
            else:
                meanings = dict.fromkeys([first, *others], (role.value,))
            for word, stands_for in meanings.items():
                senses = {Sense(role, meaning) for meaning in stands_for}
                self.senses[word] = self.senses.get(word, frozenset()) | senses
                self.short.setdefault(word, min(meanings, key=len))

    def _po_box_pattern(self) -> re.Pattern[str]:
        """Match a box with its number, which may come in pairs of digits: `Postfach 10 20 30`.

        Two letters have other meanings (`Market Pl 10`, `CP 28001`), so they must start a part of
        the address and have a number that is no postcode. Three words need no number.
        """
        spellings = {words for group in self._groups["po_boxes"] for words in group}

        def any_of(chosen: set[tuple[str, ...]]) -> str:
            ordered = sorted(chosen, key=lambda words: (-len("".join(words)), words))
            return "|".join(r"[\s./-]*".join(map(re.escape, words)) for words in ordered)

        short = {words for words in spellings if len("".join(words)) <= _BOX_INITIALS}
        plain = any_of({words for words in spellings if len(words) > 2})
        sign = rf"[\s.:#]*(?:(?:{_any_of({*self.house_words, 'no'})})[\s.:]*)?"
        number = r"(?:\d\d(?: \d\d){1,2}|[a-z]{0,2}\d+[a-z]?(?:-\d+)?)\b"
        return re.compile(
            rf"\b(?:{any_of(spellings - short)}){sign}{number}|\b(?:{plain})\b"
            rf"|(?:^|,)\s*(?:{any_of(short)}){sign}\d{{1,4}}(?=\s*(?:,|$)|\s+\d)"
        )

    def _spaceless_markers(self) -> re.Pattern[str]:
        """Match the words that are set apart even in a script without spaces."""
        words = {w for w in {*self.senses, *self.house_words} if is_spaceless(w)}
        capitals = {word for word in words if Role.CAPITAL in self.roles(word)}
        letters = {word for word in words if len(word) == 1 and word not in self.house_words}
        whole = _any_of(words - capitals - letters)
        marker, capital = rf"({whole}|(?:{_any_of(letters)})(?=\.))", f"({_any_of(capitals)})"
        return re.compile(rf"{marker}\.?\s*{capital}?|(?<![^\s,;(]){capital}")


@cache
def built_in() -> Lexicon:
    """Return the lexicon without any file of the user's."""
    return Lexicon()


def _any_of(words: set[str]) -> str:
    return "|".join(map(re.escape, sorted(words, key=lambda word: (-len(word), word))))


def _read(path: Path) -> Iterator[tuple[str, _Group]]:
    def refusal(fault: str) -> InputError:
        return InputError(
            f'{path}: {fault}.\nA lexicon is a TOML file with lines such as titles = ["coronel, '
            f'cel"]. Its sections are {", ".join(_SECTIONS)}.',
            file=path,
            key="lexicon",
        )

    try:
        content = path.read_bytes()
        is_utf16 = content.startswith((b"\xff\xfe", b"\xfe\xff"))
        sections = tomllib.loads(content.decode("utf-16" if is_utf16 else "utf-8-sig"))
    except OSError as error:
        raise refusal(str(error.strerror)) from error
    except UnicodeError as error:
        raise refusal("is not saved as UTF-8") from error
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise refusal(f"cannot be read ({error})") from error
    for section, entries in sections.items():
        if section not in _SECTIONS:
            raise refusal(f'has no use for "{section}"')
        if not isinstance(entries, list) or not all(isinstance(each, str) for each in entries):
            raise refusal(f"{section} must be a list of texts")
        for entry in entries:
            group = [tuple(word.text for word in split(form)) for form in entry.split(",")]
            if not all(group):
                raise refusal(f'"{entry}" in {section} has a spelling without any letter')
            yield section, group
