"""Run the compiled searches side by side, in slices between which the clock is read."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ..clock import Clock
from .drafts import Draft, best_draft, draft_of_sites
from .loaded import anneal
from .model import Model
from .nearest import iterate
from .state import State, new_state

#: Kernels count their work in units of very roughly a nanosecond. Unlike time, it is repeatable.
SLICE = 5_000_000


class Run(NamedTuple):
    """A search from `start` that cools from `heat` over `steps` kicks, or `work` if sooner."""

    start: Draft
    steps: float = 0
    work: float = 1e18
    heat: float = 0.0
    guide: Draft | None = None


class Runner:
    """Carries out runs. What they return depends on the seed alone, until the clock runs out."""

    def __init__(
        self, model: Model, clock: Clock, *, loads: bool, seed: int, target: float, threads: int
    ) -> None:
        self._model, self._clock, self._loads, self._threads = model, clock, loads, threads
        self._seeds = np.random.SeedSequence(seed % 2**64)
        self._target = min(target, model.rules["barred"] / 4)
        self._reached: list[int] = []

    @property
    def finished(self) -> bool:
        return bool(self._reached) or self._clock.expired

    def __call__(self, runs: Sequence[Run]) -> list[Draft]:
        seeds = [child.generate_state(1, np.uint64)[0] for child in self._seeds.spawn(len(runs))]
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                results = list(pool.map(self._run, runs, seeds))
            except BaseException:  # Ctrl-C: stop the workers, or leaving the pool would wait.
                self._reached.append(0)
                raise
        # Of runs that race to the target, the winner is the one that needed the fewest slices.
        winners = [result for result in results if result[1].rank <= self._target]
        if winners:
            return [min(winners, key=lambda result: result[0])[1]]
        return [draft for _, draft in results]

    def _run(self, run: Run, seed: np.uint64) -> tuple[int, Draft]:
        model, start = self._model, run.start
        if self._loads and not self._has_valid_sites(start):
            # Sites that would be good without loads are a good place to set out from.
            state = self._state(Run(start), seed)
            self._slices(state, partial(iterate.advance, model, state, start.visits))
            start = draft_of_sites(model, best_draft(model, state).visits[:, 0])
        state = self._state(run, seed)
        state.run["good_enough"] = self._target
        if self._loads:
            advance = partial(anneal.advance, model, state, start.visits, start.servers)
        else:
            advance = partial(iterate.advance, model, state, start.visits)
        slices = self._slices(state, advance)
        if state.run["best_rank"] <= self._target:
            self._reached.append(slices)
        return slices, best_draft(model, state)

    def _slices(self, state: State, advance: Callable[[int], None]) -> int:
        slices = 0
        while True:
            advance(SLICE)
            slices += 1
            outrun = slices >= min(self._reached, default=math.inf)
            if state.run["done"] or outrun or self._clock.expired:
                return slices

    def _has_valid_sites(self, draft: Draft) -> bool:
        rules, dcs = self._model.rules, draft.visits[:, 0]
        return bool(
            (dcs >= 0).all()
            and rules["fewest"] <= len(dcs) <= rules["most"]
            and self._model.nodes["new"][dcs].sum() <= rules["most_moved"]
        )

    def _state(self, run: Run, seed: np.uint64) -> State:
        model = self._model
        state = new_state(model, seed)
        barred = model.rules["barred"]
        settings = state.run
        settings["most_steps"], settings["most_work"] = run.steps, run.work
        settings["heat"], settings["good_enough"] = run.heat, -math.inf
        settings["km_fine"] = settings["km_fine_unit"] = barred / model.rules["missing_km"]
        settings["load_fine"] = settings["load_fine_unit"] = barred / 10 / (model.demand.sum() or 1)
        if run.guide is not None:
            settings["guided"] = True
            state.marks["in_guide"][run.guide.visits[:, 0]] = True
        return state
