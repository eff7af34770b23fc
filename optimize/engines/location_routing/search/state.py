"""What one run changes as it searches.

The plan lies in one block of memory, so that keeping it or going back to it is a plain copy.
"""

from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import inline

from ....model.arrays import Floats, Ints
from ..compiled import Record, Records
from .data import SearchData

TALLY = np.dtype(
    [
        ("dcs", "i8"),  # Open.
        ("moved", "i8"),  # Open at new sites.
        ("horizon", "i8"),  # The end of the vehicles that are worth trying; later ones are idle.
        # What `evaluate` last found:
        ("cost", "f8"),
        ("excess_length", "f8"),
        ("excess_load", "f8"),
        ("penalised_cost", "f8"),
    ]
)
SERVER = np.dtype(
    [
        ("slot", "i8"),  # Its position in `opened`, or -1 while it is closed.
        ("loss", "f8"),  # What its retailers would pay more at their second servers.
        ("load", "f8"),  # Their demand.
    ]
)
RETAILER = np.dtype(
    [
        ("first", "i8"),  # Its server, or -1.
        ("second", "i8"),  # The next cheapest open one, or -1.
        ("first_cost", "f8"),
        ("second_cost", "f8"),
    ]
)
STOP = np.dtype(
    [
        ("next", "i8"),
        ("previous", "i8"),
        ("vehicle", "i8"),  # Whose tour it is on, or -1.
        ("place", "i8"),  # Counted from the vehicle's node.
        ("size", "i8"),  # At a vehicle: its number of stops.
        ("leg", "f8"),  # The length from here to `next`.
        ("back", "f8"),  # The length from `next` to here.
        ("ahead", "f8"),  # The length from the vehicle's node to here.
        ("skew", "f8"),  # How much longer that stretch would be if it were reversed.
        ("length", "f8"),  # At a vehicle: of its tour.
        ("length_skew", "f8"),  # At a vehicle: the skew of its whole tour.
        ("load", "f8"),  # At a vehicle: of its tour.
    ]
)
#: Notes on a node that are no part of the plan.
MARK = np.dtype(
    [
        ("active", "i8"),  # Whether it is in the queue: its don't-look bit is off.
        ("tabu", "i8"),  # Whether the present perturbation or ruin has dealt with it.
        ("in_guide", "i8"),  # Whether it is open in the guiding plan of path relinking.
        ("rebate", "f8"),  # By how much the candidate on trial would lower its `loss`.
    ]
)
#: A run's own counters and settings.
RUN = np.dtype(
    [
        ("random", "u8"),  # The state of its random numbers.
        ("work", "i8"),  # Counted in very roughly nanoseconds. Unlike time, it is repeatable.
        ("iterations", "i8"),
        ("done", "i8"),
        ("head", "i8"),  # Where the queue begins.
        ("waiting", "i8"),  # Its length.
        ("has_tabu", "i8"),
        ("guided", "i8"),  # Whether it has a guiding plan.
        ("stale", "i8"),  # Whether the next two must be found again.
        ("cheapest", "i8"),  # The DC that costs least to close, or -1.
        ("cheapest_new", "i8"),  # The same among those at new sites.
        ("most_work", "f8"),
        ("most_iterations", "f8"),
        ("initial_temperature", "f8"),
        ("temperature", "f8"),
        ("length_penalty", "f8"),  # The weight of a unit of excess length.
        ("load_penalty", "f8"),
        ("first_length_penalty", "f8"),
        ("first_load_penalty", "f8"),
        ("tolerance", "f8"),  # A move must gain more than this.
        ("current_cost", "f8"),  # Of the plan that annealing last accepted.
        ("current_excess_length", "f8"),
        ("current_excess_load", "f8"),
        ("best_penalised_cost", "f8"),
        ("good_enough", "f8"),  # A penalised cost at which to stop.
    ]
)


class State(NamedTuple):
    """One run's plan, its two saved copies and its working space."""

    run: Record
    tally: Record
    servers: Records
    opened: Ints  # The facilities, then the open DCs.
    retailers: Records
    used: Floats  # Resource by node: at a vehicle, what its tour uses.
    stops: Records
    memory: Ints  # The six above.
    saved: Ints  # Two copies of `memory`: CURRENT and BEST.
    marks: Records
    queue: Ints  # Active nodes, or retailers without a server.
    scratch: Ints
    keys: Floats  # To sort by.


CURRENT, BEST = 0, 1


def new_state(data: SearchData, seed: np.uint64) -> State:
    """Make a state with no DC open, no retailer served and every tour empty."""
    servers, nodes, retailers = int(data.rules["servers"]), len(data.nodes), len(data.demand)
    resources = len(data.resources)
    # One spare server stands last, so that server -1, which is nobody, needs no special case.
    parts: list[tuple[np.dtype[np.generic], int]]
    parts = [(TALLY, 1), (SERVER, servers + 1), (np.dtype("i8"), servers), (RETAILER, retailers)]
    parts += [(np.dtype("f8"), resources * nodes), (STOP, nodes)]
    ends = np.cumsum([kind.itemsize // 8 * count for kind, count in parts])
    memory = np.zeros(ends[-1], np.int64)
    tally, server, opened, retailer, used, stop = (
        part.view(kind) for part, (kind, _) in zip(np.split(memory, ends[:-1]), parts, strict=True)
    )
    facilities = np.arange(data.rules["candidates"], servers)
    tally["horizon"] = data.nodes["horizon"][0]
    server["slot"] = -1
    server["slot"][facilities] = np.arange(len(facilities))
    opened[: len(facilities)] = facilities
    retailer["first"] = retailer["second"] = -1
    retailer["first_cost"] = retailer["second_cost"] = data.rules["big_m"]
    stop["next"] = stop["previous"] = stop["vehicle"] = np.arange(nodes)
    stop["vehicle"][:servers] = -1
    run = np.zeros(1, RUN)
    run["random"], run["stale"] = seed, True
    run["current_cost"] = run["best_penalised_cost"] = np.inf
    saved = np.zeros((2, ends[-1] if data.rules["routed"] else ends[-2]), np.int64)
    room = nodes + retailers + 2
    plan = tally[0], server, opened, retailer, used.reshape(resources, nodes), stop, memory, saved
    notes = np.zeros(nodes, MARK), np.zeros(room, "i8"), np.zeros(room, "i8"), np.zeros(room)
    return State(run[0], *plan, *notes)


@inline
def is_open(state: State, server: int) -> bool:
    return bool(state.servers[server].slot >= 0)


@inline
def first_dc(data: SearchData) -> int:
    """Return where the DCs begin in `opened`."""
    return int(data.rules.servers - data.rules.candidates)


@inline
def open_end(data: SearchData, state: State) -> int:
    """Return where `opened` ends, which is the number of open servers."""
    return int(first_dc(data) + state.tally.dcs)


@inline
def per_open_server(data: SearchData, state: State, count: int) -> int:
    """Share a count out among the open servers, of which there may be none for a moment."""
    return count // max(open_end(data, state), 1)


@inline
def enlist(data: SearchData, state: State, dc: int) -> None:
    """Count a candidate as open. Its retailers and its tour are the caller's to settle."""
    slot = open_end(data, state)
    state.opened[slot] = dc
    state.servers[dc].slot = slot
    state.tally.dcs += 1
    state.tally.moved += data.nodes[dc].new


@inline
def delist(data: SearchData, state: State, dc: int) -> None:
    """Undo `enlist`. The last DC of `opened` takes the slot."""
    slot, last = state.servers[dc].slot, state.opened[open_end(data, state) - 1]
    state.opened[slot] = last
    state.servers[last].slot = slot
    state.servers[dc].slot = -1
    state.tally.dcs -= 1
    state.tally.moved -= data.nodes[dc].new


@inline
def may_add(data: SearchData, state: State, dc: int) -> bool:
    """Whether `most_moved` lets this closed candidate open."""
    return bool(state.tally.moved + data.nodes[dc].new <= data.rules.most_moved)
