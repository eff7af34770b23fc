"""Race the proposed sets of DCs with PyVRP, and spend the rest of the time on the winner."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count

from ...model.design import Design
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.windows import Windows
from ..clock import Clock
from ..engine import Job
from .proposals import Sites, every_set, rivals, with_routes_from
from .routing import Run, Start, is_plain, parts_of, routed
from .surrogate import calibrated
from .tuning import TUNING

_SEEDS_A_SEARCH = 1009


def _cost(entry: Evaluation) -> float:
    return math.inf if entry.violations else entry.objective


def _first_start(entry: Evaluation, otherwise: Start) -> Start:
    """Routes that ignore the windows are too few and too long, and PyVRP seldom adds any."""
    return "afresh" if entry.breaking(Windows.key) and is_plain(entry) else otherwise


class Race:
    """Holds the best design so far that keeps every rule, as `best`."""

    def __init__(self, model: Model, job: Job, clock: Clock) -> None:
        self._model, self._job, self._clock = model, job, clock
        self._seeds, self._lock = count(job.settings.seed * 100_003), threading.Lock()
        self.best: Evaluation | None = None

    def run(self, relaxed: Model, first: Design) -> None:
        """Set out from the `first` proposal on the relaxed model, and from the job's starts."""
        clock, every = self._clock, every_set(relaxed)
        starts = [Evaluation(self._model, start) for start in self._job.starts]
        starts = sorted((start for start in starts if not start.violations), key=_cost)
        for start in starts:
            self._offer(start)
        leader = self._entry(first)
        if not starts and every and len(every) == 1:
            self._finish(leader, clock)
            return
        run = self._run(clock.share(TUNING.first_routing_share), _first_start(leader, "warm"))
        leader = self._searched(leader, run, 0)
        entries, tried = [leader, *starts], set[Sites]([first.open_dcs])
        like = relaxed if every or leader.violations else calibrated(relaxed, leader)
        # A race that ends early, or with no plan, leaves time for another around its winner.
        while not clock.expired:
            share = clock.share(TUNING.proposals_share)
            designs = rivals(like, entries[0].design.open_dcs, tried, self._job, share)
            tried.update(design.open_dcs for design in designs)
            entries += [self._entry(design, entries[0]) for design in designs]
            entries = [self._winner(entries, clock.share(TUNING.race_share))]
            if not designs or (self.best and clock.remaining < 3 * clock.elapsed):
                break
        self._finish(min(entries, key=_cost), clock)

    def _entry(self, design: Design, lender: Evaluation | None = None) -> Evaluation:
        """Drop the full vans of the like problem, and start from routes that keep the windows."""
        entry = Evaluation(self._model, design)
        if lender is None or lender.violations or not is_plain(entry):
            return entry
        return Evaluation(self._model, with_routes_from(lender.design, design, self._model))

    def _winner(self, entries: list[Evaluation], clock: Clock) -> Evaluation:
        """Successive halving: each round has the same time, and drops the dearer half."""
        rounds = math.ceil(math.log2(len(entries)))
        with ThreadPoolExecutor(TUNING.threads) as pool:
            for done in range(rounds):
                turns = math.ceil(len(entries) / TUNING.threads)
                seconds = clock.remaining / (rounds - done) / turns

                runs = [self._run(clock) for _ in entries]
                entries = sorted(pool.map(partial(self._lap, seconds), entries, runs), key=_cost)
                entries = entries[: math.ceil(len(entries) / 2)]
        return entries[0]

    def _lap(self, seconds: float, entry: Evaluation, run: Run) -> Evaluation:
        if run.clock.expired:
            return entry
        own = run._replace(clock=Clock(seconds, run.clock.stop))
        return self._searched(entry, own, TUNING.idle_runs_in_a_lap)

    def _finish(self, entry: Evaluation, clock: Clock) -> None:
        """Search on every core, until the time is up or runs have ceased to gain."""
        stops = len(self._model.network.retailers)
        patience = TUNING.idle_runs_at_last + stops // TUNING.stops_an_idle_run
        is_split = len(parts_of(entry, pinned=False, seed=0)) > 1
        threads, start = TUNING.threads if is_split else 1, _first_start(entry, "shaken")
        runs = [self._run(clock, start, threads) for _ in range(TUNING.threads // threads)]
        with ThreadPoolExecutor(len(runs)) as pool:
            list(pool.map(lambda run: self._searched(entry, run, patience), runs))

    def _run(self, clock: Clock, start: Start = "warm", threads: int = 1) -> Run:
        return Run(clock, next(self._seeds) * _SEEDS_A_SEARCH, start, threads=threads)

    def _searched(self, entry: Evaluation, run: Run, patience: int) -> Evaluation:
        """Make one run, and more from other starts until so many in a row have gained nothing."""
        idle, is_blind = 0, not is_plain(entry)
        while True:
            before, found = _cost(entry), entry
            # Where PyVRP cannot see all that a change of server does, half of a run allows none.
            halves = (False, True) if run.start == "afresh" else (True, False)
            for left, pinned in zip((2, 1), halves, strict=True) if is_blind else [(1, False)]:
                start = "warm" if is_blind and left == 1 else run.start
                found = routed(
                    found, Run(run.clock.share(1 / left), run.seed, start, pinned, run.threads)
                )
                self._offer(found)
                entry = min(found, entry, key=_cost)
            idle = 0 if _cost(entry) < before * (1 - 1e-9) else idle + 1
            if run.clock.expired or idle >= patience:
                return entry
            start = "afresh" if run.start == "shaken" else "shaken"
            run = run._replace(seed=run.seed + 1, start=start)

    def _offer(self, entry: Evaluation) -> None:
        with self._lock:
            if entry.beats(self.best):
                self.best = entry
                if self._job.on_design:
                    self._job.on_design(entry.design)
