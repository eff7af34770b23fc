"""The numbers that steer the search. One set serves every case."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Moves:
    """How often annealing makes each kind of step. The kernels read a copy, in `State.run`."""

    #: Steps on supply, and on sites, for each open DC, where a retailer gets one step.
    supply_steps: float = 2.0
    site_steps: float = 0.3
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
