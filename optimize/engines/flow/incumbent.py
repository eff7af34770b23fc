"""The best design so far and the best bound, and the thread that works on them."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import wait

import numpy as np

from ...model.design import Design
from ...model.evaluation import Evaluation
from ...model.model import Model
from ..clock import Clock
from ..engine import Job, Result, proves
from ..threads import POLL_SECONDS, in_thread

#: How long the work may take to wind up after the clock has run out.
_GRACE_SECONDS = 0.8
#: However short the time limit, a first design is sought for so long.
_FIRST_DESIGN_SECONDS = 5.0


class _PatientClock(Clock):
    """Runs for longer as long as it `is_waiting` for a first design."""

    is_waiting = True

    @property
    def remaining(self) -> float:
        is_patient = self.is_waiting and not self.stop.is_set()
        return max(super().remaining, (_FIRST_DESIGN_SECONDS - self.elapsed) * is_patient)


class Incumbent:
    """Takes only designs that keep the model's rules, at the cost that their evaluation gives."""

    def __init__(self, model: Model, job: Job) -> None:
        self.model, self.clock = model, _PatientClock(job.settings.time_limit)
        self.best: Evaluation | None = None
        self.bound = 0.0
        self._job, self._lock, self._is_over = job, threading.Lock(), False

    @property
    def cost(self) -> float:
        return self.best.objective if self.best else np.inf

    @property
    def is_settled(self) -> bool:
        return self.bound == np.inf or bool(self.best and proves(self.bound, self.cost))

    @property
    def is_done(self) -> bool:
        return self.is_settled or self.clock.expired

    def offer(self, design: Design) -> None:
        found = Evaluation(self.model, design)
        with self._lock:
            if not self._is_over and found.beats(self.best):
                self.best, self.clock.is_waiting = found, False
                if self._job.on_design:
                    self._job.on_design(design)

    def raise_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.cost))

    def supervise(self, work: Callable[[], object]) -> Result:
        """Run the work in a thread of its own, so that a stop or the time limit is always obeyed.

        That also frees HiGHS of the number of threads that an earlier solve asked for.
        """
        future, interrupted, in_time = in_thread(work), False, time.monotonic()
        while not future.done():
            try:
                if interrupted or self._job.stop.is_set():
                    interrupted = True
                    self.clock.stop.set()
                if not self.clock.expired:
                    in_time = time.monotonic()
                elif time.monotonic() - in_time > _GRACE_SECONDS:
                    break
                wait([future], timeout=POLL_SECONDS)
            except KeyboardInterrupt:
                interrupted = True
        self.clock.stop.set()
        with self._lock:
            self._is_over = True
        if future.done():
            future.result()
        return self._result(interrupted)

    def _result(self, interrupted: bool) -> Result:
        seconds, is_bounded = self.clock.elapsed, self._job.settings.method != "search"
        if self.best is None and self.bound == np.inf:
            return Result("infeasible", None, None, seconds, interrupted)
        bound = min(self.bound, self.cost) if is_bounded else None
        if self.best is None:
            return Result("unknown", None, bound, seconds, interrupted)
        if is_bounded and self.is_settled:
            return Result("optimal", self.best.design, bound, seconds, interrupted)
        return Result("feasible", self.best.design, bound, seconds, interrupted)
