"""Take part of a plan apart.

Shops that lose their server wait in `queue`; DCs that leave their tour are found by their depot.
"""

import numpy as np

from ....config.kernel import inline, inner
from ...compiled import below, few, uniform
from ..draws import any_closable, any_dc, any_openable, closed_near, where_needed
from ..model import Model
from ..state import State, delist, enlist, may_add, open_end
from .loads import assign, is_tied, take_off_tour

#: Tours lose about this many stops at once, in strings of at most this many.
MEAN_STOPS = 10
LONGEST_STRING = 10


@inner
def ruin(model: Model, state: State) -> None:
    """Choose shops, tours or sites to disturb, each in step with how many there are."""
    rules, run, dcs = model.rules, state.run, state.tally.dcs
    shops = max(len(state.shops) - dcs, 0) + (1.0 if rules.has_choice else 0.0)
    tours = 2.0 * dcs
    draw = uniform(run) * (shops + tours)
    if draw < tours:
        _cut_strings(model, state, any_dc(model, state))
    elif rules.has_choice and uniform(run) < 0.5:
        _change_sites(model, state)
    else:
        centre = below(run, rules.servers)
        free_shops_near(model, state, centre, 2 + few(run, 30))
        if dcs > 0 and uniform(run) < 0.1:
            _cut_strings(model, state, centre)


@inline
def free_shop(model: Model, state: State, shop: int) -> None:
    if state.shops[shop].first >= 0 and not is_tied(model, state, shop):
        assign(model, state, shop, -1)
        state.queue[state.run.waiting] = shop
        state.run.waiting += 1


@inner
def free_shops_near(model: Model, state: State, server: int, count: int) -> None:
    for rank in range(min(count, model.near_shops.shape[1])):
        free_shop(model, state, int(np.int64(model.near_shops[server, rank])))


@inner
def _cut_strings(model: Model, state: State, centre: int) -> None:
    """Cut a string of stops from a few tours near a site (Christiaens and Vanden Berghe)."""
    run, stops = state.run, state.stops
    tours = 0
    for depot in range(model.rules.servers, state.tally.horizon):
        state.marks[depot].held = False
        tours += stops[depot].size > 0
    longest = min(LONGEST_STRING, state.tally.dcs / max(tours, 1))
    strings = 1 + int(uniform(run) * (4 * MEAN_STOPS / (1 + longest) - 1))
    if uniform(run) < 0.05:  # Now and then a whole tour, which may then go to another facility.
        longest = 3.0 * LONGEST_STRING
    for rank in range(model.near_stops.shape[1]):
        dc = int(np.int64(model.near_stops[centre, rank]))
        depot = stops[dc].depot
        if depot < 0 or state.marks[depot].held:
            continue
        state.marks[depot].held = True
        _cut_string(model, state, dc, 1 + int(uniform(run) * min(stops[depot].size, longest)))
        strings -= 1
        if strings == 0:
            break


@inner
def _cut_string(model: Model, state: State, dc: int, length: int) -> None:
    """Cut `length` stops around a DC, half of the time sparing some in their midst."""
    run, stops = state.run, state.stops
    depot = stops[dc].depot
    spare = stops[depot].size - length
    spared = few(run, spare) if length > 1 and spare > 0 and uniform(run) < 0.5 else 0
    spared_from = 1 + below(run, length - 1)
    for _ in range(below(run, length + spared)):
        dc = stops[dc].previous if stops[dc].previous != depot else stops[depot].previous
    for step in range(length + spared):
        following = stops[dc].next if stops[dc].next != depot else stops[depot].next
        if not spared_from <= step < spared_from + spared:
            take_off_tour(model, state, dc)
        dc = following


@inner
def _change_sites(model: Model, state: State) -> None:
    """Move a DC, mostly not far; or add or drop one where their number is free."""
    rules, run, dcs = model.rules, state.run, state.tally.dcs
    draw = uniform(run)
    closing = -1 if draw < 0.15 and dcs < rules.most else any_closable(model, state)
    opening, sites_each = -1, rules.servers // open_end(model, state)
    if closing >= 0:
        close_dc(model, state, closing)
        if draw > 0.85 and dcs > rules.fewest:
            return
        if uniform(run) < 0.85:
            opening = closed_near(model, state, closing, 1 + few(run, 3 * sites_each))
    elif dcs == rules.most:
        return
    if opening < 0 or not may_add(model, state, opening):
        opening = where_needed(model, state) if uniform(run) < 0.5 else any_openable(model, state)
    if opening < 0:
        return
    open_dc(model, state, opening)
    for rank in range(min(8 + 3 * len(state.shops) // (dcs + 1), model.near_shops.shape[1])):
        shop = int(np.int64(model.near_shops[opening, rank]))
        if model.near_costs[opening, rank] < state.shops[shop].first_cost:
            free_shop(model, state, shop)
    if dcs > 0 and uniform(run) < 0.2:
        _cut_strings(model, state, opening)


@inner
def close_dc(model: Model, state: State, dc: int) -> None:
    take_off_tour(model, state, dc)
    delist(model, state, dc)
    for shop in range(len(state.shops)):
        if state.shops[shop].first == dc:
            free_shop(model, state, shop)
    state.servers[dc].load = 0.0
    state.run.work += len(state.shops)


@inner
def open_dc(model: Model, state: State, dc: int) -> None:
    """Open a DC, not yet on a tour, with the shop on its own site."""
    enlist(model, state, dc)
    if model.nodes[dc].shop >= 0:
        assign(model, state, model.nodes[dc].shop, dc)
