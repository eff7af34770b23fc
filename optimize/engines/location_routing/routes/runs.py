"""Run the kernels, in slices between which the clock is read."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Ints
from ...clock import Clock
from .anneal import advance
from .screening import Screen, new_walk, walk_on
from .solutions import NO_ITINERARY, RoutingSolution
from .state import FROZEN, State, new_state
from .tuning import MOVES, Moves

#: The work of one call to a kernel: some milliseconds.
SLICE = 4_000_000
#: The progress from which a run's routes are good enough to be recombined.
WATCH_FROM = 0.25
#: The penalty for an excess of ordinary size at the start of a run, in legs of a van.
FIRST_PENALTY = 3.0
#: Of a limit on length, this share is an excess of ordinary size.
LENGTH_UNIT = 0.1


class Scale(NamedTuple):
    """What a leg of a van and of a truck cost. Temperatures and penalties are multiples of it."""

    van: float
    truck: float


def scale_of(solution: RoutingSolution) -> Scale:
    van, truck = solution.mean_leg(solution.vans), solution.mean_leg(solution.trucks)
    van = van or truck or 1e-6 * solution.model.rules["big_m"]
    return Scale(van, truck or van)


@dataclass(frozen=True, eq=False)
class Run:
    """Annealing from `start`, once its DCs have been changed to `sites`.

    Attributes:
        effort: The work for each retailer in focus.
        heat: The first and the last temperature, in legs of a van.
        local: Whether only the retailers of the servers that the change affects are in focus.
        site_moves: Whether the run may itself open and close DCs.
        itinerary: Routes to lay out first, in a `start` that is empty.
        moves: How often each kind of step is made.
        afresh: Whether to forget the start once it has melted, so that the result is the run's own.
        frozen: Vans and servers to leave as they are.
    """

    start: RoutingSolution
    sites: Bools
    seed: int
    effort: float = 0.0
    heat: tuple[float, float] = (1.0, 1.0)
    local: bool = False
    site_moves: bool = False
    itinerary: Ints = field(default_factory=lambda: NO_ITINERARY)
    moves: Moves = MOVES
    afresh: bool = False
    frozen: Ints = field(default_factory=lambda: np.zeros(0, np.int64))


class Outcome(NamedTuple):
    solution: RoutingSolution
    work: int
    hurried: bool
    is_own: bool  # Whether the solution was found after the start had been forgotten.


def state_of(run: Run, scale: Scale) -> State:
    start, rules = run.start, run.start.model.rules
    state = new_state(start.nodes, int(start.vans.max(initial=rules["first_van"])) + 1, run.seed)
    state.marks["seen"][run.frozen] = FROZEN
    settings, penalties = state.run, state.penalties
    settings["cost"], penalties["excess"], penalties["broken"] = start.totals
    penalties["unit"] = rules["mean_cargo"], rules["mean_demand"], LENGTH_UNIT, LENGTH_UNIT
    penalties["base"] = FIRST_PENALTY * np.array([*3 * [scale.van], scale.truck])
    penalties["base"] /= penalties["unit"]
    settings["effort"], settings["local"] = run.effort, run.local
    settings["site_moves"] = run.site_moves and rules["has_choice"]
    settings["first_temperature"], settings["last_temperature"] = scale.van * np.array(run.heat)
    settings["truck_scale"] = min(scale.truck / scale.van, 1)
    for name, value in vars(run.moves).items():
        settings[name] = value
    return state


def anneal(
    run: Run,
    scale: Scale,
    clock: Clock,
    seconds: float = np.inf,
    watch: Callable[[RoutingSolution], None] | None = None,
) -> Outcome:
    """Carry out a run. Its result depends on the seed alone, unless it has to hurry.

    Args:
        run: What to do.
        scale: The unit of its temperatures.
        clock: Ends the run at once. Even so, its first plan is completed.
        seconds: A run that would take longer cools faster, so as to be cold by then.
        watch: Is shown the current plan, which it may not keep, after each slice of the cool part.
    """
    model, state, began = run.start.model, state_of(run, scale), clock.elapsed
    settings, hurried, forgets = state.run, False, run.afresh
    while True:
        advance(model, state, run.sites, run.itinerary, 0 if clock.expired else SLICE)
        if settings["progress"] >= 1 or clock.expired:
            break
        if forgets and WATCH_FROM < settings["progress"] < 2 * WATCH_FROM:
            settings["best_penalised_cost"], forgets = np.inf, False
        if watch and settings["progress"] > WATCH_FROM:
            watch(RoutingSolution(model, state.nodes))
        # The first fifth of the time is free, so that a short stall changes nothing.
        settings["hurry"] = ((clock.elapsed - began) / max(seconds, 1e-9) - 0.2) / 0.8
        hurried |= settings["hurry"] > settings["progress"]
    solution = RoutingSolution(model, state.best, float(settings["best_penalised_cost"]))
    return Outcome(solution, int(settings["work"]), bool(hurried), run.afresh and not forgets)


class Proposal(NamedTuple):
    """A search of the estimate from `sites`: a walk, or the best of some moves around a `pivot`."""

    sites: Bools
    seed: int
    steps: float
    work: float
    pivot: int = -1
    bias: float = 1.0


def propose(screen: Screen, proposal: Proposal, clock: Clock) -> tuple[Bools | None, int]:
    """Return the most promising set met that has not been routed, if any, and the work done."""
    walk = new_walk(screen, proposal.sites, proposal.seed)
    run = walk.run
    run["most_steps"], run["most_work"] = proposal.steps, proposal.work
    run["pivot"], run["bias"] = proposal.pivot, proposal.bias
    while True:
        walk_on(screen, walk, SLICE)
        if run["done"] or clock.expired:
            return walk.best if run["best_value"] < np.inf else None, int(run["work"])
