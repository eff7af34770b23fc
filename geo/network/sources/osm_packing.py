"""Give the PBF reader a file that it can read: the map itself, or else osmium's copy of it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TypeVar

from ....config.errors import InputError
from ....config.files import osmium_scratch, osmium_source, raise_if_full
from ....config.messages import listed
from .formats import damaged
from .osm_copy import Copy, run_copies
from .pbf import HistoryError
from .pbf_file import FAULTS, required_features

Result = TypeVar("Result")

_FEATURES = {"OsmSchema-V0.6", "DenseNodes", "LocationsOnWays"}
#: The copy keeps the versions and the marks of deletion, by which a history is told.
_COPY_FORMAT = "pbf,locations_on_ways=true,history=true,add_metadata=version"


class _UndecodedError(InputError):
    """A map is damaged, or is packed in a way that only osmium reads."""


def read_packed(
    formats: Mapping[Path, str], read: Callable[[Mapping[Path, Path]], Result]
) -> Result:
    """Call `read` with a PBF file for each map. It must read each one under `blaming`.

    XML is copied first, as it is slow to parse. A PBF file is copied only if reading it fails,
    and then osmium either refuses it or packs it in the usual way.
    """
    with ExitStack() as stack:
        packed = {
            path: _checked(path) if kind == "pbf" else stack.enter_context(_copied(path, kind))
            for path, kind in formats.items()
        }
        while True:
            try:
                return read(packed)
            except _UndecodedError as error:
                path = next(one for one in packed if str(one) == str(error.file))
                if packed[path] != path:
                    raise
            packed[path] = stack.enter_context(_copied(path, "pbf"))


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn the faults of decoding into errors that name the map."""
    try:
        yield
    except HistoryError:
        raise _history(path) from None
    except FAULTS as error:
        reason = error if type(error) is ValueError else "a block cannot be decoded"
        raise _UndecodedError(str(damaged(path, reason)), file=path) from error


def _checked(path: Path) -> Path:
    with blaming(path):
        unknown = required_features(path) - _FEATURES
    if "HistoricalInformation" in unknown:
        raise _history(path)
    if unknown:
        raise InputError(
            f"{path.name}: needs a reader for {listed([repr(one[:40]) for one in sorted(unknown)])}"
            ", which depotwise lacks.\nDownload or export it again, as an ordinary .osm.pbf.",
            file=path,
        )
    return path


@contextmanager
def _copied(path: Path, file_format: str) -> Iterator[Path]:
    with osmium_scratch() as folder, osmium_source(path) as source:
        try:
            run_copies(Copy(source, file_format, folder / "map", _COPY_FORMAT))
        except ValueError as error:
            raise_if_full(folder, error)
            raise damaged(path, error) from error
        yield folder / "map"


def _history(path: Path) -> InputError:
    return InputError(
        f"{path.name}: is a history file, with deleted roads or earlier versions of them.\n"
        "Give a current map, or make one with "
        f"`osmium time-filter {path.name} -o current.osm.pbf`.",
        file=path,
        key="roads",
    )
