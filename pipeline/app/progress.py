"""The stage that a study is busy with, for the page to show."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ...config.messages import Advance


class Stages:
    """A listener for `progress`, which knows the stage that began last."""

    def __init__(self) -> None:
        self._running: dict[object, dict[str, Any]] = {}

    @contextmanager
    def __call__(self, title: str, total: float | None) -> Iterator[Advance]:
        key, stage = object(), dict[str, Any](title=title, total=total, done=0)
        self._running[key] = stage
        try:
            yield lambda amount: stage.update(done=stage["done"] + float(amount))
        finally:
            del self._running[key]

    @property
    def latest(self) -> dict[str, Any] | None:
        return next(reversed(list(self._running.values())), None)
