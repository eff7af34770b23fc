"""Messages and progress for a person, on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ...config.messages import Advance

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


class Notices(logging.Handler):
    """Prints each log record; a warning in yellow, an error in red."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.ERROR:
            prefix = "Error: " if hasattr(record, "error") else ""
            say(prefix + record.getMessage(), style="red")
        elif record.levelno >= logging.WARNING:
            say(f"Warning: {record.getMessage()}", style="yellow")
        else:
            say(record.getMessage())


@contextmanager
def stage(title: str, total: float | None) -> Iterator[Advance]:
    """Show a bar while a stage lasts; in a log file, one line."""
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
