"""Run chains of jobs side by side on an executor, and turn Ctrl-C into a request to stop."""

import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextvars import copy_context
from typing import Any, Self, TypeVar

from ...config.messages import progress
from ...geo.routing.machine import usable_cores

Key = TypeVar("Key")
Result = TypeVar("Result")
#: Yields each job as it submits it, is resumed when that is done, and ends with its result.
Chain = Generator[Future[Any], None, Result]

#: Without a timeout, Windows would deliver Ctrl-C only when a job ends.
_WAKE_SECONDS = 0.5


class Workers:
    """The caller's executor, or else threads of our own.

    Only threads can share an event or call back. Other workers run to their time limit.
    """

    def __init__(self, executor: Executor | None, stop: threading.Event) -> None:
        self._threads = ThreadPoolExecutor(usable_cores())
        self._executor = executor or self._threads
        self._stop = stop

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if failure is not None:
            self._stop.set()
        self._threads.shutdown(wait=False, cancel_futures=True)

    @property
    def stopped(self) -> bool:
        return self._stop.is_set()

    def submit(
        self, job: Callable[..., Result], *arguments: object, **shared: object
    ) -> Future[Result]:
        """Start `job`. In a thread, it also gets `stop` and the `shared` keywords."""
        # Once stopped, a job in a thread returns its first plan; elsewhere it would run on.
        pool = self._threads if self.stopped else self._executor
        if not isinstance(pool, ThreadPoolExecutor):
            return pool.submit(job, *arguments)
        context = copy_context()  # The job's warnings belong to this run.
        return pool.submit(lambda: context.run(job, *arguments, stop=self._stop, **shared))

    def drive(
        self, chains: Mapping[Key, Chain[Result]], title: str, jobs: int
    ) -> dict[Key, Result]:
        """Run every chain to its end, showing the progress of so many `jobs`."""
        results = {}
        running: dict[Future[Any], Key] = {}

        def step(key: Key) -> None:
            try:
                running[next(chains[key])] = key
            except StopIteration as end:
                results[key] = end.value

        with progress(title, jobs) as advance:
            try:
                for key in chains:
                    step(key)
                while running:
                    for future in self._finished(list(running)):
                        advance(1)
                        step(running.pop(future))
            finally:
                for future in running:
                    future.cancel()
        return results

    def _finished(self, running: list[Future[Any]]) -> set[Future[Any]]:
        try:
            return wait(running, timeout=_WAKE_SECONDS, return_when=FIRST_COMPLETED).done
        except KeyboardInterrupt:
            if self.stopped or not isinstance(self._executor, ThreadPoolExecutor):
                raise
            self._stop.set()
            return set()
