"""Take stops off their vehicles.

Retailers go in adjacent strings, as in Christiaens and Vanden Berghe's slack induction by string
removals (Transportation Science 54, 2020). Here a string may run on past the van's home.
"""

from depotwise.config.kernel import inner

from ..compiled import below, few, uniform
from .kernel_tables import KernelTables
from .route_edits import note_room, take_off, take_off_inline
from .state import State, is_frozen, open_dcs

LONGEST_STRING = 10
#: How often a string spares a run of stops in its middle.
SPLIT_CHANCE = 0.5
MOST_DCS_REMOVED = 10


@inner
def remove_strings(model: KernelTables, state: State, seed: int) -> None:
    """Remove one string from each of a few vans that call at or near the retailer `seed`."""
    run, nodes, rules = state.run, state.nodes, model.rules
    run.visit += 1
    strings, longest = -1, 0
    for rank in range(model.near_retailers.shape[1]):
        retailer = int(model.near_retailers[seed, rank])
        van = nodes[retailer].parent
        if van < rules.first_van or state.marks[van].seen >= run.visit:
            continue
        if strings < 0:
            longest = min(max(nodes[van].size, 3), LONGEST_STRING)
            strings = 1 + int(uniform(run) * (4 * run.mean_removed / (1 + longest) - 1))
        state.marks[van].seen = run.visit
        note_room(state, van)
        _remove_string(model, state, retailer, 1 + below(run, min(nodes[van].size, longest)))
        strings -= 1
        if strings == 0:
            return


@inner
def _remove_string(model: KernelTables, state: State, stop: int, length: int) -> None:
    run, nodes = state.run, state.nodes
    vehicle = nodes[stop].parent
    spared = gap = 0
    if 1 < length < nodes[vehicle].size and uniform(run) < SPLIT_CHANCE:
        spared = 1 + below(run, min(nodes[vehicle].size - length, 2 * LONGEST_STRING))
        gap = 1 + below(run, length - 1)
    for _ in range(below(run, length + spared)):
        stop = nodes[stop].previous
        if stop == vehicle:
            stop = nodes[stop].previous
    for place in range(length + spared):
        if stop == vehicle:
            stop = nodes[stop].next
        following = nodes[stop].next
        if not gap <= place < gap + spared:
            take_off_inline(model, state, stop)
        stop = following


@inner
def remove_dcs(model: KernelTables, state: State, seed: int) -> None:
    """Take a few DCs off their trucks or lanes: a string at `seed`, then near ones or any."""
    run, nodes, first = state.run, state.nodes, model.rules.first_server
    dcs = open_dcs(model, state)
    count, truck = few(run, min(dcs + 1, MOST_DCS_REMOVED)), nodes[seed].parent
    if truck >= model.rules.first_truck:
        _remove_string(model, state, seed, 1 + below(run, min(count, nodes[truck].size)))
    for rank in range(model.near_candidates.shape[1] * below(run, 2)):
        dc = first + model.near_candidates[seed - first, rank]
        if run.waiting < count and nodes[dc].parent >= 0:
            take_off(model, state, dc)
    for _ in range(count - run.waiting):
        dc = state.opened[below(run, dcs)]
        if nodes[dc].parent >= 0 and not is_frozen(state, dc):
            take_off(model, state, dc)
