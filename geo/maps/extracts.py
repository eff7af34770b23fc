"""Get the smallest published extract that covers the sites."""

import datetime
import hashlib
import re
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from ...config.errors import InputError
from ...config.messages import log
from .._http import ServiceError, host
from .catalogue import Extract, load_catalogue
from .choosing import covering
from .download import download, published_size

#: Is shown a question, and says whether the user agrees.
Confirm = Callable[[str], bool]


def fetch_extract(
    sites: pd.DataFrame, *, index_url: str, cache_dir: Path, confirm: Confirm | None
) -> Path:
    """Return a map that is in the cache already, or download one if `confirm` agrees."""
    extracts, failure = load_catalogue(index_url, cache_dir)
    if not extracts:
        raise InputError(f"{failure}\n{_by_hand('the region from https://download.geofabrik.de')}")
    try:
        suitable = covering(extracts, sites)
    except InputError as error:
        raise InputError(f"{failure}\n{error}" if failure else str(error)) from None
    for extract in suitable:
        if (path := _cached(extract, cache_dir)).is_file():
            day = datetime.date.fromtimestamp(path.stat().st_mtime)
            log.info(f"Using the map of {extract.name} from {day}. To renew it, delete {path}.")
            return path
    try:
        if failure:
            raise failure
        return _download(suitable[0], cache_dir, confirm)
    except ServiceError as error:
        raise ServiceError(f"{error}\n{_by_hand(suitable[0].url)}") from error


def _download(extract: Extract, cache_dir: Path, confirm: Confirm | None) -> Path:
    size = published_size(extract.url)
    amount = "size unknown" if size is None else _megabytes(size)
    what = f"the map of {extract.name} ({amount}) from {host(extract.url)}"
    if not (confirm and confirm(f"Download {what}?")):
        raise InputError(
            f"The sites need {what}.\nAllow the download with --yes. {_by_hand(extract.url)}"
        )
    path = _cached(extract, cache_dir)
    log.info(f"Downloading {what}.")
    download(extract.url, path, size)
    return path


def _megabytes(size: int) -> str:
    return f"{size / 1e6:,.0f} MB" if size >= 1e7 else f"{max(size / 1e6, 0.1):.1f} MB"


def _cached(extract: Extract, cache_dir: Path) -> Path:
    """The server's name for the file is only a label: two regions may share one."""
    label = re.sub(r"[^a-z0-9]+", "-", extract.name.lower()).strip("-")[:40]
    return (
        cache_dir
        / "maps"
        / f"{label}-{hashlib.sha256(extract.url.encode()).hexdigest()[:8]}.osm.pbf"
    )


def _by_hand(what: str) -> str:
    return f"You can also download {what} by hand, and name the file with --roads."
