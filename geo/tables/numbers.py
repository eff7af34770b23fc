"""Numbers as people write them: decimal commas, and marks between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

#: The values of the setting `decimal`.
DECIMAL_MARKS = {"point": ".", "comma": ","}

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:([., '’])\d{3}(?:\1\d{3})*|(?:,\d\d)+(,)\d{3})(?![\deE])"
)
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_CURRENCY = re.compile(r"^[$€£¥฿₹]\s*|\s*[$€£¥฿₹]$")


def plain_digits(text: str) -> str:
    """Narrow full-width digits and signs. The footnote mark of `120¹` does not become a digit."""
    if text.isascii():
        return text
    return "".join(
        char if unicodedata.category(char) == "No" else unicodedata.normalize("NFKC", char)
        for char in text
    )


def parse_number(text: str, decimal_mark: str | None) -> float:
    """Read a finite number. `decimal_mark` matters only for the likes of `1,234`.

    The ValueError of a failure ends the sentence that starts with the cell's text.
    """
    text = _CURRENCY.sub("", plain_digits(text).replace("−", "-"))
    if _AMBIGUOUS.fullmatch(text):
        if decimal_mark is None:
            whole, part = re.split("[.,]", text)
            raise ValueError(f"is ambiguous; write {whole}{part} or {whole}.{part}0")
        if decimal_mark not in text:
            text = re.sub("[.,]", "", text)
    elif (grouped := _GROUPED.match(text)) and not text.startswith(
        grouped[1] or ",", grouped.end()
    ):
        text = grouped[0].replace(grouped[1] or grouped[2], "") + text[grouped.end() :]
    text = text.replace(",", ".")
    if not _PLAIN.fullmatch(text) or math.isinf(value := float(text)):
        raise ValueError("is not a number")
    return value


def is_ambiguous(text: str) -> bool:
    """Say whether a number's one mark could be decimal or stand between thousands: `1,234`."""
    return bool(_AMBIGUOUS.fullmatch(_CURRENCY.sub("", text)))


def find_decimal_mark(cells: Iterable[str]) -> str | None:
    """Return the decimal mark of the first number that leaves no doubt about it."""
    for cell in cells:
        text = _CURRENCY.sub("", cell)
        marks = re.findall("[.,]", text)
        if marks and re.fullmatch(r"[+\-−\d.,'’\s]+", text) and not _AMBIGUOUS.fullmatch(text):
            between_thousands = marks.count(marks[-1]) > 1
            return "," if (marks[-1] == ",") != between_thousands else "."
    return None
