"""Why windows or a fleet leave no plan: a retailer that no van can serve, or too few vans."""

import math
from collections.abc import Iterator

import numpy as np

from ....config.messages import clock_time, counted, listed
from ...engines.fleet.shortage import shortage
from ...engines.fleet.surrogate import Reach, fleet_of
from ...model.arrays import Bools, exceeds
from ...model.model import Model
from ...model.words import Words, figure
from .causes import Cause


def fleet_causes(model: Model, words: Words) -> list[Cause]:
    return [*_unservable(model, words), *_too_few_vans(model, words)]


def _unservable(model: Model, words: Words) -> Iterator[Cause]:
    network, fleet = model.network, fleet_of(model)
    reach, names = Reach(network, fleet), words.names
    retailers = reach.retailers
    allowed = model.service(reach.servers[:, None], retailers).allowed
    left = np.asarray(allowed.any(axis=0) & ~(allowed & reach.possible).any(axis=0))

    def among(faulty: Bools | np.bool_) -> list[int]:
        """Return the retailers that have this fault, and no earlier one."""
        found = np.flatnonzero(left & faulty)
        left[found] = False
        return [int(at) for at in found]

    largest = np.where(fleet.admits[retailers], fleet.kinds.capacity, 0).max(axis=1)
    if heavy := among(~reach.fits.any(axis=1)):
        each = [
            f"{names[retailers[at]]} takes {figure(network.demand[retailers[at]] / network.rounds)}"
            f" a round, and the largest that it admits holds {figure(largest[at])}"
            for at in heavy
        ]
        yield Cause(f"No admitted van is large enough: {listed(each, 5, '; ')}.")
    arrival = np.where(allowed, reach.arrival, np.inf).min(axis=0, initial=np.inf)
    left &= np.isfinite(arrival)
    if late := among(exceeds(arrival, fleet.closes[retailers])):
        each = [
            f"{names[retailers[at]]} closes at {clock_time(fleet.closes[retailers[at]])}, and the "
            f"first van can be there at {clock_time(math.ceil(arrival[at]))}"
            for at in late
        ]
        yield Cause(f"No van can arrive in time: {listed(each, 5, '; ')}.")
    if stuck := among(~(allowed & reach.in_time).any(axis=0)):
        yield Cause(
            f"No van can call at {words.sites(retailers[stuck])} in time, and be back before its "
            "server's window closes."
        )
    if rest := among(left):
        yield Cause(
            f"No site in reach of {words.sites(retailers[rest])} has a van that is admitted and "
            "large enough, and can get there and back within `max_route` and `max_route_minutes`."
        )


def _too_few_vans(model: Model, words: Words) -> Iterator[Cause]:
    if (short := shortage(model)) is None:
        return
    if short.load:
        vans = max(math.ceil((short.load - short.room) / model.network.van_capacity - 1e-9), 1)
        yield Cause(
            f"The fleet is too small by at least {counted(vans, 'van')}: the retailers take "
            f"{figure(short.load)} a round, and the vans hold {figure(short.room)}."
        )
    if len(short.apart):
        vans = len(short.apart) - int(short.vans)
        yield Cause(
            f"The fleet is too small by at least {counted(vans, 'van')}: by their windows, no two "
            f"of {words.sites(short.apart)} can share one, and it has {short.vans:.0f}."
        )
