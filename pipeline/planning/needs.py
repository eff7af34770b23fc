"""Which pairs of sites a scenario's rules read, and whether they read minutes."""

import threading
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import pandas as pd

from ...config.scenario import Scenario
from ..distances.pairs import TravelMatrices
from .models import is_dc_site
from .rules import rule_sets

#: Van routes are timed even where no rule asks, up to this many sites. It doubles their memory.
MOST_SITES_TIMED_UNASKED = 4000


class Needs(NamedTuple):
    """What must be measured for a scenario and all its variants.

    Attributes:
        hubs: The ids of the sites that may serve or supply another, or None if all pairs count.
        minutes: Whether driving times are needed too.
    """

    hubs: list[str] | None
    minutes: bool

    def met_by(self, measures: TravelMatrices) -> bool:
        km = measures.km
        has_pairs = km.is_square or (self.hubs is not None and set(self.hubs) <= set(km.hubs))
        return has_pairs and not (self.minutes and measures.minutes is None)


def needs_of(
    sites: pd.DataFrame, scenario: Scenario, *, from_roads: bool, hubs: Iterable[str] = ()
) -> Needs:
    """`hubs` are further sites where a DC may stand."""
    sets = rule_sets(scenario).values()
    vans = any(rules.delivery == "routes" for rules in sets)
    minutes = (
        any(rules.uses_minutes for rules in sets)
        or bool(scenario.bands_minutes)
        or bool(sites["max_round_trip_minutes"].notna().any())
        or (vans and from_roads and len(sites) <= MOST_SITES_TIMED_UNASKED)
    )
    if vans or any(rules.dc_sites == "any" for rules in sets):
        return Needs(None, minutes)
    named = [site for own in scenario.variants.values() for site in (*own.open, *own.add_facility)]
    is_hub = (sites["role"] == "facility") | is_dc_site(sites) | sites["id"].isin([*named, *hubs])
    return Needs(sites["id"][is_hub].tolist(), minutes)


class Measure(Protocol):
    def __call__(self, *, hubs: list[str] | None, minutes: bool) -> TravelMatrices: ...


class Measurements:
    """All that has been measured between a study's sites, and the means to measure more."""

    def __init__(self, first: TravelMatrices, measure: Measure) -> None:
        self._kept = [_by_hub(first)]
        self._measure = measure
        self._lock = threading.Lock()

    def covering(self, needs: Needs) -> TravelMatrices:
        """Return the earliest measures that meet the needs, measuring anew if none do."""
        with self._lock:
            if not any(map(needs.met_by, self._kept)):
                self._kept.append(_by_hub(self._measure(hubs=needs.hubs, minutes=needs.minutes)))
            return next(filter(needs.met_by, self._kept), self._kept[-1])


def _by_hub(measures: TravelMatrices) -> TravelMatrices:
    km, minutes = measures
    return TravelMatrices(km.by_hub(), minutes and minutes.by_hub())
