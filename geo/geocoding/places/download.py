"""Download countries' postal files from GeoNames, once and with consent."""

import hashlib
from collections.abc import Callable, Sequence
from http import HTTPStatus
from pathlib import Path

from ....config.errors import InputError
from ....config.files import whole_file
from ....config.messages import log
from ..._http import ServiceError, body, host, request
from ...maps.countries import country_name
from .postal_files import read_postcodes

_LARGEST_BYTES = 100_000_000


def cached_postcodes(country: str, *, url: str, cache_dir: Path) -> Path:
    """Return where a country's file from the folder at `url` is kept, if it has been fetched."""
    server = hashlib.sha256(url.rstrip("/").encode()).hexdigest()[:8]
    return cache_dir / "postcodes" / f"{country}-{server}.zip"


def fetch_postcodes(
    countries: Sequence[str], *, url: str, cache_dir: Path, confirm: Callable[[str], bool] | None
) -> list[Path]:
    """Return the files of some countries, given as ISO codes. No request precedes consent.

    A country for which the server has no file is passed over, unless that leaves none.
    """
    paths = {code: cached_postcodes(code, url=url, cache_dir=cache_dir) for code in countries}
    urls = {code: f"{url.rstrip('/')}/{code}.zip" for code in paths if not paths[code].is_file()}
    what = f"the postcodes of {' and '.join(map(country_name, urls))} from {host(url)}"
    if urls and not (confirm and confirm(f"Download {what}?")):
        raise InputError(
            f"The addresses need {what}.\nAllow the download with --yes. "
            f"{_by_hand(*urls.values())}",
            key="yes",
        )
    for code, file_url in urls.items():
        log.info(f"Downloading the postcodes of {country_name(code)} from {host(url)}.")
        try:
            _download(file_url, paths[code])
        except ServiceError as error:
            if error.status != HTTPStatus.NOT_FOUND:
                raise InputError(f"{error}\n{_by_hand(file_url)}", key="postcodes") from error
            del paths[code]
            lacking = f"{host(url)} has no postcodes of {country_name(code)}."
            if not paths:
                remedy = "Give a table of postcode, lat and lon with --postcodes."
                raise InputError(f"{lacking}\n{remedy}", key="postcodes") from error
            log.warning(lacking)
    return list(paths.values())


def _download(url: str, path: Path) -> None:
    """Keep a file only if it can be read whole: no checksum is published with it."""
    data = body(request(url), _LARGEST_BYTES)
    with whole_file(path) as scratch:
        scratch.write_bytes(data)
        try:
            read_postcodes(scratch)
        except InputError as error:
            raise ServiceError(f"{host(url)} did not send a postal file.") from error


def _by_hand(*urls: str) -> str:
    return f"You can also download {' and '.join(urls)} by hand, and name it with --postcodes."
