"""The numbers that steer the search. One set serves every case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Moves:
    """How often annealing makes each kind of step. The kernels read a copy, in `State.run`."""

    #: Steps on supply, and on sites, for each open DC, where a retailer gets one step.
    supply_steps: float = 2.0
    site_steps: float = 1.2
    #: The shares of the retailers' steps that remove strings, that first move a whole route to
    #: another server, and that force a new route.
    strings: float = 1.0
    route_move: float = 0.03
    new_van: float = 0.03
    #: The odds that a step on sites opens a DC, closes one, shifts one to a site nearby, or
    #: closes one and opens another anywhere.
    opening: float = 0.15
    closing: float = 0.1
    shifting: float = 0.65
    leaping: float = 0.1
    #: The mean number of retailers that one ruin removes.
    mean_removed: float = 10.0


MOVES = Moves()


@dataclass(frozen=True)
class Tuning:
    """Work is in the kernels' units, effort in work for each retailer, heat in legs of a van.

    A heat is a first and a last temperature. A share is one of all the work.
    """

    work_a_second: float = 5.5e8  # What two cores of a plain machine do, with time to spare.
    enough_work: float = 1e6  # Times the square of the number of sites: more seldom gains.
    first_share: float = 0.01  # For the first walk on the estimate, and for the first routes.
    least_first_work: float = 1e8  # That walk gets this much, however short the time limit.

    trial_share: float = 0.2
    fewest_trials: int = 400  # Large cases shorten their trials to fit about so many.
    trial_effort: float = 1.2e5
    trial_heat: tuple[float, float] = (0.15, 0.01)
    batch: int = 6  # Trials that run between two looks at the results.
    most_parents: int = 8
    few_dcs: int = 20  # Up to here, a change of sites concerns most of the plan.

    race_share: float = 0.35
    most_raced: int = 300  # With more retailers the share shrinks, since regions then gain more.
    widest_race: int = 32
    least_race_effort: float = 5e5
    race_heat: tuple[float, float] = (0.8, 0.02)
    agreeing_runs: int = 4  # The search ends once so many runs have each found its best plan.
    margin: float = 0.04  # A set drops out if it is this share of the vans' cost behind.
    margin_decay: float = 0.6  # The margin shrinks by this factor in each round of the race.

    finalists: tuple[int, ...] = (4, 2, 1)  # The sets left in each round of work on regions.
    final_margin: float = 0.01
    region_sizes: tuple[float, float] = (40, 130)  # In retailers.
    region_effort: float = 7e5
    region_heats: tuple[float, float] = (0.2, 1.0)  # The first temperature is drawn between these.
    region_cold: float = 0.015
    recombining_work: float = 3e8  # What it is taken to cost, since HiGHS counts no work.
    most_recombined: int = 300  # Retailers. With more, set partitioning costs more than it gains.


TUNING = Tuning()
