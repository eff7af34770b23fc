"""The offline geocoder, and the cache of its index."""

import hashlib
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import finalize

from ....config.errors import InputError
from ....config.files import checksum, whole_file
from ....config.messages import progress
from ..lexicon import Lexicon, built_in
from ..match import Match
from . import schema

if TYPE_CHECKING:
    from ..places.geocoder import PlaceGeocoder
    from .atlas import Atlas

File = str | os.PathLike[str]


class MapGeocoder:
    """Finds addresses, streets, named shops and places in OpenStreetMap files.

    The files are indexed on the first look-up.

    Args:
        roads: One map, or several.
        cache_dir: Where the index is kept for any later files with the same content.
        lexicon: A TOML file of further abbreviations and titles; see docs/geocoding.md.
        gazetteer: Whether to look up towns that the maps lack in GeoNames.
        postcodes: GeoNames postal files, or tables of postcodes, for what the maps cannot place.
        country: The name or ISO code of the country of addresses that name none.
    """

    def __init__(
        self,
        roads: File | Sequence[File],
        *,
        cache_dir: File | None = None,
        lexicon: File | None = None,
        gazetteer: bool = False,
        postcodes: File | Sequence[File] = (),
        country: str | None = None,
    ) -> None:
        self._maps = _paths(roads)
        if not self._maps:
            raise InputError("No map was given.\nName an OpenStreetMap file.", key="roads")
        self._cache_dir, self._gazetteer = cache_dir, gazetteer
        self._postcodes, self._country = _paths(postcodes), country
        self._lexicon = None if lexicon is None else Lexicon(Path(lexicon))
        self._resources = ExitStack()
        finalize(self, self._resources.close)

    def find(self, address: str) -> Match:
        """Look up one address."""
        from .matching import find_address

        if self._places:
            from .with_places import find_with_places

            return find_with_places(address, lambda: self._atlas, self._places, self._gazetteer)
        return find_address(address, self._atlas)

    def countries(self) -> list[str]:
        """Return the names that the maps give their countries."""
        return self._atlas.countries()

    @cached_property
    def _places(self) -> "PlaceGeocoder | None":
        if not (self._postcodes or self._gazetteer):
            return None
        from ..places.geocoder import PlaceGeocoder

        cache_dir = Path(self._cache_dir) if self._cache_dir else None
        return PlaceGeocoder(
            self._postcodes, country=self._country, gazetteer=self._gazetteer, cache_dir=cache_dir
        )

    @cached_property
    def _atlas(self) -> "Atlas":
        from .atlas import Atlas
        from .building import build_index

        lexicon = self._lexicon or built_in()
        maps = dict(sorted((_content(path), path) for path in self._maps))
        inputs = [*maps, lexicon.fingerprint, "all roads" * self._gazetteer]
        key = hashlib.sha256(" ".join(inputs).encode()).hexdigest()
        path = Path(
            self._cache_dir or self._own_folder(), "addresses", f"{key}-{schema.FORMAT}.sqlite"
        )
        if not _is_index(path):
            with progress("Indexing the map's addresses"), whole_file(path) as scratch:
                build_index([*maps.values()], scratch, lexicon, all_roads=self._gazetteer)
        database = sqlite3.connect(path, check_same_thread=False)
        self._resources.callback(database.close)
        return Atlas(database, lexicon)

    def _own_folder(self) -> str:
        """Make a folder that is removed only after the index is closed, as Windows requires.

        A `TemporaryDirectory` would remove itself first when the program ends.
        """
        try:
            folder = tempfile.mkdtemp(prefix="depotwise-")
        except OSError as error:
            raise InputError(
                f"No temporary folder can be made for the index of addresses ({error.strerror}).\n"
                "Free some space, set TMPDIR, or give a cache_dir."
            ) from error
        self._resources.callback(shutil.rmtree, folder, ignore_errors=True)
        return folder


def _paths(files: File | Sequence[File]) -> list[Path]:
    return [Path(files)] if isinstance(files, str | os.PathLike) else [*map(Path, files)]


def _content(path: Path) -> str:
    try:
        return checksum(path)
    except OSError as error:
        raise InputError(
            f"{path}: {error.strerror}.\nCheck --roads.", file=path, key="roads"
        ) from error


def _is_index(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("SELECT max(rowid) FROM houses")
            return bool(database.execute("PRAGMA user_version").fetchone() == (schema.FORMAT,))
    except sqlite3.DatabaseError:
        return False
