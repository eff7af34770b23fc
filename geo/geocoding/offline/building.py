"""Write the address index of some OpenStreetMap files."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from ....config.errors import InputError
from ....config.files import osmium_scratch, osmium_source, raise_if_full
from ..lexicon import Lexicon
from ..match import NoAddressesError
from . import schema
from .extraction import Job, features
from .filing import Filer

_LARGEST_IN_MEMORY = 30_000_000


def build_index(maps: Sequence[Path], target: Path, lexicon: Lexicon, *, all_roads: bool) -> None:
    """Write the index to the new file `target`. Maps in other formats hold no addresses.

    With `all_roads`, roads without a name count towards the squares that the maps cover.
    """
    formats = {path: found for path in maps if (found := _osm_format(path))}
    if not formats:
        raise NoAddressesError(
            f"{maps[0].name}: is not an OpenStreetMap file, so it has no addresses to look up.\n"
            "Give each site lat and lon, place them with --postcodes, --country or --gazetteer, or "
            "first run `depotwise geocode` with an .osm.pbf file.",
            file=maps[0],
            key="roads",
        )
    try:
        with closing(sqlite3.connect(target)) as database:
            database.executescript(
                "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;" + schema.TABLES
            )
            filer = Filer(database, lexicon)
            for path, file_format in formats.items():
                _read(path, file_format, filer, target.parent, all_roads=all_roads)
            database.executescript(schema.INDEXES)
            database.executemany("INSERT INTO squares VALUES (?, ?)", sorted(filer.squares))
            database.executescript(f"PRAGMA user_version = {schema.FORMAT};")
    except sqlite3.OperationalError as error:
        raise_if_full(target.parent, error)
        raise OSError(str(error)) from error


def _read(path: Path, file_format: str, filer: Filer, near: Path, *, all_roads: bool) -> None:
    on_disk = path.stat().st_size > _LARGEST_IN_MEMORY
    with osmium_source(path) as source, osmium_scratch(near) as scratch:
        job = Job(str(source), file_format, str(scratch), on_disk, all_roads)
        try:
            with closing(features(job)) as found:
                for feature in found:
                    filer.add(feature)
        except (ValueError, EOFError) as error:
            raise_if_full(scratch, error)
            raise InputError(
                f"{path.name}: cannot be read as OpenStreetMap data ({error}).\nDownload it again.",
                file=path,
                key="roads",
            ) from error


def _osm_format(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(2000)
    if b"OSMHeader" in start[:32]:
        return "pbf"
    if ".graphml" not in path.name.lower():
        for mark, name in ((b"\x1f\x8b", "osm.gz"), (b"BZh", "osm.bz2")):
            if start.startswith(mark):
                return name
        if b"<osm" in start:
            return "osm"
    return None
