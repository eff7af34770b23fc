"""Threads that a caller can walk away from."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context

#: How often a waiting thread looks up, for a stop or for Ctrl-C.
POLL_SECONDS = 0.05


def in_thread(work: Callable[[], object]) -> Future[None]:
    """Start some work. Unlike an executor's thread, this one does not hold up the program's end."""
    future: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)

    threading.Thread(target=copy_context().run, args=[run], daemon=True).start()
    return future
