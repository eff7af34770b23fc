"""The offline geocoder, and the cache of its index."""

import os
import sqlite3
import tempfile
from contextlib import ExitStack, closing
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import finalize

from ....config.errors import InputError
from ....config.files import checksum, whole_file
from ....config.messages import progress
from ..match import Match
from . import schema

if TYPE_CHECKING:
    from .areas import Areas
    from .index import Index


class MapGeocoder:
    """Finds addresses, streets, named shops and places in an OpenStreetMap file.

    The file is indexed on the first look-up. With `cache_dir`, the index is kept for any later
    file with the same content.
    """

    def __init__(
        self, roads: str | os.PathLike[str], *, cache_dir: str | os.PathLike[str] | None = None
    ) -> None:
        self._roads, self._cache_dir = Path(roads), cache_dir
        self._resources = ExitStack()
        finalize(self, self._resources.close)

    def find(self, address: str) -> Match:
        """Look up one address."""
        from .phrases import address_words
        from .readings import Address

        index, areas = self._opened
        typed = Address(address_words(address, index), index, areas)
        match = typed.best_match()
        if match.kind != "address" and (words := typed.regrouped()):
            second = Address(words, index, areas).best_match()
            return second if second.kind == "address" else match
        return match

    @cached_property
    def _opened(self) -> "tuple[Index, Areas]":
        from .areas import Areas
        from .building import build_index
        from .index import Index

        try:
            content = checksum(self._roads)
        except OSError as error:
            raise InputError(f"{self._roads}: {error.strerror}.\nCheck --roads.") from error
        folder = self._cache_dir or self._resources.enter_context(tempfile.TemporaryDirectory())
        path = Path(folder, "addresses", f"{content}-{schema.FORMAT}.sqlite")
        if not _is_index(path):
            with progress("Indexing the map's addresses"), whole_file(path) as scratch:
                build_index(self._roads, scratch)
        database = sqlite3.connect(path, check_same_thread=False)
        self._resources.callback(database.close)
        return Index(database), Areas(database)


def _is_index(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with closing(sqlite3.connect(path)) as database:
            database.execute("SELECT max(rowid) FROM points")
            return bool(database.execute("PRAGMA user_version").fetchone() == (schema.FORMAT,))
    except sqlite3.DatabaseError:
        return False
