"""Messages name a file briefly. Programs get its path as the user gave it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...config.errors import InputError
from ...config.files import file_and_sheet


@contextmanager
def naming(paths: Iterable[Path]) -> Iterator[dict[str, str]]:
    """Put the whole path into the `file` of an error that is raised inside the block.

    Yields each path by its file's name. A name that two folders share stays as it is.
    """
    files = {file_and_sheet(path)[0] for path in paths}
    names = [file.name for file in files]
    known = {file.name: str(file) for file in sorted(files) if names.count(file.name) == 1}
    try:
        yield known
    except InputError as error:
        error.file = known.get(error.file or "", error.file)
        raise
