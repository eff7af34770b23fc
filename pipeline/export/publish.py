"""Put a run's outputs in their folder all together, or leave the folder as it was."""

import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...config.errors import InputError
from ...config.files import unwritable

#: An earlier run's copy of these must go even where this run has none, or it would pass for new.
#: SQLite would apply an old -wal file to the new GeoPackage. matrix.csv stays: it may be an input.
SUPERSEDED = (
    "plan.json",
    "plan.gpkg",
    "plan.gpkg-wal",
    "plan.gpkg-shm",
    "plan.qgz",
    "plan.xlsx",
    "report.html",
)


def check_writable(folder: Path, outputs: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse, before the work is done, a folder that cannot be written or would lose an input."""
    for path in inputs:
        if any(path.resolve() == (folder / name).resolve() for name in outputs):
            raise InputError(f"{path}: the output would replace this input. Choose another -o.")
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        raise unwritable(folder, error) from error


@contextmanager
def whole_folder(folder: Path) -> Iterator[Path]:
    """Yield a scratch folder, and move its files into `folder` if the block succeeds."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".depotwise-", dir=folder) as scratch:
            new, old = Path(scratch, "new"), Path(scratch, "old")
            new.mkdir()
            old.mkdir()
            yield new
            _swap(folder, new, old)
    except OSError as error:
        raise unwritable(folder, error) from error


def _swap(folder: Path, new: Path, old: Path) -> None:
    names = sorted(path.name for path in new.iterdir())
    try:
        for name in sorted({*names, *SUPERSEDED}):
            if (folder / name).is_file():
                (folder / name).replace(old / name)
        for name in names:
            (new / name).replace(folder / name)
    except BaseException:
        # Windows refuses to move a file that Excel or QGIS holds open.
        for name in names:
            if not (new / name).exists():
                (folder / name).unlink()
        for path in old.iterdir():
            path.replace(folder / path.name)
        raise
