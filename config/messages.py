"""How stages speak to whoever runs them: notices through `logging`, progress through a listener."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

ATTRIBUTION = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"

#: Whoever shows messages attaches a handler here.
logger = logging.getLogger("depotwise")

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)
#: The lists that are being filled in this context, the innermost block's last.
Collectors = ContextVar[tuple[list[str], ...]]
_notices: Collectors = ContextVar("notices", default=())
_remarks: Collectors = ContextVar("remarks", default=())


@contextmanager
def progress(title: str, total: float | None = None) -> Iterator[Advance]:
    """Mark a long stage. Call what this yields with the amount of `total` that was just done."""
    listener = _listener.get()
    if listener is None:
        yield lambda _amount: None
    else:
        with listener(title, total) as advance:
            yield advance


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send the progress of every stage that starts inside the block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def noting() -> AbstractContextManager[list[str]]:
    """Collect the warnings logged inside the block, each once. They are still logged.

    Runs in other threads keep their own. A thread joins this run through `copy_context`.
    """
    return _collecting(_notices)


def remarking() -> AbstractContextManager[list[str]]:
    """Collect what `remark` is told inside the block, each once."""
    return _collecting(_remarks)


def remark(text: str) -> None:
    """Say how an input was understood. It is no warning, but the outputs repeat it."""
    _collect(_remarks, text)
    log.info(text)


@contextmanager
def _collecting(collectors: Collectors) -> Iterator[list[str]]:
    texts: list[str] = []
    token = collectors.set((*collectors.get(), texts))
    try:
        yield texts
    finally:
        collectors.reset(token)


def _collect(collectors: Collectors, text: str) -> None:
    for texts in collectors.get():
        if text not in texts:
            texts.append(text)


class _Log(logging.LoggerAdapter[logging.Logger]):
    """Notes each warning before `logging` can drop it for its level."""

    def log(self, level: int, msg: object, *args: object, **options: Any) -> None:
        if level >= logging.WARNING:
            _collect(_notices, str(msg) % args if args else str(msg))
        self.logger.log(level, msg, *args, stacklevel=2, **options)


#: A warning here is printed, and is repeated among the data-quality notes of the outputs.
log = _Log(logger)


def listed(names: Sequence[str], most: int = 10, separator: str = ", ") -> str:
    """Join names for a message, and count those beyond the first `most`."""
    shown = separator.join(names[:most])
    return shown if len(names) <= most else f"{shown}{separator}and {len(names) - most:,} more"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun: `1 site`, `1,200 sites`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def clock_time(minutes: float) -> str:
    """Write minutes after midnight as a time of day. The next morning is 24:00 and later."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))
