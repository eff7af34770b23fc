"""The columns of one kind of table, and which of a user's headers holds each."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..sites.headers import column_named, has_header
from ..sites.meanings import bare
from ..tables import Table
from ..tables.columns_read import note_columns
from ..tables.words import CURRENCIES, LOADS, UNITS, fold, folded, words_of

_LONGEST_HEADER = 60


@dataclass(frozen=True, eq=False)
class Schema:
    """One kind of table.

    Attributes:
        key: Its scenario key, which is also what `other_table` calls its sheet.
        headers: For each field, its other usual headers without their spaces, the likeliest first.
            A header may add a unit. In `perunit` or `maxdistance`, any unit may stand for the noun.
    """

    key: str
    headers: Mapping[str, str]

    @cached_property
    def _known(self) -> dict[str, tuple[str, int]]:
        return {
            word: (field, rank)
            for field, words in self.headers.items()
            for rank, word in enumerate(folded(f"{field} {words}"))
        }

    def meaning(self, header: str) -> tuple[str, int] | None:
        """Return the field that a header may hold, and its rank among that field's headers."""
        if len(header) > _LONGEST_HEADER:
            return None
        return next(filter(None, map(self._known.get, _spellings(header))), None)

    def recognise(self, cells: Sequence[str]) -> int:
        """Count the different fields that a row names."""
        return len({found[0] for cell in cells[:200] if cell and (found := self.meaning(cell))})

    def field_named(self, name: str) -> str | None:
        """Return the field that the left side of a `--column` names, if it is one of these."""
        return next((field for field in self.headers if fold(field) == fold(name)), None)

    def match(self, table: Table, column: Mapping[str, str]) -> dict[str, int]:
        """Return column numbers by field. A `column` whose header is absent is another table's."""
        fields, off = {}, set()
        for name, header in column.items():
            if (field := self.field_named(name)) and not header.strip():
                off.add(field)
            elif field and has_header(table, header):
                fields[field] = column_named(table, field, header.strip())
        meant = [
            (found[1], index, found[0])
            for index, header in enumerate(table.header)
            if index not in fields.values() and (found := self.meaning(header))
        ]
        for _, index, field in sorted(meant, key=lambda one: (not any(table.column(one[1])), one)):
            if field not in off:
                fields.setdefault(field, index)
        note_columns(table, {index: field for field, index in fields.items()}, self.headers)
        return fields


def _spellings(header: str) -> list[str]:
    """Fold a header as it is, with nouns for its units, and without its units."""
    header = re.sub(r"(?i)\b100\s*(?=kg|lb)", "", header.replace("#", " no").replace("_", " "))
    words = [w for w in words_of(header.replace("/", " per ")) if w not in CURRENCIES and w != "in"]
    nouns = [_noun(word) for word in words]
    generic = [noun or word for noun, word in zip(nouns, words, strict=True)]
    while len(words) > 1 and (nouns.pop() or words[-1] in UNITS):
        words.pop()
    return [fold(header), "".join(generic), bare(header), "".join(words)]


def _noun(word: str) -> str | None:
    if word in UNITS and UNITS[word].kind == "distance":
        return "distance"
    return "unit" if word in LOADS else None
