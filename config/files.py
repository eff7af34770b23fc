"""Files that appear whole or not at all, their checksums, and paths that libosmium can open."""

import ctypes
import hashlib
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain
from pathlib import Path

from .errors import InputError
from .scratch import scratch_folder

#: libosmium opens files by their 8-bit names, which on Windows are safe only within ASCII.
_ASCII_ONLY = sys.platform == "win32"
_LONGEST_WINDOWS_PATH = 32_767
#: A disk with less room than this is taken to be the reason why a write failed.
_FULL_BYTES = 1 << 20
_FULL_WORDS = ("no space left", "not enough space", "disk is full", "quota exceeded")


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same name, and move it to `path` if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with scratch_folder(path.parent) as folder:
            scratch = folder / path.name
            yield scratch
            scratch.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error


def unwritable(path: Path, error: OSError) -> InputError:
    """Explain why nothing could be written at `path`."""
    return InputError(
        f"{path}: cannot write here ({error.strerror or error}).\n"
        "Close any program that holds it open, free some space, or choose another place.",
        file=path,
    )


def file_and_sheet(path: Path) -> tuple[Path, str | None]:
    """Split `book.xlsx#Plants`, unless a file really has that name."""
    if "#" not in path.name or path.exists():
        return path, None
    name, _, sheet = path.name.rpartition("#")
    return path.parent / name, sheet


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@contextmanager
def osmium_source(path: Path) -> Iterator[Path]:
    """Yield an absolute path at which libosmium can read the file `path` inside the block.

    That is the path itself, else its Windows short name, else a link or a copy in a scratch
    folder. The name may lose its ending, so tell osmium the format.
    """
    # osmium would hand a relative name such as "http:x" to a downloader.
    path = path.absolute()
    if plain := next(filter(_osmium_opens, _spellings(path)), None):
        yield plain
        return
    with osmium_scratch() as folder:
        alias = folder / "map"
        try:
            alias.hardlink_to(path)
        except OSError:  # another drive, or a file system without links
            try:
                shutil.copyfile(path, alias)
            except OSError as error:
                raise_if_full(folder, error)
                raise
        yield alias


@contextmanager
def osmium_scratch(near: Path | None = None) -> Iterator[Path]:
    """Yield an empty folder in which libosmium can write, read and keep an index.

    It lies in the folder `near` if it can, else in the temporary folder, else in one that all users
    share. Its path has no comma, at which osmium splits the description of an index. Name the files
    in it in ASCII, and take results out with `shutil.move`, as it may be on another drive.
    """
    places = [*([near.absolute()] if near else []), *_temporary_folders()]
    for place in chain.from_iterable(map(_spellings, places)):
        if not _osmium_opens(place) or "," in str(place) or not place.is_dir():
            continue
        with ExitStack() as stack:
            try:
                folder = stack.enter_context(scratch_folder(place))
            except OSError:
                continue
            yield folder
        return
    raise InputError(
        "No temporary folder can be written to.\n"
        "Set TMPDIR to a folder with free space, and only plain letters in its path."
    )


def raise_if_full(folder: Path, error: BaseException) -> None:
    """Raise an InputError if a write in the scratch `folder` failed for want of room.

    Call it before blaming the input, and before the folder is emptied.
    """
    said_so = any(words in str(error).lower() for words in _FULL_WORDS)
    if said_so or shutil.disk_usage(folder).free < _FULL_BYTES:
        raise InputError(
            f"{folder.parent}: the disk is full, so depotwise cannot keep its working files.\n"
            "Free some space, or choose another disk: TMPDIR sets the temporary folder, and "
            "--cache-dir the cache.",
            file=folder.parent,
        ) from error


def _osmium_opens(path: Path) -> bool:
    return not _ASCII_ONLY or str(path).isascii()


def _spellings(path: Path) -> Iterator[Path]:
    """Yield the path, and then its short (8.3) form where the drive keeps such names."""
    yield path
    if sys.platform == "win32":
        short = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
        if ctypes.windll.kernel32.GetShortPathNameW(str(path), short, len(short)):
            yield Path(short.value)


def _temporary_folders() -> Iterator[Path]:
    """Yield the user's own, and then those whose paths hold no user's name."""
    with suppress(FileNotFoundError):  # Python found none that it could write to
        yield Path(tempfile.gettempdir())
    if sys.platform == "win32":
        for variable, inside in (("PUBLIC", ""), ("PROGRAMDATA", ""), ("SYSTEMROOT", "Temp")):
            if variable in os.environ:
                yield Path(os.environ[variable], inside)
    else:
        yield from (Path("/var/tmp"), Path("/tmp"))
