"""Take part of a plan apart: strings of stops, a cluster of retailers, or a DC.

Retailers that lose their server wait in `queue`; DCs that leave their tour have no vehicle.
"""

import numpy as np

from depotwise.config.kernel import inline, inner

from ...compiled import below, few, uniform
from ..data import SearchData
from ..draws import any_closable, any_dc, any_openable, closed_near, where_needed
from ..state import State, delist, enlist, may_add, per_open_server
from ..tuning import EVEN, LARGE
from .insertion import take_off_tour
from .loads import assign, is_tied


@inner
def ruin(data: SearchData, state: State) -> None:
    """Choose retailers, tours or sites to disturb, each in step with how many there are."""
    rules, run, dcs = data.rules, state.run, state.tally.dcs
    retailers = max(len(state.retailers) - dcs, 0) + (1.0 if rules.has_choice else 0.0)
    tours = LARGE.tour_weight * dcs if rules.routed else 0.0
    draw = uniform(run) * (retailers + tours)
    if draw < tours:
        remove_strings(data, state, any_dc(data, state))
    elif rules.has_choice and uniform(run) < EVEN:
        change_sites(data, state)
    else:
        centre = below(run, rules.servers)
        remove_retailers_near(data, state, centre, 2 + few(run, LARGE.most_retailers))
        if dcs > 0 and uniform(run) < LARGE.strings_after_retailers:
            remove_strings(data, state, centre)


@inline
def unassign(data: SearchData, state: State, retailer: int) -> None:
    """Put a retailer in the queue, unless it is there already or tied to its own DC."""
    if state.retailers[retailer].first >= 0 and not is_tied(data, state, retailer):
        assign(data, state, retailer, -1)
        state.queue[state.run.waiting] = retailer
        state.run.waiting += 1


@inner
def remove_retailers_near(data: SearchData, state: State, server: int, count: int) -> None:
    """Radial ruin: the retailers nearest to a site lose their servers."""
    for rank in range(min(count, data.near_retailers.shape[1])):
        unassign(data, state, int(np.int64(data.near_retailers[server, rank])))


@inner
def remove_strings(data: SearchData, state: State, centre: int) -> None:
    """String removal, after Christiaens and Vanden Berghe: from a few tours near a site."""
    run, stops = state.run, state.stops
    tours = 0
    for vehicle in range(data.rules.servers, state.tally.horizon):
        state.marks[vehicle].tabu = False
        tours += stops[vehicle].size > 0
    longest = min(LARGE.longest_string, state.tally.dcs / max(tours, 1))
    strings = 1 + int(uniform(run) * (4 * LARGE.mean_stops / (1 + longest) - 1))
    if uniform(run) < LARGE.whole_tour_chance:
        longest = LARGE.longest_whole_tour
    for rank in range(data.near_stops.shape[1]):
        dc = int(np.int64(data.near_stops[centre, rank]))
        vehicle = stops[dc].vehicle
        if vehicle < 0 or state.marks[vehicle].tabu:
            continue
        state.marks[vehicle].tabu = True
        _remove_string(data, state, dc, 1 + int(uniform(run) * min(stops[vehicle].size, longest)))
        strings -= 1
        if strings == 0:
            break


@inner
def _remove_string(data: SearchData, state: State, dc: int, length: int) -> None:
    """Remove `length` stops around a DC, half of the time sparing some in their midst."""
    run, stops = state.run, state.stops
    vehicle = stops[dc].vehicle
    spare = stops[vehicle].size - length
    spared = few(run, spare) if length > 1 and spare > 0 and uniform(run) < EVEN else 0
    spared_from = 1 + below(run, length - 1)
    for _ in range(below(run, length + spared)):
        dc = stops[dc].previous if stops[dc].previous != vehicle else stops[vehicle].previous
    for step in range(length + spared):
        following = stops[dc].next if stops[dc].next != vehicle else stops[vehicle].next
        if not spared_from <= step < spared_from + spared:
            take_off_tour(data, state, dc)
        dc = following


@inner
def change_sites(data: SearchData, state: State) -> None:
    """Move a DC, mostly not far; or add or drop one where their number is free."""
    rules, run, dcs = data.rules, state.run, state.tally.dcs
    draw = uniform(run)
    closing = -1 if draw < LARGE.add_chance and dcs < rules.most else any_closable(data, state)
    opening, sites_each = -1, per_open_server(data, state, rules.servers)
    if closing >= 0:
        close_dc(data, state, closing)
        if draw > 1 - LARGE.drop_chance and dcs > rules.fewest:
            return
        if uniform(run) < LARGE.nearby_chance:
            opening = closed_near(
                data, state, closing, 1 + few(run, LARGE.list_servers * sites_each)
            )
    elif dcs == rules.most:
        return
    if opening < 0 or not may_add(data, state, opening):
        opening = where_needed(data, state) if uniform(run) < EVEN else any_openable(data, state)
    if opening < 0:
        return
    open_dc(data, state, opening)
    reach = LARGE.list_base + LARGE.list_servers * len(state.retailers) // (dcs + 1)
    for rank in range(min(reach, data.near_retailers.shape[1])):
        retailer = int(np.int64(data.near_retailers[opening, rank]))
        if data.near_costs[opening, rank] < state.retailers[retailer].first_cost:
            unassign(data, state, retailer)
    if dcs > 0 and uniform(run) < LARGE.strings_after_sites:
        remove_strings(data, state, opening)


@inner
def close_dc(data: SearchData, state: State, dc: int) -> None:
    """Close a DC, and leave its retailers waiting."""
    if data.rules.routed:
        take_off_tour(data, state, dc)
    delist(data, state, dc)
    for retailer in range(len(state.retailers)):
        if state.retailers[retailer].first == dc:
            unassign(data, state, retailer)
    state.servers[dc].load = 0.0
    state.run.work += len(state.retailers)


@inner
def open_dc(data: SearchData, state: State, dc: int) -> None:
    """Open a DC, not yet on a tour, with the retailer on its own site."""
    enlist(data, state, dc)
    if data.nodes[dc].retailer >= 0:
        assign(data, state, data.nodes[dc].retailer, dc)
