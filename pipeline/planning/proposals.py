"""Read a design that a user proposes. It may break rules, but must not contradict itself."""

import difflib
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, cast

import numpy as np

from ...config.errors import InputError
from ...optimize.analysis.outline import Outline, only_dcs
from ...optimize.model.design import Circuit, circuits
from ...optimize.model.model import Model
from ...optimize.model.network import Network
from ...optimize.rules.products import Products
from ...optimize.rules.split_sourcing import SplitSourcing
from .given_vans import with_vans
from .starts import Entry

_SHAPES = {
    "open_dcs": 'a list of ids, such as ["A", "B"]',
    "served_by": 'a mapping from retailer to server, such as {"S1": "A"}',
    "tours": 'a list such as [{"facility": "F", "stops": ["A", "B"]}]',
    "supply": 'a list such as [{"dc": "A", "facility": "F"}]',
    "routes": 'a list such as [{"server": "A", "stops": ["S1", "S2"]}]',
    "flows": 'a list such as [{"from": "A", "to": "S1"}, {"from": "B", "to": "S1"}]',
}
_Pairs = tuple[tuple[int, int], ...]
#: For each list of trips: the keys of a trip's home and of its stops.
_TRIPS = {
    "tours": ("facility", "stops"),
    "supply": ("facility", "dc"),
    "routes": ("server", "stops"),
}


def checked_proposal(design: object, ids: Sequence[str]) -> Entry:
    """Return a design in plain lists. Refuse a wrong shape, or a site that the study lacks."""
    if not isinstance(design, Mapping) or "open_dcs" not in design:
        raise _refusal("open_dcs", f"give a mapping whose open_dcs is {_SHAPES['open_dcs']}.")
    for key in design.keys() - _SHAPES.keys():
        if close := difflib.get_close_matches(str(key), _SHAPES, n=1, cutoff=0.8):
            raise _refusal(key, f"a design has no such key. Did you mean {close[0]}?")
    design = {key: _plain(key, value) for key, value in design.items()}
    known = set(ids)
    for key, shape in _SHAPES.items():
        try:
            strangers = [site for site in _named(design, key) if site not in known]
        except (AttributeError, KeyError, TypeError):
            raise _refusal(key, f"it must be {shape}.") from None
        if strangers:
            raise _refusal(key, f"{strangers[0]!r} is not the id of a site. Use the table's ids.")
    return design


def _plain(key: str, value: object) -> object:
    """A Series, an array or a generator will do as well as a mapping or a list."""
    if key == "served_by":
        return dict(value.items()) if hasattr(value, "items") else value
    is_list = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(cast("Iterable[object]", value)) if is_list else value


def outline_of(design: Entry, model: Model, ids: Sequence[str]) -> Outline:
    """Number the part of a checked design that lies among one region's sites."""
    network, number = model.network, {site: row for row, site in enumerate(ids)}
    dcs = {number[site] for site in design["open_dcs"] if site in number}
    facilities, retailers = set(network.facilities.tolist()), set(network.retailers.tolist())
    outline, open_sites = only_dcs(network, np.array(sorted(dcs), np.int64)), facilities | dcs
    for site in dcs & facilities:
        raise _refusal("open_dcs", f"{ids[site]} is a facility, and always open. Leave it out.")

    def link(key: str, source: str, site: int) -> None:
        """Note that a site gets its goods from a source, which must be able to give them."""
        is_dc, remedy = key in ("tours", "supply"), f"Correct {key}, or leave it out."
        links = outline.facilities if is_dc else outline.servers
        if site not in (dcs if is_dc else retailers):
            kind = "among open_dcs" if is_dc else "a retailer"
            raise _refusal(key, f"{ids[site]} is not {kind}. {remedy}")
        if number.get(source) not in (facilities if is_dc else open_sites):
            kind = "facility" if is_dc else "facility or open DC"
            raise _refusal(key, f"{source} is no {kind} in the region of {ids[site]}. {remedy}")
        if links[site] >= 0 and (is_dc or links[site] != number[source]):
            raise _refusal(key, f"{ids[site]} already gets goods from {ids[links[site]]}. {remedy}")
        links[site] = number[source]

    shared_deliveries, shared_lanes = _shared(design, number, model, open_sites)
    split, pooled = ({site for _, site in pairs} for pairs in (shared_deliveries, shared_lanes))
    for retailer, server in (design.get("served_by") or {}).items():
        if retailer in number and number[retailer] not in split:
            link("served_by", server, number[retailer])
    trips: dict[str, list[Circuit]] = {key: [] for key in _TRIPS}
    for key, found in trips.items():
        for home, stops in _trips(design, key):
            own = tuple(number[stop] for stop in stops if stop in number)
            for stop in own if key != "supply" or not pooled.issuperset(own) else ():
                link(key, home, stop)
            found += [Circuit(number[home], own)] if own else []
    _check_kinds(trips, network)
    routes = _shared_routes(trips["routes"], ids)
    if network.fleet:
        entries = (one for one in design.get("routes") or () if number.keys() & one["stops"])
        routes = with_vans([*zip(entries, trips["routes"], strict=True)], network, strict=True)
    return outline._replace(
        tours=circuits(trips["tours"]),
        routes=circuits(routes),
        shared_deliveries=shared_deliveries,
        shared_lanes=shared_lanes,
    )


def _shared(
    design: Entry, number: Mapping[str, int], model: Model, open_sites: set[int]
) -> tuple[_Pairs, _Pairs]:
    """List the deliveries and the lanes of the sites that have several suppliers, and may have."""

    def several(pairs: Iterable[tuple[str, str]], sources: Collection[int]) -> _Pairs:
        known = {
            (number[a], number[b]) for a, b in pairs if number.get(a) in sources and b in number
        }
        count = Counter(site for _, site in known)
        return tuple(sorted(pair for pair in known if count[pair[1]] > 1))

    flows = (
        (one["from"], one["to"]) for one in design.get("flows") or () if not one.get("product")
    )
    lanes = ((home, dc) for home, (dc,) in _trips(design, "supply"))
    return (
        several(flows, open_sites) if model.get(SplitSourcing) else (),
        several(lanes, model.network.facilities.tolist()) if model.get(Products) else (),
    )


def _check_kinds(trips: Mapping[str, list[Circuit]], network: Network) -> None:
    needs = {"tours": ("supply", "tours"), "supply": ("supply", "direct")}
    for key, (choice, value) in (needs | {"routes": ("delivery", "routes")}).items():
        if trips[key] and (actual := getattr(network, choice)) != value:
            raise _refusal(
                key, f'{choice} is "{actual}" here. Leave {key} out, or pass {choice}="{value}".'
            )


def _shared_routes(routes: list[Circuit], ids: Sequence[str]) -> list[Circuit]:
    """Leave out the full vans that a plan lists, since they follow from the demand."""
    kept, routed = [], set[int]()
    for route in sorted(routes, key=lambda route: -len(route.stops)):
        twice = [stop for stop in route.stops if stop in routed or route.stops.count(stop) > 1]
        if twice and len(route.stops) > 1:
            raise _refusal("routes", f"{ids[twice[0]]} is called at twice. Keep one of the stops.")
        kept += [] if twice else [route]
        routed.update(route.stops)
    return kept


def _named(design: Entry, key: str) -> list[str]:
    if key == "open_dcs":
        return _listed(design[key])
    if key == "flows":
        return [flow[end] for flow in _listed(design.get(key) or ()) for end in ("from", "to")]
    if key == "served_by":
        return [site for pair in (design.get(key) or {}).items() for site in pair]
    return [site for home, stops in _trips(design, key) for site in (home, *stops)]


def _trips(design: Entry, key: str) -> Iterator[tuple[str, list[str]]]:
    home, stops = _TRIPS[key]
    for trip in _listed(design.get(key) or ()):
        yield trip[home], [trip[stops]] if key == "supply" else _listed(trip[stops])


def _listed(values: Any) -> list[Any]:
    if isinstance(values, str | Mapping):
        raise TypeError
    return list(values)


def _refusal(key: str, fault: str) -> InputError:
    return InputError(f"design, {key}: {fault}", key=key)
