"""What the map can show of why a case has no plan."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....config.messages import counted, listed
from ....optimize.rules.siting import DcCount
from ...planning.results import RegionPlan
from ...views import Views
from ...views.tables import site_names

#: Pairs of a server and a retailer that are judged at once, which bounds the memory.
_PAIRS_AT_ONCE = 2_000_000


def obstacles(views: Views) -> str:
    """Say which retailers the map rings, where a case has no plan."""
    results = views.results
    if stranded := list(stranded_retailers(results.featured)):
        names = site_names(results)
        ringed = ", ringed on the map" if views.has_map else ""
        return f"No site is allowed to serve {listed([names[site] for site in stranded])}{ringed}."
    if views.overall.plan or not (views.today and views.has_map):
        return ""
    over = int((views.today.sites["over_limit_km"] > 0).sum())
    rings = f", and rings the {counted(over, 'retailer')} beyond the limit" if over else ""
    return f"The map shows today's network{rings}."


def stranded_retailers(cases: Sequence[RegionPlan]) -> Iterator[str]:
    """Yield the retailers of impossible cases that no facility or candidate is allowed to serve."""
    for case in cases:
        if case.result.status != "infeasible":
            continue
        model, network = case.model, case.model.network
        servers = network.servers if model[DcCount].max_dcs else network.facilities
        blocks = 1 + len(servers) * len(network.retailers) // _PAIRS_AT_ONCE
        for retailers in np.array_split(network.retailers, blocks):
            served = model.service(servers[:, None], retailers).allowed.any(axis=0)
            yield from (case.site_ids[site] for site in retailers[~served])
