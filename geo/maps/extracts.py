"""Get the published extracts of least total size that cover the sites."""

import datetime
import hashlib
import re
from collections.abc import Callable, Sequence
from http import HTTPStatus
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import listed, log
from .._http import ServiceError, host
from .catalogue import Extract, load_catalogue
from .choosing import Cover, covering
from .countries import countries_named, country_name
from .download import check_room, download, published_size, written_size

#: Is shown a question, and says whether the user agrees.
Confirm = Callable[[str], bool]

_PUBLISHER = "https://download.geofabrik.de"
#: A guess for a file whose size nobody tells. Densely mapped countries have 20 times as much.
_BYTES_PER_KM2 = 1000
#: A map that is in the cache needs no download, but of two the smaller is quicker to read.
_CACHED_SHARE = 0.001


def fetch_extracts(
    sites: pd.DataFrame, *, index_url: str, cache_dir: Path, confirm: Confirm | None
) -> tuple[Path, ...]:
    """Return maps that are in the cache already, or download some if `confirm` agrees."""
    extracts, failure = load_catalogue(index_url, cache_dir)
    if not extracts:
        codes = countries_named(sites["address"])
        region = " and ".join(map(country_name, codes)) or "the sites' region"
        raise InputError(f"{failure}\n{_by_hand([f'the map of {region} from {_PUBLISHER}'])}")
    try:
        cover = covering(extracts, sites)
    except InputError as error:
        raise InputError(f"{failure}\n{error}" if failure else str(error), key=error.key) from None
    paths = {extract.url: _cached(extract, cache_dir) for extract in cover.extracts}
    at_hand = {url: path.stat().st_size for url, path in paths.items() if path.is_file()}
    sizes = _Sizes(failure)
    chosen = cover.cheapest(np.array([at_hand.get(url, np.inf) for url in paths]))
    chosen = chosen or _least_to_download(cover, at_hand, sizes)
    for extract in chosen:
        if extract.url in at_hand:
            path = paths[extract.url]
            day = datetime.date.fromtimestamp(path.stat().st_mtime)
            log.info(f"Using the map of {extract.name} from {day}. To renew it, delete {path}.")
    if missing := [extract for extract in chosen if extract.url not in at_hand]:
        try:
            _download(missing, sizes, cache_dir, confirm)
        except ServiceError as error:
            raise ServiceError(f"{error}\n{_by_hand([each.url for each in chosen])}") from error
    cover.warn_of_gaps(chosen)
    return tuple(paths[extract.url] for extract in chosen)


class _Sizes:
    """Asks the server for each size at most once, and not at all once it cannot be reached."""

    def __init__(self, failure: ServiceError | None) -> None:
        self._failure = failure
        self.answers: dict[str, int | ServiceError | None] = {}

    def ask(self, url: str) -> None:
        try:
            self.answers[url] = self._failure or published_size(url)
        except ServiceError as error:
            self.answers[url] = error
            if error.status != HTTPStatus.NOT_FOUND:
                self._failure = error

    def of(self, url: str) -> int | None:
        """Return the answer about a file, or raise the failure that came in its place."""
        if isinstance(answer := self.answers[url], ServiceError):
            raise answer
        return answer


def _least_to_download(cover: Cover, at_hand: dict[str, int], sizes: _Sizes) -> list[Extract]:
    """Find the best set while asking for few sizes, since the index gives none.

    An extract counts as large as the largest known part of it until it is chosen, and then at its
    true size. A choice in which every size is true is therefore the best.
    """
    needless = cover.needless()

    def cost(extract: Extract, is_needless: bool) -> float:
        if extract.url in at_hand:
            return _CACHED_SHARE * at_hand[extract.url]
        if is_needless:
            return np.inf
        if extract.url not in sizes.answers:
            return max((size(part) for part in asked if extract.includes(part)), default=0)
        return size(extract)

    def size(extract: Extract) -> float:
        answer = sizes.answers[extract.url]
        return answer if isinstance(answer, int) else _BYTES_PER_KM2 * extract.area_km2

    while True:
        asked = [each for each in cover.extracts if isinstance(sizes.answers.get(each.url), int)]
        chosen = cover.cheapest(np.array(list(map(cost, cover.extracts, needless))))
        unknown = [each.url for each in chosen if each.url not in {*at_hand, *sizes.answers}]
        if not unknown:
            return chosen
        for url in unknown:
            sizes.ask(url)


def _download(
    extracts: Sequence[Extract], sizes: _Sizes, cache_dir: Path, confirm: Confirm | None
) -> None:
    wanted = {_cached(extract, cache_dir): sizes.of(extract.url) for extract in extracts}
    each = [
        f"{extract.name} ({'size unknown' if size is None else written_size(size)})"
        for extract, size in zip(extracts, wanted.values(), strict=True)
    ]
    server = host(extracts[0].url)
    what = f"the map of {each[0]} from {server}"
    if len(each) > 1:
        total = sum(size or 0 for size in wanted.values())
        in_all = "" if None in wanted.values() else f", {written_size(total)} in all,"
        what = f"the maps of {', '.join(each[:-1])} and {each[-1]}{in_all} from {server}"
    check_room(wanted, what)
    if not (confirm and confirm(f"Download {what}?")):
        raise InputError(
            f"The sites need {what}.\nAllow the download with --yes. "
            f"{_by_hand([extract.url for extract in extracts])}",
            key="yes",
        )
    log.info(f"Downloading {what}.")
    for extract, (path, size) in zip(extracts, wanted.items(), strict=True):
        download(extract.url, path, size, f"Downloading the map of {extract.name}")


def _cached(extract: Extract, cache_dir: Path) -> Path:
    """The server's name for the file is only a label: two regions may share one."""
    ending = f"-{hashlib.sha256(extract.url.encode()).hexdigest()[:8]}.osm.pbf"
    label = re.sub(r"[^a-z0-9]+", "-", extract.name.lower()).strip("-")[:40]
    folder = cache_dir / "maps"
    return min(folder.glob(f"*{ending}"), default=folder / f"{label}{ending}")


def _by_hand(urls: Sequence[str]) -> str:
    files = "the file" if len(urls) == 1 else "each file"
    return (
        f"You can also download {listed(urls, len(urls))} by hand, and name {files} with --roads."
    )
