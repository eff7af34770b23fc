"""Messages and progress, on standard error."""

import io
import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ...config.messages import Advance, listening, log

_console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
_bars = Progress(
    TextColumn("{task.description}", markup=False),
    BarColumn(),
    TaskProgressColumn(),
    TimeElapsedColumn(),
    console=_console,
    transient=True,
)


def say(text: str, *, style: str | None = None) -> None:
    _console.print(text, style=style)


def confirm(question: str) -> bool:
    """Ask a person. Where none is there to answer, the answer is no."""
    if not (sys.stdin and sys.stdin.isatty()):
        return False
    _bars.stop()
    try:
        return _console.input(f"{question} [y/N] ", markup=False).strip().lower() in ("y", "yes")
    except EOFError:
        return False


@contextmanager
def reporting() -> Iterator[None]:
    """Show the notices and the progress of whatever runs inside the block."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # A legacy console cannot show every site name.
    handler, level = _Notices(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with listening(_stage):
            yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            say(f"Warning: {record.getMessage()}", style="yellow")
        else:
            say(record.getMessage())


@contextmanager
def _stage(title: str, total: float | None) -> Iterator[Advance]:
    if not _console.is_terminal:
        say(f"{title} ...")
        yield lambda _amount: None
        return
    task = _bars.add_task(title, total=total)
    _bars.start()
    try:
        yield partial(_bars.advance, task)
    finally:
        _bars.remove_task(task)
        if not _bars.tasks:
            _bars.stop()
