"""Earlier plans, to set out from."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...config.errors import InputError
from ...optimize.analysis.outline import filled_in, only_dcs
from ...optimize.model.design import Circuit, Design, Visits, circuits
from ...optimize.model.model import Model
from ...optimize.rules.siting import DcCount
from .given_vans import Listed, with_vans

#: A plan as plan.json has it, which names sites by id and so outlives a change of the sites.
Entry = Mapping[str, Any]


def closest_entry(
    entries: Sequence[Entry], region: str, variant: str | None, model: Model
) -> Entry | None:
    """Choose a region's earlier plan: by the number of DCs, then the variant, then the cost."""
    count = model[DcCount]

    def distance(entry: Entry) -> tuple[int, bool, bool, float]:
        dcs = len(entry["open_dcs"])
        missing = max(count.min_dcs - dcs, dcs - count.max_dcs, 0)
        other = entry.get("variant") != variant
        return missing, other, not entry.get("featured"), entry.get("objective") or 0

    own = [entry for entry in entries if entry.get("region", region) == region]
    return min(own, key=distance, default=None)


def start_of(entry: Entry, model: Model, ids: Sequence[str]) -> Design | None:
    """Keep what the model's sites and roles allow of an earlier plan, and fill in the rest."""
    network, number = model.network, {site: row for row, site in enumerate(ids)}
    if not all(site in number for site in entry["open_dcs"]):
        stranger = next(site for site in entry["open_dcs"] if site not in number)
        raise InputError(f"start: its DC {stranger} is not among these sites.", key="start")
    dcs = np.intersect1d([number[site] for site in entry["open_dcs"]], network.candidates)
    outline = only_dcs(network, dcs.astype(np.int64))
    facilities, open_sites = network.facilities, np.concatenate([network.facilities, dcs])
    if not len(open_sites):
        return None

    def numbers(sites: Sequence[str | None]) -> list[int]:
        return [number.get(site or "", -1) for site in sites]

    earlier = np.array(numbers([entry.get("served_by", {}).get(site) for site in ids]))
    outline.servers[:] = np.where(np.isin(earlier, open_sites), earlier, -1)
    trucks = [(tour["facility"], tour["stops"]) for tour in entry.get("tours", ())]
    trucks += [(lane["facility"], [lane["dc"]]) for lane in entry.get("supply", ())]
    tours: list[Visits] = []
    for facility, stops in trucks:
        if (home := number.get(facility, -1)) in facilities:
            kept = [dc for dc in numbers(stops) if dc in dcs and outline.facilities[dc] < 0]
            outline.facilities[kept] = home
            tours += [(home, kept)] * (network.supply == "tours")

    routes: list[Listed] = []
    left = set(np.setdiff1d(network.retailers, open_sites).tolist())
    # A retailer's full vans are added when the design is priced, so its shared route must win.
    for route in sorted(entry.get("routes", ()), key=lambda route: -len(route["stops"])):
        home = number.get(route["server"], -1)
        kept = [s for s in numbers(route["stops"]) if s in left and outline.servers[s] == home >= 0]
        left -= set(kept)
        if network.fleet and not kept and len(route["stops"]) == 1:  # A full van has its own times.
            kept = [
                s for s in numbers(route["stops"]) if s >= 0 and outline.servers[s] == home != s
            ]
        if kept and home >= 0 and network.delivery == "routes":
            routes.append((route, Circuit(home, tuple(kept))))
    vans = with_vans(routes, network, strict=False) if network.fleet else [r for _, r in routes]
    return filled_in(model, outline._replace(tours=circuits(tours), routes=circuits(vans)))
