"""Scratch folders that a later run can tell from those of a run that was killed.

Beside each folder lies a file that its maker keeps locked. The system frees the lock when the
process ends, however it ends, so a folder whose lock can be taken is abandoned.
"""

import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

_PREFIX = ".depotwise-"
#: On Windows a file keeps the rights of a private folder when it leaves, and colleagues could not
#: read the results.
_MODE = 0o777 if sys.platform == "win32" else 0o700
#: A scratch folder that has this inside may hold the only copy of some results, and stays.
SET_ASIDE = "old"


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Yield a new folder in `parent`, after clearing away those that killed runs left there."""
    for folder in abandoned(parent):
        _clear(folder)
    folder = parent / f"{_PREFIX}{secrets.token_hex(6)}"
    with ExitStack() as stack:
        with suppress(OSError):  # some network drives have no locks
            stack.enter_context(_claimed(folder))
        folder.mkdir(mode=_MODE)
        stack.callback(_clear, folder)
        yield folder


def abandoned(parent: Path) -> Iterator[Path]:
    """Yield each scratch folder in `parent` that no run is using. It is ours until the next one."""
    for name in sorted({path.name.removesuffix(".lock") for path in parent.glob(f"{_PREFIX}*")}):
        with ExitStack() as stack:
            try:
                stack.enter_context(_claimed(parent / name))
            except OSError:
                continue
            if (parent / name).is_dir():
                yield parent / name


def _clear(folder: Path) -> None:
    with suppress(OSError):
        if not (folder / SET_ASIDE).exists():
            shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _claimed(folder: Path) -> Iterator[None]:
    """Hold the folder's lock, or raise OSError."""
    from filelock import FileLock

    path = folder.with_name(f"{folder.name}.lock")
    lock = FileLock(path, timeout=0)
    try:
        lock.acquire()
    except NotImplementedError as error:
        raise OSError("the file system has no locks") from error
    try:
        yield
    finally:
        lock.release()
        with suppress(OSError):
            path.unlink()
