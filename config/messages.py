"""How stages speak to whoever runs them: notices through `logging`, progress through a listener."""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

ATTRIBUTION = "© OpenStreetMap contributors (ODbL), openstreetmap.org/copyright"

#: A warning here is printed, and is repeated among the data-quality notes of the outputs.
log = logging.getLogger("depotwise")

Advance = Callable[[float], None]
Listener = Callable[[str, float | None], AbstractContextManager[Advance]]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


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


@contextmanager
def noting() -> Iterator[list[str]]:
    """Collect the warnings logged inside the block, each once. They are still logged."""
    notices: list[str] = []

    def note(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING and record.getMessage() not in notices:
            notices.append(record.getMessage())
        return True

    log.addFilter(note)
    try:
        yield notices
    finally:
        log.removeFilter(note)


def listed(names: Sequence[str], most: int = 10, separator: str = ", ") -> str:
    """Join names for a message, and count those beyond the first `most`."""
    shown = separator.join(names[:most])
    return shown if len(names) <= most else f"{shown}{separator}and {len(names) - most:,} more"


def counted(number: int, noun: str, plural: str | None = None) -> str:
    """Write a number with its noun: `1 site`, `1,200 sites`."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"
