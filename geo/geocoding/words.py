"""Split an address or a name into words, whatever its script."""

import re
import unicodedata
from typing import NamedTuple

LONGEST_ADDRESS = 300

_LETTERS = str.maketrans(
    {"ø": "o", "æ": "ae", "œ": "oe", "đ": "d", "ð": "d", "ħ": "h", "ł": "l", "ı": "i", "þ": "th"}
    | dict.fromkeys("'’`´ʼ\u200b\xad°", "")
    | dict.fromkeys("–—‑", "-")
    | {"⁄": "/"}
)
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "å": "aa", "ø": "oe"})
_ACCENTS = re.compile("[\u0300-\u036f\u0591-\u05c7\u064b-\u065f]")
_ORDINAL = re.compile(r"(?<=\d)(?:(?i:st|nd|rd|th|er|[eè]me)\b|\.?[ºª])")
_SPACELESS = "\u0e01-\u0e4e\u0e80-\u0ecf\u1000-\u103f\u1780-\u17d3\u3040-\u30ff\u3400-\u9fff"
_LETTER = rf"(?:[^\W\d_{_SPACELESS}]|[\u0900-\u0dff](?<!\d))"
_NUMBER = rf"\d+(?:{_LETTER}(?!{_LETTER}))?"
_TOKEN = re.compile(
    rf"(?P<break>[,;\n()]| - )|{_NUMBER}(?: ?/ ?{_NUMBER}|-{_NUMBER})*|[{_SPACELESS}]+|{_LETTER}+"
)
_SPACELESS_START = re.compile(f"[{_SPACELESS}]")
#: Unicode's own folding would run these into the number before them: `122½` would be `1221/2`.
_FRACTION = re.compile("[¼-¾⅐-⅞]|[⁰¹²³⁴-⁹]+[⁄/][₀-₉]+")
_SUPERSCRIPT = re.compile(r"(?<=\d)[⁰¹²³⁴-⁹]+")
_HYPHEN_AND_FRACTION = re.compile(r"(?<=\d)-(?=[13]/[234](?!\d))")
_OTHER_DIGIT = re.compile(r"[^\D0-9]")
_SPACED_RANGE = re.compile(r"(?<!\d)(\d{1,3}) - (?=\d{1,3}(?!\d))")


class Word(NamedTuple):
    """A word or number of an address, and which of its comma-separated parts holds it."""

    text: str
    part: int = 0
    cut: bool = False  # a full stop follows

    @property
    def is_number(self) -> bool:
        """Numbers start with a digit: `12`, `12a`, `99/1`."""
        return self.text[0].isdecimal()


def is_spaceless(text: str) -> bool:
    """Say whether a word is in a script that puts no spaces between words."""
    return bool(_SPACELESS_START.match(text))


def without_umlauts(name: str) -> str:
    """Spell a name as one does on a keyboard that lacks them: `Mühle` is `muehle`."""
    return name.casefold().translate(_UMLAUTS)


def folded(text: str) -> str:
    """Fold case, accents and digits."""
    if text.isascii():
        return text.lower().translate(_LETTERS)
    text = _SUPERSCRIPT.sub(r"-\g<0>", _FRACTION.sub(r" \g<0>", text))
    text = text.translate(_LETTERS).casefold()
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    text = text.translate(_LETTERS).replace("\u0e4d\u0e32", "\u0e33")
    return _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text)


def split(text: str, markers: re.Pattern[str] | None = None) -> list[Word]:
    """Fold a text, and cut it at spaces, punctuation and changes of script.

    The groups that `markers` matches become words of their own, in a script without spaces.
    """
    text = _SPACED_RANGE.sub(r"\1-", folded(_ORDINAL.sub(" ", text[:LONGEST_ADDRESS])))
    text = _HYPHEN_AND_FRACTION.sub(" ", text)
    if markers and not text.isascii():
        text = markers.sub(lambda found: f" {' '.join(filter(None, found.groups()))} ", text)
    words, part = [], 0
    for found in _TOKEN.finditer(text):
        if found["break"]:
            part += 1
        else:
            words.append(Word(found[0].replace(" ", ""), part, text.startswith(".", found.end())))
    return words
