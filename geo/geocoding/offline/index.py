"""Look names up in the address index: as typed, abridged, or despite typing errors."""

import sqlite3
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from .. import names
from ..lexicon import Lexicon, Role
from ..names import Likeness, Name
from . import schema
from .schema import NameKind

_LAST_CHARACTER = "\U0010ffff"
_SHORTEST_MISSPELT = 4
_MOST_SIMILAR = 50
_POSTAL_REGION = 2  # characters
_MOST_WITH_A_WORD = 400


class Hit(NamedTuple):
    """A name in the index, and how well some typed words fit it."""

    kind: NameKind
    filed: str
    likeness: Likeness


class Index:
    """Answers from the database, with the latest kept in memory."""

    def __init__(self, database: sqlite3.Connection, lexicon: Lexicon) -> None:
        self.execute, self.lexicon = database.execute, lexicon
        self.parse = lru_cache(maxsize=50_000)(self._parse)
        self.exact = lru_cache(maxsize=50_000)(self._exact)
        self.similar = lru_cache(maxsize=50_000)(self._similar)
        self.filed_under = lru_cache(maxsize=50_000)(self._filed_under)
        self.has_word = lru_cache(maxsize=10_000)(self._has_word)
        self.has_postcodes_like = lru_cache(maxsize=10_000)(self._has_postcodes_like)
        self.filed_as = lru_cache(maxsize=10_000)(self._filed_as)
        self._near_keys = lru_cache(maxsize=50_000)(self._find_near_keys)

    def _parse(self, words: tuple[str, ...]) -> Name:
        return names.parse(words, self.lexicon)

    def _filed_as(self, label: str) -> str:
        words = tuple(word.text for word in self.lexicon.words(label))
        return names.filed_as(self.parse(words), self.lexicon) if words else ""

    def _filed_under(self, key: str) -> list[tuple[NameKind, str, str]]:
        return self.execute(
            "SELECT kind, words, filed FROM keys JOIN names ON id = name WHERE key = ?", (key,)
        ).fetchall()

    def _has_word(self, word: str) -> bool:
        return bool(self.execute("SELECT 1 FROM words WHERE word = ?", (word,)).fetchone())

    def _has_postcodes_like(self, key: str) -> bool:
        """Say whether the map has a postcode of this length that starts in the same way."""
        code = schema.POSTCODE_MARK + key
        near = self._starting("key", code[: 1 + _POSTAL_REGION], len(code))
        return len(key) > _POSTAL_REGION + 1 and any(len(each) == len(code) for each in near)

    def _forms(self, words: tuple[str, ...]) -> list[Name]:
        """Parse some words, and try `Kirchg.` as Kirchgasse too."""
        last = words[-1]
        endings = self.lexicon.cut_endings.get(last[-2], ()) if last.endswith(".") else ()
        forms = [words, *((*words[:-1], last[:-2] + ending) for ending in endings)]
        return [self.parse(form) for form in forms]

    def _exact(self, words: tuple[str, ...]) -> list[Hit]:
        """Find the names with the same core."""
        hits = []
        for typed in self._forms(words):
            rows = (row for key in names.keys(typed) for row in self.filed_under(key))
            hits += self._compared(typed, rows)
        return _best(hits)

    def _similar(self, words: tuple[str, ...]) -> list[Hit]:
        """Find the names that these words may be a misspelt or abridged form of."""
        hits = []
        for typed in self._forms(words):
            keys = [near for key in names.keys(typed)[:3] for near in self._near_keys(key)]
            keys.append(schema.SOUND_MARK + self.lexicon.by_sound(typed.stem))
            rows = [row for key in keys for row in self.filed_under(key)]
            hits += self._compared(typed, rows + self._sharing_words(typed))
        return _best(hits)

    def _compared(self, typed: Name, rows: Iterable[tuple[NameKind, str, str]]) -> list[Hit]:
        hits = []
        for kind, words, filed in dict.fromkeys(rows):
            compare = names.compare_streets if kind == "street" else names.compare_places
            known = self.parse(tuple(words.split()))
            if kind != "postcode" and (likeness := compare(typed, known, self.lexicon)):
                hits.append(Hit(kind, filed, likeness))
        return hits

    def _find_near_keys(self, key: str) -> list[str]:
        if len(key) < _SHORTEST_MISSPELT:
            return []
        half = (len(key) - 1) // 2
        candidates = self._starting("key", key[: len(key) - 1 - half], len(key))
        candidates |= self._starting("backwards", key[::-1][:half], len(key))
        close = process.extract(
            key, sorted(candidates), scorer=OSA.distance, score_cutoff=2, limit=_MOST_SIMILAR
        )
        return [known for known, _, _ in close]

    def _starting(self, column: str, start: str, length: int) -> set[str]:
        rows = self.execute(
            f"SELECT key FROM keys WHERE {column} BETWEEN ? AND ? AND abs(length(key) - ?) <= 2",
            (start, start + _LAST_CHARACTER, length),
        )
        return {key for (key,) in rows}

    def _sharing_words(self, typed: Name) -> list[tuple[NameKind, str, str]]:
        """List the streets that share the rarest words of a name that has a street's type."""
        if not any(Role.TYPE in self.lexicon.roles(word) for word in typed.modifiers):
            return []
        found = [
            self.execute(
                "SELECT kind, words, filed FROM words JOIN names ON id = name "
                "WHERE word = ? AND kind = 'street' LIMIT ?",
                (word, _MOST_WITH_A_WORD),
            ).fetchall()
            for word in typed.core
            if len(word) > 2
        ]
        return [row for rows in sorted(filter(None, found), key=len)[:2] for row in rows]

    def longest_name(self, text: str) -> int:
        """Return the length of the longest name that `text` starts with, or 0."""
        while text:
            row = self.execute("SELECT max(key) FROM keys WHERE key <= ?", (text,))
            before = row.fetchone()[0] or ""
            if text.startswith(before):
                return len(before)
            shared = next(i for i, (a, b) in enumerate(zip(text, before, strict=False)) if a != b)
            text = text[:shared]
        return 0

    def linked(self, kind: NameKind, filed: str) -> list[tuple[str | int, int]]:
        """Return the `target` and `way` of each link from a filed name."""
        return self.execute(
            "SELECT target, way FROM links WHERE kind = ? AND filed = ?", (kind, filed)
        ).fetchall()


def _best(hits: list[Hit]) -> list[Hit]:
    """Keep the cheapest hit on each name."""
    best: dict[tuple[str, str], Hit] = {}
    for hit in sorted(hits, key=lambda hit: (hit.likeness.cost, hit.kind, hit.filed)):
        best.setdefault((hit.kind, hit.filed), hit)
    return list(best.values())
