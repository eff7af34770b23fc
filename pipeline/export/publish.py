"""Put a run's outputs in their folder all together, or leave the folder as it was.

The files are written in a scratch folder. Then their names are noted there, the earlier files are
set aside, and the new ones are moved in. If a run is killed among these moves, the note tells the
next run that the new set is whole, and that run completes it.
"""

import json
import shutil
import tempfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from ...config.errors import InputError
from ...config.files import unwritable
from ...config.messages import log
from ...config.scratch import SET_ASIDE, abandoned, scratch_folder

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
#: A run that measures its own distances replaces them all, so that old minutes never meet new km.
MATRIX_FILES = ("matrix.csv", "matrix-minutes.csv", "matrix.npz")
_NEW = "new"
_NOTE = "names.json"


def check_writable(folder: Path, outputs: Collection[str], inputs: Collection[Path]) -> None:
    """Refuse, before the work is done, a folder that cannot be written or would lose an input.

    Results that a killed run left half moved are completed, so even a run that fails mends them.
    """
    for path in inputs:
        if any(path.resolve() == (folder / name).resolve() for name in outputs):
            raise InputError(
                f"{path}: the output would replace this input. Choose another -o.", file=path
            )
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    try:
        tempfile.TemporaryFile(dir=nearest).close()
        _recover(folder)
    except OSError as error:
        raise unwritable(folder, error) from error


@contextmanager
def whole_folder(folder: Path, superseded: Collection[str] = SUPERSEDED) -> Iterator[Path]:
    """Yield a scratch folder, and move its files into `folder` if the block succeeds.

    The `superseded` files then go, whether or not the block wrote one of the same name.
    """
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _recover(folder)
        with scratch_folder(folder) as scratch:
            (scratch / _NEW).mkdir()
            yield scratch / _NEW
            _swap(folder, scratch, superseded)
    except OSError as error:
        raise unwritable(folder, error) from error


def _swap(folder: Path, scratch: Path, superseded: Collection[str]) -> None:
    new, old = scratch / _NEW, scratch / SET_ASIDE
    names = sorted(path.name for path in new.iterdir())
    old.mkdir()
    (scratch / _NOTE).write_text(json.dumps(names), encoding="ascii")
    try:
        for name in sorted({*names, *superseded}):
            if (folder / name).is_file():
                (folder / name).replace(old / name)
        for name in names:
            (new / name).replace(folder / name)
    except BaseException:
        # Windows refuses to move a file that Excel or QGIS holds open.
        for name in names:
            if not (new / name).exists():
                (folder / name).replace(new / name)
        for path in old.iterdir():
            path.replace(folder / path.name)
        _settle(scratch)
        raise
    _settle(scratch)


def _settle(scratch: Path) -> None:
    """Mark that the folder holds one whole set, so that nothing in the scratch is needed."""
    (scratch / _NOTE).unlink(missing_ok=True)
    shutil.rmtree(scratch / SET_ASIDE, ignore_errors=True)


def _recover(folder: Path) -> None:
    """Complete the moves of any killed run, and clear its scratch. A kill here is mended alike."""
    for scratch in abandoned(folder):
        names = _noted_names(scratch)
        # Version 0.1 wrote no note, but it too set nothing aside before the new set was whole.
        if names or any((scratch / SET_ASIDE).glob("*")):
            # Only a study supersedes a study. A map of the sites leaves one alone.
            for kind in (SUPERSEDED, MATRIX_FILES):
                for name in {*kind} - {*names} if {*kind} & {*names} else ():
                    (folder / name).unlink(missing_ok=True)
            for path in sorted((scratch / _NEW).glob("*")):
                path.replace(folder / path.name)
            _settle(scratch)
            log.info(f"{folder}: completed the results of an earlier run that was cut off.")
        shutil.rmtree(scratch, ignore_errors=True)


def _noted_names(scratch: Path) -> list[str]:
    try:
        return list(json.loads((scratch / _NOTE).read_bytes()))
    except (OSError, ValueError):  # the run was killed before or while it wrote the note
        return []
