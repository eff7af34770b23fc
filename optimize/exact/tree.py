"""Branch, cut and price: split the plans into parts until none can beat the best plan."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..clock import Clock
from ..incumbent import Incumbent
from ..plan import Plan
from .blending import Blend
from .branching import Brancher, Split
from .cuts import Separator
from .model import Model
from .pricing import close_dependents, first_columns, forced_costs, spare_columns, wanted_columns
from .program import Rows
from .relaxation import Box, Relaxation, Result
from .rounding import plan_values, rounded_plan, whole_plan
from .service_cuts import price_cuts

#: Repairs and improves a plan that may break rules.
Improver = Callable[[Plan], Plan | None]


class _Pace(NamedTuple):
    """Cutting ends once `rounds` in a row each close less than `gain` of the gap.

    Every `tidy_every` solves, cuts that have been idle for `patience` solves are dropped.
    """

    rounds: int
    gain: float
    tidy_every: int
    patience: int


_AT_ROOT = _Pace(rounds=3, gain=0.02, tidy_every=1, patience=2)
_BELOW_ROOT = _Pace(rounds=2, gain=0.03, tidy_every=4, patience=6)


class _Part(NamedTuple):
    """Some of the plans, and a cost in the model's units that none of them goes below.

    `usable` has a bit for each column that may be above 0. `ranges` are the splits that led here.
    """

    bound: float
    age: int
    usable: bytes
    ranges: tuple[tuple[int, float, float], ...] = ()
    origin: tuple[Split, int] | None = None


class Tree:
    def __init__(self, model: Model, prices: Floats, record: Incumbent, clock: Clock) -> None:
        self._model, self._record, self._clock = model, record, clock
        self._relaxation = Relaxation(model, clock)
        self._blend = Blend(model)
        self._brancher = Brancher(model, self._relaxation)
        self._separator = Separator(model, self._best_values())
        self._relaxation.add_columns(first_columns(model, self._best_values()))
        self._relaxation.add_cuts([price_cuts(model, prices * model.scale)])
        # For each column, a cost that no plan which uses it goes below.
        self._forced = np.full(model.first_border, -np.inf)
        self._parts = [_Part(record.bound * model.scale, 0, self._packed(model.upper))]
        self._ages = itertools.count(-1, -1)
        self._solves = 0
        self._rounded: set[tuple[int, ...]] = set()

    def run(self, improve: Improver | None = None) -> None:
        """Take the part with the lowest bound first, until all is settled or time runs out."""
        visited = 0
        while not (self._record.settled or self._clock.expired):
            part = heapq.heappop(self._parts)
            part, box, result = self._tighten(part)
            visited += 1
            if part.bound < self._cutoff and self._clock.expired:
                break
            # Ever more rarely, since good plans tend to turn up early.
            if improve and part.bound < self._cutoff and visited**0.5 % 1 == 0:
                self._round(result, improve)
            if part.bound < self._cutoff:
                self._split(part, box, result)
            self._report(np.inf)

    @property
    def _cutoff(self) -> float:
        return self._record.cutoff * self._model.scale

    def _report(self, bound_in_hand: float) -> None:
        least = min(bound_in_hand, self._parts[0].bound if self._parts else np.inf)
        self._record.raise_bound(least / self._model.scale)

    def _tighten(self, part: _Part) -> tuple[_Part, Box, Result]:
        """Add columns and cuts in turn, until the part is closed or they gain too little."""
        model, relaxation = self._model, self._relaxation
        bounds: list[float] = []
        while True:
            box = self._box(part)
            result = relaxation.solve(box)
            self._solves += 1
            if part.origin and not bounds:
                self._brancher.learn(*part.origin, min(result.objective, self._cutoff))
            proven = result if part.age else self._blend.raised(result, box)
            part = part._replace(bound=max(part.bound, proven.bound))
            bounds.append(part.bound)
            self._report(part.bound)
            if part.bound >= self._cutoff or self._clock.expired:
                return part, box, result
            wanted = wanted_columns(model, relaxation.columns, result.reduced, box)
            cuts: list[Rows] = []
            if result.values is not None:
                whole = not len(self._brancher.fractional(result.values))
                if whole:
                    self._record.offer(whole_plan(model, result.values))
                part = self._rule_out(part, box, proven)
                if part.bound >= self._cutoff or self._stalled(part, bounds, result, whole):
                    return part, box, result
                cuts = self._separator.find(result.values, None if whole else self._gap(result))
            if not (cuts or len(wanted)):
                return part, box, result
            self._extend(part, result, wanted, cuts)

    def _gap(self, result: Result) -> float:
        return max(min(self._cutoff - result.objective, 0.05 * abs(result.objective)), 0)

    def _stalled(self, part: _Part, bounds: list[float], result: Result, whole: bool) -> bool:
        """Whether the last rounds closed too little of the gap, missing columns apart."""
        if whole:
            return len(bounds) > 500  # Only rounding errors could keep it going so long.
        rounds, share, _, _ = _BELOW_ROOT if part.age else _AT_ROOT
        if len(bounds) <= rounds:
            return False
        gain = result.objective - bounds[-1 - rounds]
        return gain <= rounds * share * self._gap(result) or len(bounds) > 500

    def _extend(self, part: _Part, result: Result, columns: Ints, cuts: list[Rows]) -> None:
        relaxation, pace = self._relaxation, _BELOW_ROOT if part.age else _AT_ROOT
        if result.values is not None and not self._solves % pace.tidy_every:
            spare = spare_columns(self._model, relaxation.columns, result.reduced)
            spare = spare[self._best_values()[spare] == 0]
            dead = np.flatnonzero(self._forced >= self._cutoff)
            relaxation.tidy(np.append(spare, dead), pace.patience)
        relaxation.add_columns(columns)
        if cuts:
            relaxation.add_cuts(cuts)

    def _box(self, part: _Part) -> Box:
        model = self._model
        box = Box(model.lower.copy(), model.upper.copy())
        usable = np.unpackbits(np.frombuffer(part.usable, np.uint8), count=model.first_border)
        box.upper[: model.first_border] *= usable & (self._forced < self._cutoff)
        for column, lower, upper in part.ranges:
            box.lower[column] = max(box.lower[column], lower)
            box.upper[column] = min(box.upper[column], upper)
        close_dependents(model, box.upper)
        return box

    def _rule_out(self, part: _Part, box: Box, result: Result) -> _Part:
        """Close the columns whose use alone would lift the part's bound to the cutoff."""
        forced = result.bound + forced_costs(self._model, result.reduced, box)
        if not part.age:
            self._forced = np.maximum(self._forced, forced[: len(self._forced)])
        return part._replace(usable=self._packed(box.upper * (forced < self._cutoff)))

    def _packed(self, upper: Floats) -> bytes:
        return np.packbits(upper[: self._model.first_border] > 0).tobytes()

    def _best_values(self) -> Floats:
        plan = self._record.plan
        return np.zeros(self._model.width) if plan is None else plan_values(self._model, plan)

    def _round(self, result: Result, improve: Improver) -> None:
        if result.values is not None:
            start = rounded_plan(self._model, result.values)
            if start and start.open_dcs not in self._rounded:
                self._rounded.add(start.open_dcs)
                self._record.offer(improve(start))

    def _split(self, part: _Part, box: Box, result: Result) -> None:
        split = self._brancher.choose(result, box, self._cutoff)
        if split is None:  # Every choice is made, so the part holds one plan at most.
            if self._model.is_balanced(box.lower):
                self._record.offer(whole_plan(self._model, box.lower))
            return
        for side, (lower, upper) in enumerate(split.ranges):
            ranges = (*part.ranges, (split.column, lower, upper))
            child = _Part(part.bound, next(self._ages), part.usable, ranges, (split, side))
            heapq.heappush(self._parts, child)
