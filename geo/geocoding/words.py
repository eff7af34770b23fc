"""Split an address into words, and spell a name in each way that people might."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from . import lexicon

LONGEST_ADDRESS = 300

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "đ": "d", "ð": "d", "ħ": "h", "ł": "l", "ı": "i", "þ": "th"}
    | dict.fromkeys("'’`´ʼ\u200b\xad", "")
    | dict.fromkeys("–—‑", "-")
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")
_SPACELESS = "\u0e01-\u0e4e\u0e80-\u0ecf\u1000-\u103f\u1780-\u17d3\u3040-\u30ff\u3400-\u9fff"
_LETTER = rf"(?:[^\W\d_{_SPACELESS}]|[\u0900-\u0dff](?<!\d))"
_NUMBER = rf"\d+(?:{_LETTER}(?!{_LETTER}))?"
_TOKEN = re.compile(rf"{_NUMBER}(?: ?/ ?{_NUMBER}|-{_NUMBER})*|[{_SPACELESS}]+|{_LETTER}+|[,;\n()]")
_THAI_MARKERS = re.compile("(ถนน|ซอย|แขวง|เขต|ตำบล|อำเภอ|จังหวัด|(?:บ้าน)?เลขที่|[ถซตอจ](?=\\.))")
_ENDING = re.compile(f"(.{{2,}}?)({'|'.join(lexicon.ENDINGS)})")


class Word(NamedTuple):
    """A word or number of an address, and which of its comma-separated parts holds it."""

    text: str
    part: int = 0
    cut: bool = False  # a full stop follows

    @property
    def is_number(self) -> bool:
        """Numbers start with a digit: `12`, `12a`, `99/1`."""
        return self.text[0].isdecimal()


class Spelling(NamedTuple):
    """A name without spaces, and what a typing error must not change in it."""

    key: str
    marks: str  # its street types and directions
    stem: int  # how many letters are left beside those


def is_spaceless(text: str) -> bool:
    """Say whether a word is in a script that puts no spaces between words."""
    return bool(re.match(f"[{_SPACELESS}]", text))


def split(text: str) -> list[Word]:
    """Fold case, accents and digits, and cut at spaces, punctuation and changes of script."""
    text = unicodedata.normalize("NFKD", text[:LONGEST_ADDRESS].translate(_LETTERS)).casefold()
    text = _ACCENTS.sub("", text).translate(_LETTERS).replace("\u0e4d\u0e32", "\u0e33")
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text)
        text = _THAI_MARKERS.sub(r" \1 ", text)
    words, part = [], 0
    for found in _TOKEN.finditer(text):
        if found[0] in ",;\n()":
            part += 1
        else:
            words.append(Word(found[0].replace(" ", ""), part, text.startswith(".", found.end())))
    return words


@lru_cache(maxsize=100_000)
def shorten(word: str) -> str:
    """Write a word as its usual abbreviation, if it has one."""
    if word not in lexicon.SHORT_FORMS and (found := _ENDING.fullmatch(word)):
        return found[1] + lexicon.ENDINGS[found[2]]
    return lexicon.SHORT_FORMS.get(word, word)


@lru_cache(maxsize=100_000)
def main_key(name: str) -> str:
    """Return the one spelling under which a name is filed."""
    return "".join(shorten(word.text) for word in split(name))


def spell(words: Sequence[str]) -> Spelling:
    """Join words as they stand."""
    marks, stem = set(), 0
    for word in words:
        if shorten(word) in lexicon.STREET_TYPES or shorten(word) in lexicon.DIRECTIONS:
            marks.add(shorten(word))
        elif found := _ENDING.fullmatch(word):
            marks.add(lexicon.ENDINGS[found[2]])
            stem += len(found[1])
        else:
            stem += len(word)
    return Spelling("".join(words), " ".join(sorted(marks)), stem)


def spellings(words: Sequence[str]) -> list[Spelling]:
    """Spell a name in full, abbreviated, and without its small words in alphabetical order."""
    short = [shorten(word) for word in words]
    needed = [(a, b) for a, b in zip(words, short, strict=True) if b not in lexicon.OPTIONAL]
    forms = [words, short]
    if any(not word[0].isdecimal() for word, _ in needed):
        forms += [[word for word, _ in needed], sorted(word for _, word in needed)]
    return [spell(form) for form in dict.fromkeys(map(tuple, forms))]


def filed_spellings(name: str, *, street: bool) -> dict[Spelling, bool]:
    """Return each spelling that leads to a name, and whether it is of the whole name."""
    found: dict[Spelling, bool] = {}
    for form in dict.fromkeys([name, name.casefold().translate(_UMLAUTS)]):
        words = [word.text for word in split(form)]
        bare = [w for w in words if shorten(w) not in lexicon.STREET_TYPES]
        if (
            street
            and bare != words
            and sum(len(w) for w in bare if w.isalpha() or is_spaceless(w)) > 3
        ):
            found = dict.fromkeys(spellings(bare), False) | found
        found |= dict.fromkeys(spellings(words) if words else [], True)
    return found


def typed_spellings(words: Sequence[Word]) -> list[Spelling]:
    """Return the spellings to look up for some words of an address."""
    texts = [word.text for word in words]
    found = spellings(texts)
    if words[-1].cut:
        for ending in lexicon.CUT_ENDINGS.get(texts[-1][-1], ()):
            found += spellings([*texts[:-1], texts[-1][:-1] + ending])
    return found


def typing_errors(typed: Spelling, known: Spelling) -> int | None:
    """Count the slips between two spellings, or return None if they must be different names."""
    from rapidfuzz.distance import OSA

    if typed.marks and known.marks and not set(typed.marks.split()) <= set(known.marks.split()):
        return None
    if re.findall(r"\d+", typed.key) != re.findall(r"\d+", known.key):
        return None
    same_marks = typed.marks == known.marks
    if known.marks and not same_marks and typed.stem <= known.stem:
        return None  # `Park Rd` is not a slip for `N Park Rd`
    letters = max(typed.stem, known.stem) if same_marks else len(known.key)
    allowed = 2 if known.stem >= 10 else int(letters >= (3 if known.marks else 5))
    errors = OSA.distance(typed.key, known.key, score_cutoff=allowed)
    return errors if errors <= allowed else None


def number_key(words: Sequence[Word]) -> str:
    """Join the words of a house number: `No. 05 b` is `5b`, but `1 2` is not `12`."""
    if len(words) > 1 and words[0].text in lexicon.NUMBER_WORDS:
        words = words[1:]
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(word.text for word in words)).lstrip("0")


@lru_cache(maxsize=10_000)
def house_numbers(text: str) -> frozenset[str]:
    """List the numbers that a mapped house answers to: `2-6` is also 2, 4 and 6."""
    numbers = set()
    for part in re.split("[;,]", text):
        number = number_key(split(re.sub(r"\s*-\s*", "-", part)))
        numbers.add(number)
        if ends := re.fullmatch(r"(\d{1,5})-(\d{1,5})", number):
            low, high = int(ends[1]), int(ends[2])
            if 0 < high - low <= 20:
                numbers.update(map(str, range(low, high + 1, 1 if (high - low) % 2 else 2)))
    return frozenset(numbers - {""})
