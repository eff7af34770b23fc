"""One opened index: its names, areas, streets and shops."""

import sqlite3
from functools import cached_property, lru_cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ..lexicon import Lexicon
from .areas import Areas
from .index import Index
from .meanings import Meaning
from .numbering import Numbering
from .space import Points, from_units
from .starts import Starts
from .streets import Namesakes


class Shop(NamedTuple):
    """A row of the table `shops`: anything with a name that is neither a street nor an area."""

    label: str
    town: str
    postcode: str
    lat: int
    lon: int
    radius_km: float


class Atlas:
    """Loads what a name leads to, and keeps the latest in memory."""

    def __init__(self, database: sqlite3.Connection, lexicon: Lexicon) -> None:
        database.execute("PRAGMA locking_mode = EXCLUSIVE")  # one shared lock, not one a query
        self.index = Index(database, lexicon)
        self.areas = Areas(self.index)
        self.meaning = lru_cache(maxsize=2000)(partial(Meaning, self.areas))
        self.namesakes = lru_cache(maxsize=2000)(self._namesakes)
        self.shops = lru_cache(maxsize=1000)(self._shops)
        self.numbering = Numbering(self.index, self.namesakes, Starts(self.index, self.areas))

    @cached_property
    def is_empty(self) -> bool:
        """Whether the map names nothing."""
        return self.index.execute("SELECT 1 FROM names").fetchone() is None

    @cached_property
    def squares(self) -> set[tuple[int, int]]:
        """The whole degrees of latitude and longitude (0 to 359) in and around the map."""
        steps = list(product((-1, 0, 1), repeat=2))
        own = self.index.execute("SELECT lat, lon FROM squares")
        return {(lat + up, (lon + right) % 360) for lat, lon in own for up, right in steps}

    def countries(self) -> list[str]:
        """Name the countries of which the map has the whole outline or the middle, or else any."""
        query = "SELECT label, lat NOT NULL FROM places WHERE class = 'country'"
        rows = self.index.execute(query).fetchall()
        return [label for label, is_held in rows if is_held] or [label for label, _ in rows]

    def _namesakes(self, filed: str, other_name: bool) -> Namesakes:
        return Namesakes(self.index, filed, other_name)

    def _shops(self, filed: str) -> tuple[list[Shop], Points]:
        rows = self.index.execute(
            f"SELECT DISTINCT {', '.join(Shop._fields)} FROM links "
            "JOIN shops ON shops.rowid = target "
            "WHERE kind = 'shop' AND filed = ? ORDER BY lat, lon",
            (filed,),
        )
        shops = [Shop(*row) for row in rows]
        towns = np.array([self.index.filed_as(shop.town) for shop in shops], dtype=str)
        return shops, Points(from_units([(shop.lat, shop.lon) for shop in shops]), towns)
