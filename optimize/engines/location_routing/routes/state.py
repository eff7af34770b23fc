"""A plan in the making, the journal that can undo a change to it, and its penalised cost.

Capacities and limits on length are soft: each kind of excess has a penalty weight. Whoever changes
a node calls `touch` first. Then `evaluate` prices the change, and `keep` or `undo` ends it.
"""

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import inline, inner

from ....model.arrays import Floats, Ints
from ..compiled import Record, Records
from .kernel_tables import KernelTables
from .tuning import Moves

#: The kinds of excess. `SITE_LOAD` is that of DCs, trucks and facilities.
VAN_LOAD, SITE_LOAD, VAN_LENGTH, TRUCK_LENGTH = range(4)
KINDS = 4
#: Marks a van that a run leaves as it is, or a server that it neither opens, closes nor reroutes.
FROZEN = 2**62

PENALTY = np.dtype(
    [
        ("weight", "f8"),  # The price of one unit of excess.
        ("base", "f8"),  # The weight at the start.
        ("unit", "f8"),  # An excess of ordinary size.
        ("excess", "f8"),
        ("broken", "i8"),  # How many nodes have any. Unlike the sum, it suffers no rounding.
        ("excess_change", "f8"),
        ("broken_change", "i8"),
        ("clean_steps", "i8"),  # Steps without any excess since the weight was last adapted.
    ]
)
MARK = np.dtype(
    [
        ("touched", "i8"),  # The last change that saved this node.
        ("seen", "i8"),  # The last ruin or insertion that dealt with this van, or `FROZEN`.
    ]
)
RUN = np.dtype(
    [
        ("random", "u8"),
        ("steps", "i8"),
        ("work", "i8"),  # In units of roughly a nanosecond. Unlike time, it is repeatable.
        ("most_work", "f8"),
        ("effort", "f8"),  # The work to spend for each retailer in focus.
        ("hurry", "f8"),  # The least progress that the clock demands, from 0 to 1.
        ("progress", "f8"),
        ("local", "i8"),  # Whether to focus on the retailers near a change of sites.
        ("site_moves", "i8"),  # Whether a step may open or close a DC.
        ("first_temperature", "f8"),
        ("last_temperature", "f8"),
        ("temperature", "f8"),
        ("truck_scale", "f8"),  # The temperature of the trucks, as a multiple of the vans'.
        ("cost", "f8"),  # Without penalties.
        ("cost_change", "f8"),
        ("best_penalised_cost", "f8"),
        ("change", "i8"),  # Numbers the changes, for `MARK.touched`.
        ("visit", "i8"),  # Numbers the ruins and insertions, for `MARK.seen`.
        ("end", "i8"),  # No van from this node on has been used.
        ("touched", "i8"),  # This and the following: the lengths of the lists of these names.
        ("waiting", "i8"),
        ("roomy", "i8"),
        ("opened", "i8"),
        ("focus", "i8"),
        *((move.name, "f8") for move in fields(Moves)),
    ]
)


class State(NamedTuple):
    run: Record
    penalties: Records
    nodes: Records
    saved: Records  # Each touched node as it stood before the change.
    best: Records
    marks: Records
    touched: Ints
    waiting: Ints  # Retailers or DCs that have been taken off their vehicles.
    keys: Floats  # By which `waiting` is sorted.
    roomy: Ints  # Vans that this change has ruined or begun.
    opened: Ints  # The open servers, DCs first.
    focus: Ints  # The retailers at which a ruin may begin.
    stops: Ints  # Room for the stops of one van.


def new_state(nodes: Records, end: int, seed: int) -> State:
    """Return a state that holds a copy of `nodes`, whose vans before `end` may be in use."""
    run, size = np.zeros(1, RUN)[0], len(nodes)
    run["random"], run["end"], run["change"], run["best_penalised_cost"] = seed, end, 1, np.inf
    # Records are copied field by field, and their bytes many times faster.
    now, best = (nodes.view(np.uint8).copy().view(nodes.dtype) for _ in range(2))
    touched, waiting, roomy, opened, focus, stops = np.empty((6, 2 * size), np.int64)
    return State(
        run,
        np.zeros(KINDS, PENALTY),
        now,
        np.empty_like(nodes),
        best,
        np.zeros(size, MARK),
        touched,
        waiting,
        np.empty(2 * size),
        roomy,
        opened,
        focus,
        stops,
    )


@inline
def touch(state: State, node: int) -> Record:
    """Save a node, unless this change already has, and return it for writing."""
    run = state.run
    if state.marks[node].touched != run.change:
        state.marks[node].touched = run.change
        state.saved[node] = state.nodes[node]
        state.touched[run.touched] = node
        run.touched += 1
    return state.nodes[node]


@inline
def is_frozen(state: State, node: int) -> bool:
    return bool(state.marks[node].seen == FROZEN)


@inline
def overrun(km: float, minutes: float) -> float:
    """By how much a vehicle is too long and too slow, in shares of its limits."""
    return max(km - 1, 0.0) + max(minutes - 1, 0.0)


@inline
def _note_excess(penalty: Record, now: float, before: float) -> None:
    if now > 0 or before > 0:
        penalty.excess_change += max(now, 0.0) - max(before, 0.0)
        penalty.broken_change += int(now > 0) - int(before > 0)


@inner
def evaluate(model: KernelTables, state: State) -> float:
    """Return by how much the change raises the cost with its penalties."""
    penalties, rules, change = state.penalties, model.rules, 0.0
    for kind in range(KINDS):
        penalties[kind].excess_change, penalties[kind].broken_change = 0.0, 0
    for place in range(state.run.touched):
        node = state.touched[place]
        now, old = state.nodes[node], state.saved[node]
        change += now.cost - old.cost
        if node < rules.first_server:
            continue
        if node >= rules.first_van:
            _note_excess(penalties[VAN_LOAD], now.cargo - now.capacity, old.cargo - old.capacity)
        else:
            change += now.unit_cost * now.load - old.unit_cost * old.load
            _note_excess(penalties[SITE_LOAD], now.load - now.capacity, old.load - old.capacity)
        length = penalties[VAN_LENGTH if node >= rules.first_van else TRUCK_LENGTH]
        _note_excess(length, overrun(now.km, now.minutes), overrun(old.km, old.minutes))
    state.run.cost_change = change
    for kind in range(KINDS):
        change += penalties[kind].weight * penalties[kind].excess_change
    return change


@inline
def _end_change(state: State) -> None:
    run = state.run
    run.work += 8 * run.touched
    run.change += 1
    run.touched = run.roomy = 0


@inner
def keep(model: KernelTables, state: State) -> None:
    """Accept the change that was last evaluated, and remember the plan if it is the best so far.

    A plan's penalised cost is its cost if it has no excess, and otherwise above `big_m / 4`.
    """
    run = state.run
    run.cost += run.cost_change
    penalised_cost = run.cost
    for kind in range(KINDS):
        penalty = state.penalties[kind]
        penalty.broken += penalty.broken_change
        penalty.excess = penalty.excess + penalty.excess_change if penalty.broken else 0.0
        if penalty.broken:
            penalised_cost += model.rules.big_m * (0.5 + penalty.excess / penalty.unit)
    if penalised_cost < run.best_penalised_cost - 1e-13 * abs(penalised_cost):
        run.best_penalised_cost = penalised_cost
        run.work += 3 * run.end
        for node in range(run.end):
            state.best[node] = state.nodes[node]
    _end_change(state)


@inner
def undo(state: State) -> None:
    for place in range(state.run.touched):
        node = state.touched[place]
        state.nodes[node] = state.saved[node]
    _end_change(state)


@inner
def list_open_servers(model: KernelTables, state: State) -> None:
    run = state.run
    run.opened = 0
    run.work += model.rules.first_truck - model.rules.first_server
    for server in range(model.rules.first_server, model.rules.first_truck):
        if state.nodes[server].is_open:
            state.opened[run.opened] = server
            run.opened += 1


@inline
def open_dcs(model: KernelTables, state: State) -> int:
    """How many there are. They come first in `state.opened`."""
    return int(state.run.opened - (model.rules.first_truck - model.rules.first_facility))
