"""Look inside a zip file before a library unpacks it into memory."""

import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.parsers import expat

from ...config.errors import InputError
from ...config.messages import listed
from . import limits


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """Open a zip file that is within the limits. `zipfile` reads no more than a stated size."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.require_within(len(members), limits.ARCHIVE_MEMBERS, "parts", path.name)
            unpacked = sum(member.file_size for member in members)
            limits.require_within(unpacked, limits.UNPACKED_BYTES, "bytes unpacked", path.name)
            yield archive
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        expat.ExpatError,
        EOFError,
        LookupError,
        OSError,
        RuntimeError,
        ValueError,
    ) as error:
        raise damaged(path, error) from error


def damaged(path: Path, error: BaseException) -> InputError:
    """Explain that a library could not read a file."""
    return InputError(
        f"{path.name}: is damaged, or protected by a password ({error}).\n"
        "Open it in the program that made it and save it again, as XLSX or CSV.",
        file=path.name,
    )


def choose_named(names: list[str], wanted: str, path: Path, noun: str) -> str:
    """Find a sheet, layer or other part of a file by its name in any case, or its number from 1."""
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    known = numbered | {name.strip().casefold(): name for name in names}
    if (name := known.get(wanted.strip().casefold())) is None:
        raise InputError(
            f'{path.name}: has no {noun} "{wanted}".\nChoose one with --sheet: {listed(names)}.',
            file=path.name,
            key="sheet",
        )
    return name
