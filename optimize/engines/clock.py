"""A time limit that can also be cut short."""

import threading
import time


class Clock:
    """Runs out after `seconds`, or as soon as `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event | None = None) -> None:
        self.stop = stop or threading.Event()
        self._start = time.monotonic()
        self._seconds = seconds

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self.stop.is_set() else max(self._seconds - self.elapsed, 0.0)

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def share(self, fraction: float) -> "Clock":
        """Return a clock for that part of the remaining time, which stops when this one does."""
        return Clock(self.remaining * fraction, self.stop)
