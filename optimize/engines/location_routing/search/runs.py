"""Run the compiled searches side by side, in slices between which the clock is read."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from ...clock import Clock
from . import iterated_local, large_neighbourhood
from .data import SearchData
from .solutions import SitingSolution, best_solution, solution_of_sites
from .state import State, new_state
from .tuning import PENALTIES

#: The work between two readings of the clock: a few milliseconds.
SLICE = 5_000_000
#: More work than any run will do, and yet a number that 64 bits can count to.
ENDLESS = 1e18


class Run(NamedTuple):
    """A search from `start` that cools over so many `iterations`, or so much `work` if sooner.

    `guide` is another good plan, for path relinking.
    """

    start: SitingSolution
    iterations: float = 0
    work: float = ENDLESS
    initial_temperature: float = 0.0
    guide: SitingSolution | None = None


class Runner:
    """Carries out runs. What they return depends on the seed alone, until the clock runs out.

    Args:
        large: Whether to use the large neighbourhood search, and not the iterated local search.
        target: A penalised cost at which all runs stop.
    """

    def __init__(
        self, data: SearchData, clock: Clock, *, large: bool, seed: int, target: float, threads: int
    ) -> None:
        self._data, self._clock, self._large, self._threads = data, clock, large, threads
        self._seeds = np.random.SeedSequence(seed % 2**64)
        self._target = min(target, data.rules["big_m"] / 4)
        self._reached: list[int] = []  # The slices that it took each run to reach the target.

    @property
    def finished(self) -> bool:
        return bool(self._reached) or self._clock.expired

    def __call__(self, runs: Sequence[Run]) -> list[SitingSolution]:
        """Return each run's best solution, or only the winner's if the target was reached."""
        seeds = [child.generate_state(1, np.uint64)[0] for child in self._seeds.spawn(len(runs))]
        with ThreadPoolExecutor(self._threads) as pool:
            try:
                results = list(pool.map(self._run, runs, seeds))
            except BaseException:  # Ctrl-C: stop the workers, or leaving the pool would wait.
                self._reached.append(0)
                raise
        # Of runs that race to the target, the winner is the one that needed the fewest slices.
        winners = [result for result in results if result[1].penalised_cost <= self._target]
        if winners:
            return [min(winners, key=lambda result: result[0])[1]]
        return [solution for _, solution in results]

    def _run(self, run: Run, seed: np.uint64) -> tuple[int, SitingSolution]:
        data, start = self._data, run.start
        if self._large and not self._has_valid_sites(start):
            # Sites that would be good without loads are a good place to set out from.
            state = state_for(data, Run(start), seed)
            self._slices(state, partial(iterated_local.advance, data, state, start.visits))
            start = solution_of_sites(data, best_solution(data, state).visits[:, 0])
        state = state_for(data, run, seed)
        state.run["good_enough"] = self._target
        if self._large:
            advance = partial(large_neighbourhood.advance, data, state, start.visits, start.servers)
        else:
            advance = partial(iterated_local.advance, data, state, start.visits)
        slices = self._slices(state, advance)
        if state.run["best_penalised_cost"] <= self._target:
            self._reached.append(slices)
        return slices, best_solution(data, state)

    def _slices(self, state: State, advance: Callable[[int], None]) -> int:
        slices = 0
        while True:
            advance(SLICE)
            slices += 1
            outrun = slices >= min(self._reached, default=math.inf)
            if state.run["done"] or outrun or self._clock.expired:
                return slices

    def _has_valid_sites(self, solution: SitingSolution) -> bool:
        rules, dcs = self._data.rules, solution.visits[:, 0]
        return bool(
            (dcs >= 0).all()
            and rules["fewest"] <= len(dcs) <= rules["most"]
            and self._data.nodes["new"][dcs].sum() <= rules["most_moved"]
        )


def state_for(data: SearchData, run: Run, seed: np.uint64) -> State:
    """Make an empty state with a run's settings."""
    state, big_m = new_state(data, seed), data.rules["big_m"]
    settings = state.run
    settings["most_iterations"], settings["most_work"] = run.iterations, run.work
    settings["initial_temperature"], settings["good_enough"] = run.initial_temperature, -math.inf
    # At first a missing leg costs `big_m`, and so does a few times the whole demand in excess.
    length_penalty = big_m / data.rules["missing_leg"]
    load_penalty = big_m / PENALTIES.demands_for_big_m / (data.demand.sum() or 1)
    settings["length_penalty"] = settings["first_length_penalty"] = length_penalty
    settings["load_penalty"] = settings["first_load_penalty"] = load_penalty
    if run.guide is not None:
        settings["guided"] = True
        state.marks["in_guide"][run.guide.visits[:, 0]] = True
    return state
