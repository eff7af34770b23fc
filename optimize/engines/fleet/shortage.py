"""Count the vans that a study needs at least, against the most that its open sites can have."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats, Ints, exceeds
from ...model.model import Model
from ...rules.siting import DcCount
from .surrogate import fleet_of, is_exact, least_ways, payload


class Shortage(NamedTuple):
    """Either is a proof that there is no plan.

    Attributes:
        load: What the retailers take in a round, if that is more than the vans hold; else 0.
        apart: Retailers of which no two can share a van, if they outnumber the vans; else none.
        room: The most that the vans of the open sites hold, and `vans` their number.
    """

    load: float
    apart: Ints
    room: float
    vans: float


def shortage(model: Model) -> Shortage | None:
    network, fleet = model.network, fleet_of(model)

    def at_open_sites(amounts: Floats) -> float:
        largest = np.sort(amounts[network.candidates])[::-1][: model[DcCount].max_dcs]
        return float(largest.sum() + amounts[network.facilities].sum())

    room, vans = at_open_sites(payload(fleet)), at_open_sites(fleet.count.sum(axis=1))
    if vans == np.inf:
        return None
    loads = network.demand / network.rounds * np.isin(np.arange(network.size), network.retailers)
    load = loads.sum() - at_open_sites(loads)  # A server's own demand needs no van.
    is_heavy = fleet.reload_minutes is None and network.overfills(np.array(load), room)
    apart = _apart(model)
    if not is_heavy and len(apart) <= vans:
        return None
    return Shortage(load if is_heavy else 0, apart if len(apart) > vans else apart[:0], room, vans)


def _apart(model: Model) -> Ints:
    """Find many retailers whose windows clash with each other's: a greedy clique."""
    network, fleet = model.network, fleet_of(model)
    retailers = network.retailers
    if not (fleet.has_windows and is_exact(network, retailers)):
        return retailers[:0]
    leaves = (fleet.opens + network.stop_minutes)[retailers, None]
    late = exceeds(leaves + least_ways(network, "minutes", retailers)[0], fleet.closes[retailers])
    clash = late & late.T
    np.fill_diagonal(clash, False)
    left, chosen = ~np.isin(retailers, network.servers), []
    while left.any():
        chosen.append(int(np.where(left, clash[:, left].sum(axis=1), -1).argmax()))
        left &= clash[chosen[-1]]
    return np.sort(retailers[chosen])
