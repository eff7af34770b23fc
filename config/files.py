"""Files that appear whole or not at all, and checksums of their content."""

import hashlib
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from .errors import InputError


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same name, and move it to `path` if the block succeeds."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".depotwise-", dir=path.parent) as folder:
            scratch = Path(folder, path.name)
            yield scratch
            scratch.replace(path)
    except OSError as error:
        raise unwritable(path, error) from error


def unwritable(path: Path, error: OSError) -> InputError:
    """Explain why nothing could be written at `path`."""
    return InputError(
        f"{path}: cannot write here ({error.strerror or error}).\n"
        "Close any program that holds it open, free some space, or choose another place."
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
