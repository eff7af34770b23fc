"""Fetch a large file so that it appears whole and checked, or not at all."""

import hashlib
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from ...config.errors import InputError
from ...config.files import unwritable
from ...config.messages import log, progress
from .._http import ATTEMPTS, ServiceError, body, chunks, host, request

_LARGEST_BYTES = 100_000_000_000
#: A download never takes the last of a disk.
_SPARE_BYTES = 50_000_000
_AS_STORED = {"Accept-Encoding": "identity"}


def published_size(url: str) -> int | None:
    """Ask for a file's size without fetching it."""
    with request(
        url, method="HEAD", headers=_AS_STORED, accept=(200, 405, 501), patience_s=10
    ) as response:
        length = response.headers.get("Content-Length", "")
        return int(length) if response.ok and length.isdecimal() else None


def written_size(size: int) -> str:
    """Write a number of bytes for a message."""
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:,.0f} MB" if size >= 1e7 else f"{max(size / 1e6, 0.1):.1f} MB"


def check_room(sizes: Mapping[Path, int | None], what: str) -> None:
    """Refuse files of one folder that the disk cannot hold. Parts that are there already count."""
    folder = next(iter(sizes)).absolute().parent
    needed = _SPARE_BYTES + sum(
        max((size or 0) - sum(part.stat().st_size for part in _earlier_parts(path)), 0)
        for path, size in sizes.items()
    )
    nearest = next(path for path in (folder, *folder.parents) if path.exists())
    if needed > (free := shutil.disk_usage(nearest).free):
        raise InputError(
            f"{folder}: the disk has no room for {what}. That needs {written_size(needed)} of free "
            f"space, and there is {written_size(free)}.\n"
            "Free some space, or choose another place with --cache-dir.",
            file=folder,
            key="cache_dir",
        )


def download(url: str, path: Path, size: int | None, title: str) -> None:
    """Continue any earlier part of the same file, and move it to `path` once its MD5 agrees."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with _alone(path):
            for attempt in range(1, ATTEMPTS + 1):
                try:
                    if not path.is_file():  # another run may have fetched it while this one waited
                        _attempt(url, path, size, title)
                    return
                except _Incomplete:
                    if attempt == ATTEMPTS:
                        raise
    except OSError as error:
        raise unwritable(path, error) from error


@contextmanager
def _alone(path: Path) -> Iterator[None]:
    """Wait until no other run is downloading to `path`."""
    lock = FileLock(path.with_name(f".{path.name.partition('.')[0]}.lock"))
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.info(f"Another run is downloading {path.name}; waiting for it.")
        lock.acquire()
    except NotImplementedError:  # some network drives have no locks
        pass
    try:
        yield
    finally:
        lock.release()


def _attempt(url: str, path: Path, size: int | None, title: str) -> None:
    """Fetch what is missing. A file that fails its checksum is kept, and not fetched again.

    Parts are named for the checksum that was published when they began, because the file is
    published anew every day, perhaps while we fetch it.
    """
    expected = _published_md5(url)
    part = path.with_name(f"{path.name}.{expected}.part")
    doubted = path.with_name(f"{path.name}.{expected}.unchecked.osm.pbf")
    for stale in set(_earlier_parts(path)) - {part, doubted}:
        if stale.suffix != ".part" and _md5(stale) == expected:  # the checksum was put right
            stale.replace(path)
            return
        stale.unlink()
    if not doubted.exists():
        in_one_piece = _fetch_rest(url, part, size, title)
        digest = _md5(part)
        if digest == expected or digest == (latest := _published_md5(url)):
            part.replace(path)
            return
        if latest != expected or not in_one_piece:
            part.unlink()
            raise _Incomplete(f"The map from {host(url)} does not match its checksum.")
        part.replace(doubted)
    raise InputError(
        f"The map from {host(url)} arrived whole, but does not match the checksum that is "
        f"published with it, so one of the two is wrong. It is kept as {doubted}.\n"
        "Try again tomorrow, or name that file with --roads to use it as it is. Delete it to "
        "download it again at once.",
        file=doubted,
    )


def _earlier_parts(path: Path) -> list[Path]:
    return list(path.parent.glob(f"{path.name}.*"))


class _Incomplete(ServiceError):
    """A transfer went wrong in a way that another attempt may cure."""


def _published_md5(url: str) -> str:
    found = re.match(rb"\s*([0-9a-fA-F]{32})\b", body(request(url + ".md5"), 10_000))
    if not found:
        raise ServiceError(f"{host(url)} did not send the map's checksum.")
    return found[1].decode().lower()


def _fetch_rest(url: str, part: Path, size: int | None, title: str) -> bool:
    """Complete the part, and say whether all of it came in this one transfer."""
    have = part.stat().st_size if part.exists() else 0
    headers = _AS_STORED | ({"Range": f"bytes={have}-"} if have else {})
    with request(url, headers=headers, accept=(200, 206, 416)) as response:
        if response.status_code == 416:  # nothing is left to fetch
            part.touch()
            return False
        have = have if response.status_code == 206 else 0
        with (
            part.open("ab" if have else "wb") as file,
            progress(title, size) as advance,
        ):
            advance(have)
            try:
                for chunk in chunks(response):
                    advance(file.write(chunk))
                    if file.tell() > (2 * size if size else _LARGEST_BYTES):
                        return False
            except ServiceError as error:
                raise _Incomplete(f"{error} The next run continues from there.") from error
    return not have


def _md5(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False)).hexdigest()
