"""Messages and progress for other programs: one JSON object a line, on standard error."""

import json
import logging
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...config.messages import Advance

#: A stage reports again when this share of its total has been done since it last did.
_LEAST_STEP = 0.01

_writing = threading.Lock()


def emit(event: str, **fields: Any) -> None:
    """Write one line. It is pure ASCII, so no code page can spoil it."""
    line = json.dumps({"event": event, **fields})
    with _writing:
        sys.stderr.write(line + "\n")
        sys.stderr.flush()


def emit_plan(plan: dict[str, Any]) -> None:
    emit("plan", **{key: plan[key] for key in ("region", "variant", "objective")})


class Notices(logging.Handler):
    """Writes each log record as an `info`, `warning` or `error` event."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            error = getattr(record, "error", None)
            place = {name: getattr(error, name, None) for name in ("file", "row", "key")}
            emit("error", message=record.getMessage(), **place)
        else:
            event = "warning" if record.levelno >= logging.WARNING else "info"
            emit(event, message=record.getMessage())


@contextmanager
def stage(title: str, total: float | None) -> Iterator[Advance]:
    """Report a stage's start and its steps. One without a total reports only its start."""
    done = reported = 0.0

    def advance(amount: float) -> None:
        nonlocal done, reported
        if not total:
            return
        done = min(done + float(amount), total)
        if done > reported and (done == total or done - reported >= _LEAST_STEP * total):
            reported = done
            emit("progress", stage=title, done=done, total=total)

    total = None if total is None else float(total)
    emit("progress", stage=title, done=done, total=total)
    yield advance
