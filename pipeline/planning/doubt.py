"""Say where the doubt about a site's position could change whether it keeps the limit L."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...config.messages import counted, listed, log
from ...config.scenario import Scenario
from ...geo.geocoding.doubt import accuracy_km, distance_text, is_uncertain, site_weights
from ...geo.sites.faults import describe
from ...optimize.rules.round_trip import RoundTripLimit
from .results import RegionPlan

_MOST_LISTED = 5


def warn_of_doubt(scenario: Scenario, sites: pd.DataFrame, plans: Sequence[RegionPlan]) -> None:
    """Warn of the retailers of the main plans that may lie on the other side of their limit."""
    if not is_uncertain(sites).any():
        return
    weights = site_weights(sites)
    ranked = sorted(
        (-doubt_km * weights[row], row, line)
        for case in plans
        if case.featured and case.variant is None
        for row, doubt_km, line in _crossings(scenario, sites, case)
    )
    if lines := [line for _, _, line in ranked]:
        log.warning(
            f"For {counted(len(lines), 'retailer')}, the doubt about a position is large enough "
            "to cross the round-trip limit. Check these first, and give them lat and lon:\n"
            + listed(lines, _MOST_LISTED, "\n")
        )


def _crossings(
    scenario: Scenario, sites: pd.DataFrame, case: RegionPlan
) -> Iterator[tuple[int, float, str]]:
    """Yield the row, the doubt in km and a sentence for each round trip that is near its limit.

    Moving either end by some km changes the round trip by about twice that. The two ends err
    independently, so their radii add as squares.
    """
    if case.plan is None:
        return

    def length(km: float) -> str:
        return distance_text(km, scenario.units, scenario.km_per_unit)

    rows = pd.Index(sites["id"]).get_indexer(pd.Index(case.site_ids))
    radius_km = (accuracy_km(sites) * is_uncertain(sites))[rows]
    service = case.plan.activity.service
    servers, retailers = service.origins, service.destinations
    trip_km = service.km
    limit_km = case.model[RoundTripLimit].max_round_trip_km[retailers]
    doubt_km = np.where(
        servers == retailers, 0, 2 * np.hypot(radius_km[servers], radius_km[retailers])
    )
    for pair in np.flatnonzero(np.abs(trip_km - limit_km) < doubt_km):
        row = int(rows[retailers[pair]])
        server = sites["name"].iloc[rows[servers[pair]]] or case.site_ids[servers[pair]]
        line = (
            f"{describe(sites, row)}: its round trip to {server} is "
            f"{length(trip_km[pair])}, give or take {length(doubt_km[pair])}; "
            f"the limit is {length(limit_km[pair])}."
        )
        yield row, float(doubt_km[pair]), line
