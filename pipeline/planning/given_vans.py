"""Read which van drives each route of a plan or a proposal, where the network has a fleet."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...config.errors import InputError
from ...config.messages import listed
from ...geo.tables.words import fold
from ...optimize.model.design import Circuit
from ...optimize.model.fleet import Fleet
from ...optimize.model.network import Network

#: A route as plan.json has it, and its sites by number.
Listed = tuple[Mapping[str, Any], Circuit]


def with_vans(routes: Sequence[Listed], network: Network, *, strict: bool) -> list[Circuit]:
    """Give routes their `van` and `vehicle`, and mark the further calls at a retailer as full vans.

    A van's trips are driven in the order of their `depart`, or else as they are listed.

    Args:
        strict: Whether a van that the fleet lacks is an error. Otherwise any kind may stand in.
    """
    assert network.fleet is not None
    vehicles: dict[str, int] = {}
    firsts: dict[int, Circuit] = {}
    found = []
    if all(isinstance(entry.get("depart"), int | float) for entry, _ in routes):
        routes = sorted(routes, key=lambda pair: pair[0]["depart"])
    for turn, (entry, route) in enumerate(routes):
        name, label = entry.get("van"), entry.get("vehicle")
        kind = _kind(name, route.home, network.fleet)
        if strict and name is not None and kind < 0:
            raise _refusal(
                f"the fleet has no van {name!r}, only {listed(network.fleet.kinds.names)}"
            )
        vehicle = -1 if label is None else vehicles.setdefault(str(label), len(vehicles))
        found.append(route._replace(kind=kind, vehicle=vehicle, turn=turn))
        first = firsts.setdefault(vehicle, found[-1])
        if strict and vehicle >= 0 and (first.home, first.kind) != (route.home, kind):
            raise _refusal(f"the trips of vehicle {label!r} differ in their server or their van")
    marked = _marked_full(found, [entry.get("load") for entry, _ in routes], network)
    if strict and len(marked) < len(found):
        raise _refusal("more vans call at a retailer than its demand fills, of the largest kind")
    return marked


def _kind(name: object, home: int, fleet: Fleet) -> int:
    """Of kinds with one name, take the one that is based at `home`."""
    alike = [at for at, own in enumerate(fleet.kinds.names) if fold(own) == fold(str(name))]
    return max(alike, key=lambda at: fleet.count[home, at]) if alike and name is not None else -1


def _marked_full(routes: list[Circuit], loads: list[Any], network: Network) -> list[Circuit]:
    """Of the calls at one retailer, a shared or else the lightest one brings the rest."""
    due, calls = network.vanloads[0] + 1, Counter[int]()
    weights = [load if isinstance(load, int | float) else 0 for load in loads]
    marked = []
    for at in np.lexsort((weights, [len(route.stops) == 1 for route in routes])).tolist():
        route = routes[at]
        calls.update(route.stops)
        is_full = len(route.stops) == 1 and calls[route.stops[0]] > 1
        if not is_full or calls[route.stops[0]] <= due[route.stops[0]]:
            marked.append(route._replace(is_full=is_full))
    return marked


def _refusal(fault: str) -> InputError:
    return InputError(f"design, routes: {fault}. Correct it, or leave it out.", key="routes")
