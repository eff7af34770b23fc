"""Every number that steers the search. None of them affects which plans are allowed.

They are constants of the compiled code, so a change here compiles the kernels again.
"""

from typing import NamedTuple


class Schedule(NamedTuple):
    """How long runs are, and how hot they start."""

    #: The first round's share of one unit of effort; later rounds take this share of all so far.
    first_round: float = 1 / 8
    round_growth: float = 1 / 4
    #: Without a set effort, go on until this many times the effort of the last gain is spent.
    patience: float = 4
    #: One unit of effort ends after this much counted work, whatever its iterations.
    work_per_effort: float = 8e9
    #: Iterations in one unit of effort: for each open server, and for each server or retailer.
    local_iterations: int = 200
    large_iterations: int = 1000
    #: Initial temperatures, as shares of what one server (or retailer) costs in the best plan.
    local_service_temperature: float = 0.02
    local_tour_temperature: float = 0.2
    large_temperature: float = 0.5
    #: The effort spent on shortening tours that cost nothing.
    free_tour_effort: float = 0.005


class Neighbours(NamedTuple):
    """The length of the neighbour lists."""

    #: A move reaches a few DCs away, so a list spans the sites of about this many DCs.
    dcs_spanned: int = 12
    shortest: int = 100
    #: No list of servers is longer than this share of all: for a retailer, and for a server.
    servers_of_retailer: float = 0.1
    servers_of_server: float = 0.2
    #: No table of lists grows beyond this many entries.
    most_entries: int = 36_000_000


class Penalties(NamedTuple):
    """The weights of excess length and load, in multiples of their starting weight."""

    most: float = 1e6
    least: float = 1e-3
    #: Used to rank two plans that both break a limit.
    ranking: float = 100
    #: At the starting weight, an excess load of this many times the whole demand costs `big_m`.
    demands_for_big_m: float = 10


class LocalSearch(NamedTuple):
    """The iterated local search."""

    #: A penalty weight changes by this share in each iteration.
    penalty_step: float = 0.1
    #: A new leg is tried to this many open neighbours.
    breadth: int = 12
    #: The most stops that Or-opt moves at once.
    longest_segment: int = 50
    #: Closed candidates that are looked at again, around a stop whose legs have changed.
    reactivated: int = 5
    #: A candidate's list is read this far beyond the last retailer that gains, and more with size.
    survey_margin: int = 16
    #: A perturbation is of tours with this chance, and more as the candidates are open.
    tour_chance: float = 0.1
    tour_chance_if_all_open: float = 0.6
    relinking_chance: float = 0.2
    #: Path relinking takes up to this many steps, each opening one DC and closing another.
    relinking_steps: int = 16
    #: With a fixed number of DCs: the most that move at once, and the chance of one alone.
    most_swapped: int = 3
    lone_flip_chance: float = 0.4
    #: With a free number: the most that close at once (one more for every 8 open), and that open.
    most_dropped: int = 20
    dcs_per_drop: int = 8
    most_added: int = 3
    #: Candidates open among this many neighbours, and this many servers' worth more.
    shake_base: int = 4
    shake_servers: int = 3
    #: The most stops that are reinserted, and the chance of forcing the first onto a random tour.
    most_reinserted: int = 20
    forced_tour_chance: float = 0.3
    #: A double bridge looks this far down the neighbour lists, this many times, for its cuts.
    bridge_spread: int = 16
    bridge_tries: int = 12
    #: The number of DCs is repaired with the best of a few draws, and more with more DCs.
    fewest_repair_draws: int = 4
    repair_draws: int = 100


class LargeNeighbourhood(NamedTuple):
    """The large neighbourhood search."""

    penalty_step: float = 0.002
    #: The last temperature of a run, as a share of the first.
    cooling: float = 0.01
    #: The chance that an insertion overlooks the best place so far.
    blink: float = 0.01
    #: Tours lose about this many stops at once, in strings of at most this many.
    mean_stops: int = 10
    longest_string: int = 10
    #: The chance of removing whole tours, which may then go to another facility.
    whole_tour_chance: float = 0.05
    longest_whole_tour: float = 30.0
    #: A DC's tour is ruined this many times as often as a retailer's assignment.
    tour_weight: float = 2.0
    #: The most retailers that lose their server at once, beyond two.
    most_retailers: int = 30
    #: The chances of also removing strings, after retailers and after a change of sites.
    strings_after_retailers: float = 0.1
    strings_after_sites: float = 0.2
    #: The chances that a change of sites only adds a DC, or only drops one.
    add_chance: float = 0.15
    drop_chance: float = 0.15
    #: The chance that a DC moves to a neighbour, and not anywhere.
    nearby_chance: float = 0.85
    #: The chance of forcing a first stop onto an idle vehicle.
    forced_tour_chance: float = 0.2
    #: A server's list is read for this many retailers, and this many servers' worth more.
    list_base: int = 8
    list_servers: int = 3
    #: A retailer seeks a partner to swap with at this many other servers.
    swap_targets: int = 4
    #: A longer list is left in random order, as sorting it by insertion would take too long.
    most_sorted: int = 200


SCHEDULE = Schedule()
NEIGHBOURS = Neighbours()
PENALTIES = Penalties()
LOCAL = LocalSearch()
LARGE = LargeNeighbourhood()

#: The chance of either of two equal choices.
EVEN = 0.5
