"""A scenario's roads and their cache. The command line has them read while it loads libraries."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

from ...config.cache import cache_folder
from ...config.files import checksum
from ...config.messages import progress
from ...config.profile import read_profile
from ...config.scenario import Scenario
from ...geo.network import Network
from ...geo.network.loading import read_roads
from ...geo.network.network import Reader
from ...geo.network.sources.formats import unreadable
from .array_cache import ArrayCache

#: Smaller maps are read whole: that is quick, and their cache then serves any other sites too.
LARGE_MAP_BYTES = 20_000_000
#: Smaller maps are read sooner than another process starts.
_READ_AHEAD_BYTES = 2_000_000
#: Formats whose layer lies in several files of one name.
_WITH_SIDE_FILES = (".shp", ".tab", ".mif", ".gml", ".csv")
_CHILD = (
    "import gc, os, pickle, sys; gc.disable(); sys.path[:] = pickle.load(sys.stdin.buffer);"
    "work, scenario = pickle.load(sys.stdin.buffer); work(scenario); os._exit(0)"
)

_reader: ContextVar["subprocess.Popen[bytes] | None"] = ContextVar("reader", default=None)


def road_source(scenario: Scenario, paths: Sequence[Path]) -> tuple[Reader, ArrayCache]:
    """Return what reads the maps for the scenario's vehicle, and the cache of all made of them."""
    if (reader := _reader.get()) and reader.poll() is None:
        with progress("Reading the roads"):
            import_module("scipy.sparse.csgraph")  # Roads that were not in the cache need it next.
            reader.wait()
    profile = read_profile(scenario.profile, scenario.avoid)
    options = profile, scenario.roads_layer, scenario.oneway_column, scenario.speed_column
    contents = [_content(path) for path in paths]
    cache = ArrayCache(cache_folder(scenario) / "roads", version("depotwise"), contents, options)
    return partial(read_roads, list(paths), *options), cache


@contextmanager
def reading_ahead(scenario: Scenario) -> Iterator[None]:
    """Have another process put the scenario's PBF maps into the cache, if they are read whole.

    If it fails, they are simply read when they are needed, and any fault is reported then.
    """
    reader, paths = None, scenario.road_files
    with suppress(OSError):
        size = sum(path.stat().st_size for path in paths)
        is_python = Path(sys.executable or "").name.lower().startswith("python")
        is_worth_it = _READ_AHEAD_BYTES <= size <= LARGE_MAP_BYTES and (os.cpu_count() or 1) > 1
        if is_python and is_worth_it and all(path.suffix.lower() == ".pbf" for path in paths):
            reader = subprocess.Popen(
                [sys.executable, "-P", "-c", _CHILD],
                stdin=subprocess.PIPE,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            assert reader.stdin is not None
            with reader.stdin as pipe:
                pipe.write(pickle.dumps(sys.path) + pickle.dumps((_fill_cache, scenario)))
    token = _reader.set(reader)
    try:
        yield
    finally:
        _reader.reset(token)
        if reader:
            reader.kill()
            reader.wait()


def _fill_cache(scenario: Scenario) -> None:
    read, cache = road_source(scenario, scenario.road_files)
    Network.of_area(read, None, cache)


def _content(path: Path) -> list[str]:
    """Return a checksum for each file that the roads are read from."""
    try:
        if path.is_dir():
            files = sorted(path.iterdir())
        elif path.suffix.lower() in _WITH_SIDE_FILES:
            files = sorted(file for file in path.parent.iterdir() if file.stem == path.stem)
        else:
            files = [path.with_name(f"{path.name}-wal")]  # QGIS keeps fresh edits here.
        others = [file for file in files if file.is_file() and file != path]
        return [checksum(file) for file in (others if path.is_dir() else [path, *others])]
    except OSError as error:
        raise unreadable(path, error) from None
