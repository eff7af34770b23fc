"""The numbers that steer the fleet engine. One set serves every case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """A share is one of the time that is left when its stage begins."""

    threads: int = 2
    #: For the first proposal where the DCs are free, and where they are given.
    first_proposal_share: float = 0.04
    given_sites_share: float = 0.005
    first_routing_share: float = 0.06
    proposals_share: float = 0.15
    race_share: float = 0.4
    #: The sets of DCs that enter a race. Where there are no more than `few_sets`, all do.
    widest_race: int = 8
    few_sets: int = 24
    #: A proposal may load its vans this much more than the routed ones are on average.
    load_headroom: float = 1.1

    #: A run ends after so many iterations with no gain, and so many more for each stop.
    least_patience: int = 20
    patience_a_stop: int = 30
    #: A search ends after so many runs with no gain; the last has one more for so many stops.
    idle_runs_in_a_lap: int = 3
    idle_runs_at_last: int = 4
    stops_an_idle_run: int = 3
    #: A warm start is first shaken once for so many stops, since PyVRP accepts nothing worse.
    stops_a_shake: int = 10
    #: Of late acceptance: at most so long, and an entry for so many iterations for each stop.
    longest_history: int = 300
    iterations_a_history_entry: float = 1.5
    iterations_a_penalty_update: int = 50
    #: Penalties adapt until this share of the iterations end feasible.
    feasible_share: float = 0.4
    #: Each stop has so many neighbours. Beside driving, waiting has this weight in their choice.
    neighbours: int = 25
    wait_weight: float = 0.2
    #: The share of the iterations that first give a route another kind of van.
    kind_changes: float = 0.1
    #: The matrices of one run hold at most so many cells. Beyond that, servers are split up.
    most_cells: float = 1e7


TUNING = Tuning()
