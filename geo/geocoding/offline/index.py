"""Look names up in the address index, exactly or despite typing errors."""

import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from rapidfuzz import process
from rapidfuzz.distance import OSA

from ...sites.strays import in_space
from ...tables.projections import Floats
from ..match import Kind, Match
from ..words import Spelling, house_numbers, main_key, typing_errors
from .schema import NameKind

_LAST_CHARACTER = "\U0010ffff"


class Name(NamedTuple):
    """A name in the index, and how well some typed words fit it."""

    kind: NameKind
    name: str
    whole: bool  # False if the street's type was left out
    errors: int = 0


@dataclass(eq=False)
class Points:
    """Everything on the map that has one name, as parallel columns."""

    labels: list[str]
    numbers: list[str]
    towns: list[str]
    postcodes: list[str]
    lat: Floats
    lon: Floats

    @cached_property
    def in_space(self) -> Floats:
        """The points in km, for measuring between them."""
        return in_space(self.lat, self.lon)

    @cached_property
    def town_keys(self) -> NDArray[np.str_]:
        """The town that each point names, as it is filed."""
        return np.array([main_key(town) for town in self.towns], dtype=str)

    @cached_property
    def postcode_keys(self) -> NDArray[np.str_]:
        """The postcode that each point names, as it is filed."""
        return np.array([main_key(postcode) for postcode in self.postcodes], dtype=str)

    @cached_property
    def by_number(self) -> dict[str, list[int]]:
        """The points that answer to each house number."""
        found = defaultdict(list)
        for index, text in enumerate(self.numbers):
            for number in house_numbers(text):
                found[number].append(index)
        return dict(found)

    def match(self, index: int, kind: Kind, town: str) -> Match:
        """Describe one point. `town` stands in where it names none."""
        house = (
            self.numbers[index] and (" " if kind == "address" else ", near ") + self.numbers[index]
        )
        area = f"{self.postcodes[index]} {self.towns[index] or town}".strip()
        text = ", ".join(filter(None, [self.labels[index] + house, area]))
        return Match(kind, text, round(float(self.lat[index]), 7), round(float(self.lon[index]), 7))


class Index:
    """Answers from the database, with the latest kept in memory."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.database = database
        self.exact = lru_cache(maxsize=50_000)(self._exact)
        self.similar = lru_cache(maxsize=50_000)(self._similar)
        self.points = lru_cache(maxsize=1000)(self._points)

    def _exact(self, key: str) -> list[Name]:
        rows = self.database.execute(
            "SELECT kind, name, whole FROM spellings WHERE key = ?", (key,)
        )
        return [Name(*row) for row in rows]

    def _similar(self, typed: Spelling) -> list[Name]:
        key = typed.key
        if len(key) < 4:
            return []
        half = (len(key) - 1) // 2
        candidates = self._starting("key", key[: len(key) - 1 - half], len(key))
        candidates |= self._starting("backwards", key[::-1][:half], len(key))
        found = []
        close = process.extract(
            key, list(candidates), scorer=OSA.distance, score_cutoff=2, limit=50
        )
        for known, _, _ in close:
            for kind, name, whole, marks, stem in self.database.execute(
                "SELECT kind, name, whole, marks, stem FROM spellings WHERE key = ?", (known,)
            ):
                errors = typing_errors(typed, Spelling(known, marks, stem))
                if errors and kind != "postcode":
                    found.append(Name(kind, name, whole, errors))
        return found

    def _starting(self, column: str, start: str, length: int) -> set[str]:
        rows = self.database.execute(
            f"SELECT key FROM spellings WHERE {column} BETWEEN ? AND ? "
            "AND abs(length(key) - ?) <= 2",
            (start, start + _LAST_CHARACTER, length),
        )
        return {key for (key,) in rows}

    def longest_name(self, text: str) -> int:
        """Return the length of the longest name that `text` starts with, or 0."""
        while text:
            row = self.database.execute("SELECT max(key) FROM spellings WHERE key <= ?", (text,))
            before = row.fetchone()[0] or ""
            if text.startswith(before):
                return len(before)
            shared = next(i for i, (a, b) in enumerate(zip(text, before, strict=False)) if a != b)
            text = text[:shared]
        return 0

    def _points(self, kind: NameKind, name: str) -> Points:
        rows = self.database.execute(
            "SELECT label, number, town, postcode, lat, lon FROM points "
            "WHERE kind = ? AND name = ?",
            (kind, name),
        )
        labels, numbers, towns, postcodes, lat, lon = map(list, zip(*rows, strict=True))
        return Points(labels, numbers, towns, postcodes, np.array(lat), np.array(lon))
