"""Fetch a large file so that it appears whole and checked, or not at all."""

import hashlib
import re
import shutil
from pathlib import Path

from ...config.errors import InputError
from ...config.files import unwritable
from ...config.messages import progress
from .._http import ATTEMPTS, ServiceError, body, chunks, host, request

_LARGEST_BYTES = 100_000_000_000
_AS_STORED = {"Accept-Encoding": "identity"}


def published_size(url: str) -> int | None:
    """Ask for a file's size without fetching it."""
    with request(
        url, method="HEAD", headers=_AS_STORED, accept=(200, 405, 501), patience_s=10
    ) as response:
        length = response.headers.get("Content-Length", "")
        return int(length) if response.ok and length.isdecimal() else None


def download(url: str, path: Path, size: int | None) -> None:
    """Continue any earlier part of the same file, and move it to `path` once its MD5 agrees."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for attempt in range(1, ATTEMPTS + 1):
            # Asked each time: the file is published anew every day, perhaps while we fetch it.
            expected = _published_md5(url)
            part = path.with_name(f"{path.name}.{expected}.part")
            for stale in set(path.parent.glob(f"{path.name}.*.part")) - {part}:
                stale.unlink()
            try:
                _fetch_rest(url, part, size)
                _verify(url, part, expected)
            except _Incomplete:
                if attempt == ATTEMPTS:
                    raise
            else:
                part.replace(path)
                return
    except OSError as error:
        raise unwritable(path, error) from error


class _Incomplete(ServiceError):
    """A transfer went wrong in a way that another attempt may cure."""


def _published_md5(url: str) -> str:
    found = re.match(rb"\s*([0-9a-fA-F]{32})\b", body(request(url + ".md5"), 10_000))
    if not found:
        raise ServiceError(f"{host(url)} did not send the map's checksum.")
    return found[1].decode().lower()


def _fetch_rest(url: str, part: Path, size: int | None) -> None:
    have = part.stat().st_size if part.exists() else 0
    if size and size - have > shutil.disk_usage(part.parent).free:
        raise InputError(
            f"{part.parent}: has no room for the map's {size / 1e6:,.0f} MB.\n"
            "Free some space, or choose another place with --cache-dir."
        )
    headers = _AS_STORED | ({"Range": f"bytes={have}-"} if have else {})
    with request(url, headers=headers, accept=(200, 206, 416)) as response:
        if response.status_code == 416:  # nothing is left to fetch
            part.touch()
            return
        have = have if response.status_code == 206 else 0
        with (
            part.open("ab" if have else "wb") as file,
            progress("Downloading the map", size) as advance,
        ):
            advance(have)
            try:
                for chunk in chunks(response):
                    advance(file.write(chunk))
                    if file.tell() > (2 * size if size else _LARGEST_BYTES):
                        break
            except ServiceError as error:
                raise _Incomplete(f"{error} The next run continues from there.") from error


def _verify(url: str, part: Path, expected: str) -> None:
    with part.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.md5(usedforsecurity=False))
    if digest.hexdigest() != expected:
        part.unlink()
        raise _Incomplete(f"The map from {host(url)} does not match its checksum.")
