"""Postcode areas and their towns, each with a radius that follows from the list itself."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache

import numpy as np
from scipy.cluster.hierarchy import fclusterdata
from scipy.spatial import KDTree

from ...maps.countries import country_code
from ...sites.strays import in_space
from ...tables.projections import Floats
from ..weights import PLACES, RADIUS
from .place import Place, name_key, name_keys
from .postal_files import Entry
from .regions import is_state

#: The part of a code that a list may hold alone, and the countries that write their codes so.
_AREAS = [
    (re.compile(pattern), countries.split())
    for pattern, countries in {
        r"(\d{3,5}) ?- ?\d{4}|(\d{5}) \d{4}|(\d{3,5})\d{4}": "US PR",  # ZIP+4
        r"(\d{4,5})-?\d{3}": "BR PT",
        r"([a-z]{1,2}\d[a-z\d]?) ?\d[a-z]{2}": "GB GG IM JE",
        r"([a-z]\d[a-z]) ?\d[a-z]\d": "CA",
        r"([a-z]\d[\dw]) ?[a-z\d]{4}": "IE",
        r"(\d{4}) ?[a-z]{2}": "NL",
        r"([a-z]{3}) ?\d{2,4}": "MT",
        r"[a-z](\d{4})[a-z]{3}": "AR",
    }.items()
]
#: Two numbers are one code only in these lengths: `114 55`, `110 001`, `02134 1234`.
_TWO_NUMBERS = re.compile(r"\d{3} \d{2,3}|\d{5} \d{4}")
_WITH_COUNTRY = re.compile(r"[a-z]{1,2}[- ]?(\d{4,6})")
_SHORTEST_CODE = 3


class Postcodes:
    """The rows of some postal files, by postcode and by town."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._entries = entries
        self._space = in_space(*np.array([(entry.lat, entry.lon) for entry in entries]).T)
        self._by_code: dict[str, list[int]] = defaultdict(list)
        for row, entry in enumerate(entries):
            self._by_code[_listed_key(entry)].append(row)
        self.named = lru_cache(maxsize=100_000)(self._named)
        self.keys_starting = lru_cache(maxsize=100)(self._keys_starting)

    def coded(self, text: str, town_keys: set[str]) -> list[Place]:
        """List the areas of a folded postcode, one for each country that has it.

        Of a code's several towns, one that `town_keys` names gives the position.
        """
        for key, countries in _typed_keys(text):
            by_country = defaultdict(list)
            for row in self._by_code.get(key, ()):
                country = _country(self._entries[row].country)
                if not (country and countries) or country in countries:
                    by_country[country].append(row)
            if by_country:
                return [self._area(rows, town_keys) for rows in by_country.values()]
        return []

    def _area(self, rows: list[int], town_keys: set[str]) -> Place:
        own = [row for row in rows if _keys(self._entries[row].town) & town_keys] or rows
        entry = self._entries[own[0]]
        towns = {self._entries[row].town for row in own}
        return self._place(own, f"{entry.code} {entry.town * (len(towns) == 1)}".strip())

    def _named(self, key: str) -> list[Place]:
        """List the towns of a name: its rows in one state, cut where they lie far apart."""
        towns = defaultdict(list)
        for row in self._by_town.get(key, ()):
            entry = self._entries[row]
            towns[entry.country, entry.regions[0], entry.town].append(row)
        places = []
        for (_, _, town), rows in towns.items():
            for near in self._clusters(rows):
                codes = len({self._entries[row].code for row in near})
                place = self._place(near, town, PLACES.town_reach)
                places.append(place._replace(population=codes * PLACES.people_per_code))
        return places

    def _clusters(self, rows: list[int]) -> list[list[int]]:
        spots, spot_of = np.unique(self._space[rows].round(), axis=0, return_inverse=True)
        if len(spots) == 1:
            return [rows]
        labels = fclusterdata(spots, PLACES.same_town_km, criterion="distance")[spot_of.ravel()]
        return [np.array(rows)[labels == label].tolist() for label in np.unique(labels)]

    def _place(self, rows: list[int], name: str, reach: float = 1) -> Place:
        """Take the middle row's position, and a radius that holds the others and their areas.

        `reach` is the share of each area that counts.
        """
        middle, radius_km = rows[0], reach * self._reach_km[rows[0]]
        if len(rows) > 1:
            space = self._space[rows]
            middle = rows[np.linalg.norm(space - space.mean(axis=0), axis=1).round(6).argmin()]
            km = np.linalg.norm(space - self._space[middle], axis=1) + reach * self._reach_km[rows]
            radius_km = np.sort(km)[math.ceil(RADIUS.confidence * len(km)) - 1]
        entry = self._entries[middle]
        country, state, regions = _regions(entry.country, entry.regions)
        label = ", ".join(filter(None, [name, state or entry.regions[0]]))
        position = entry.lat, entry.lon, float(radius_km)
        return Place(label, *position, country, state, regions, source=entry.source)

    @cached_property
    def _reach_km(self) -> Floats:
        """For each row, how far its area reaches: about to the middles of its neighbours."""
        spots = np.unique(self._space.round(1), axis=0)
        km = np.asarray(KDTree(spots).query(self._space, k=PLACES.neighbours + 1)[0])[:, -1]
        reach_km = np.where(np.isinf(km), PLACES.lone_code_km, km).clip(*PLACES.code_km)
        stated = np.array([entry.radius_km for entry in self._entries])
        return np.where(np.isnan(stated), reach_km, np.maximum(stated, RADIUS.house_km))

    @cached_property
    def _by_town(self) -> dict[str, list[int]]:
        by_name = defaultdict(list)
        by_key: dict[str, list[int]] = defaultdict(list)
        for row, entry in enumerate(self._entries):
            by_name[entry.town].append(row)
        for name, rows in by_name.items():
            for key in _keys(name):
                by_key[key] += rows
        return dict(by_key)

    def _keys_starting(self, letter: str) -> list[str]:
        return sorted(key for key in self._by_town if key[0] == letter)


_keys = lru_cache(maxsize=100_000)(name_keys)
_country = cache(lambda name: country_code(name) or "")


@lru_cache(maxsize=10_000)
def _regions(named: str, names: tuple[str, ...]) -> tuple[str, str, frozenset[str]]:
    """Return a row's country, its state if that has an ISO code, and the keys of its regions."""
    country = _country(named)
    keys = frozenset(name_key(name) for name in names if name and not name.isdecimal())
    return country, names[1] * is_state(country, names[1]), keys


def _listed_key(entry: Entry) -> str:
    code = entry.code.lower().partition(" cedex")[0]
    if entry.country == "BR":  # listed by town, as `01000-000`
        code = code.removesuffix("-000")
    prefixed = _WITH_COUNTRY.fullmatch(code)
    return _plain(prefixed[1] if prefixed else code)


def _plain(code: str) -> str:
    """Leading zeros do not count, as a spreadsheet may have dropped them on either side."""
    return code.replace(" ", "").replace("-", "").lstrip("0")


def _typed_keys(text: str) -> Iterator[tuple[str, list[str]]]:
    """Yield the keys of a code and then of its area, each with the countries that it holds for."""
    if re.fullmatch(r"[\d-]+ [\d-]+", text) and not _TWO_NUMBERS.fullmatch(text):
        return
    if len(text) >= _SHORTEST_CODE or not text.isdecimal():
        yield _plain(text), []
    if " " not in text and (prefixed := _WITH_COUNTRY.fullmatch(text)):
        yield _plain(prefixed[1]), []
    for pattern, countries in _AREAS:
        if found := pattern.fullmatch(text):
            yield _plain(next(filter(None, found.groups()))), countries
