"""Requests to outside services: they name the program, wait when told to, and always end."""

import email.utils
import time
from collections.abc import Iterator, Mapping
from importlib import metadata
from urllib.parse import urlsplit

import requests

from ..config.errors import InputError
from ..config.messages import log

ATTEMPTS = 3
CONNECT_S = 4
LONGEST_WAIT_S = 60
FIRST_WAIT_S = 2.0
TOO_MANY_REQUESTS = 429
_SLOW = {503, 504}
_BUSY = {TOO_MANY_REQUESTS, 500, 502, *_SLOW}


class ServiceError(InputError):
    """A server gave no usable answer. The caller adds the remedy.

    Attributes:
        status: The HTTP status of the last answer, or None if the fault is of another kind.
        timed_out: This request took the server too long, and another may well succeed.
    """

    def __init__(self, message: str, *, status: int | None = None, timed_out: bool = False) -> None:
        super().__init__(message)
        self.status = status
        self.timed_out = timed_out


def user_agent() -> str:
    """Name the program, as OpenStreetMap's services require."""
    return f"depotwise/{metadata.version('depotwise')} (distribution network planning)"


def host(url: str) -> str:
    """Name a server for a message, without any password or key that its URL holds."""
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = None
    if not parts or parts.scheme not in ("http", "https") or not parts.netloc:
        raise InputError(f"{url}: is not a web address.\nWrite one that starts with https://.")
    return parts.netloc.rpartition("@")[2]


def request(
    url: str,
    *,
    method: str = "GET",
    params: Mapping[str, str] | None = None,
    form: Mapping[str, str] | None = None,
    headers: Mapping[str, str] | None = None,
    accept: tuple[int, ...] = (200,),
    patience_s: float = 30,
    cool_off_s: float = 0,
) -> requests.Response:
    """Return an accepted response, its body unread. Only a busy server is asked again.

    `cool_off_s` is the shortest pause that this server allows after its "too many requests".
    """
    server = host(url)
    attempt = 0
    while True:
        attempt += 1
        try:
            response = requests.request(
                method,
                url,
                params=params,
                data=form,
                headers={"User-Agent": user_agent(), **(headers or {})},
                timeout=(CONNECT_S, patience_s),
                stream=True,
            )
        except (requests.RequestException, ValueError) as error:
            raise unreachable(url, error) from error
        if response.status_code in accept:
            return response
        response.close()
        wait_or_give_up(server, response, attempt, cool_off_s)


def unreachable(url: str, error: Exception) -> ServiceError:
    """Explain a failed connection. The error's own text is left out: it repeats the query."""
    if isinstance(error, requests.ReadTimeout):
        return ServiceError(f"{host(url)} did not answer in time.", timed_out=True)
    if isinstance(error, requests.exceptions.SSLError):
        return ServiceError(f"{host(url)} cannot be reached: its certificate is not trusted.")
    return ServiceError(f"{host(url)} cannot be reached; is there a network connection?")


def wait_or_give_up(
    server: str, response: requests.Response, attempt: int, cool_off_s: float = 0
) -> None:
    """Sleep as long as a busy server asks, or raise if it refuses or the attempts are spent."""
    status = response.status_code
    answer = f"{server} answered {status} {response.reason or ''}".strip()
    if status not in _BUSY:
        raise ServiceError(f"{answer}.", status=status)
    wait_s = max(_retry_after(response.headers.get("Retry-After", "")), FIRST_WAIT_S * attempt)
    if status == TOO_MANY_REQUESTS:
        wait_s = max(wait_s, cool_off_s)
    if wait_s > LONGEST_WAIT_S:
        raise ServiceError(
            f"{answer}, and asks for a pause of {wait_s / 60:,.0f} minutes.", status=status
        )
    if attempt >= ATTEMPTS:
        raise ServiceError(f"{answer}, {ATTEMPTS} times.", status=status, timed_out=status in _SLOW)
    log.info(f"{answer}; trying again in {wait_s:.0f} s.")
    time.sleep(wait_s)


def _retry_after(value: str) -> float:
    if value.strip().isdecimal():
        return float(value)
    try:
        return email.utils.parsedate_to_datetime(value).timestamp() - time.time()
    except (ValueError, OverflowError):
        return 0


def chunks(response: requests.Response) -> Iterator[bytes]:
    """Yield a body piece by piece, and close it."""
    with response:
        try:
            yield from response.iter_content(1 << 14)
        except requests.RequestException as error:
            raise ServiceError(f"{host(response.url)} broke off its reply.") from error


def body(response: requests.Response, most_bytes: int, most_s: float = 300) -> bytes:
    """Read a whole body, within a size and a time."""
    data = bytearray()
    deadline = time.monotonic() + most_s
    for chunk in chunks(response):
        data += chunk
        if len(data) > most_bytes or time.monotonic() > deadline:
            response.close()
            raise ServiceError(
                f"{host(response.url)} sent more than {most_bytes:,} bytes, or took more than "
                f"{most_s:.0f} s."
            )
    return bytes(data)
