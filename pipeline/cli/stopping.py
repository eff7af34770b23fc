"""`--stop-file`: a Ctrl-C for programs, which cannot send one to a child process on Windows."""

import _thread
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ...config.errors import InputError

_POLL_SECONDS = 0.1


@dataclass(frozen=True)
class Stop:
    """What a command and the watcher of its stop file tell each other.

    Attributes:
        asked: Set by the watcher, once the file has appeared.
        has_plan: Set by the command. From then on it ends by itself, and writes what it has.
    """

    asked: threading.Event = field(default_factory=threading.Event)
    has_plan: threading.Event = field(default_factory=threading.Event)


@contextmanager
def watching(path: Path | None) -> Iterator[Stop]:
    """Watch for a file during the block. A command that has nothing to keep is interrupted."""
    stop, ended = Stop(), threading.Event()
    if path is None:
        yield stop
        return
    if path.exists():
        raise InputError(
            f"{path} exists already, and would stop the run at once. Delete it, or name another.",
            file=path,
        )

    def watch() -> None:
        while not ended.wait(_POLL_SECONDS):
            if path.exists():
                stop.asked.set()
                if not stop.has_plan.is_set():
                    _thread.interrupt_main()
                return

    # A parent may have started us with Ctrl-C ignored, and then no interrupt would arrive.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGINT, signal.default_int_handler)
    watcher = threading.Thread(target=watch, name="stop file", daemon=True)
    watcher.start()
    try:
        yield stop
    finally:
        ended.set()
        watcher.join()
