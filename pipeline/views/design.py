"""One way to run the whole network: the plan, today's network or a what-if."""

from collections.abc import Callable, Sequence
from functools import cached_property

import pandas as pd

from ...geo import Router
from ..planning.results import RegionPlan, Results
from .bands import Bands
from .parts import Part, baseline, planned
from .tables import assignment_table, site_table
from .trips import Fleet, lane_table


class DesignTables:
    """At most one case for each region, with the tables that describe them together.

    `network` picks what to show of each case: its plan, today, or today's DCs at their best.
    """

    def __init__(
        self,
        name: str,
        cases: Sequence[RegionPlan],
        results: Results,
        bands: Bands,
        network: Callable[[RegionPlan], Part] = planned,
    ) -> None:
        self.name = name
        self.cases = tuple(cases)
        self.is_today = network is baseline
        self._results, self._bands = results, bands
        self._parts = [network(case) for case in cases]

    @property
    def own_router(self) -> Router | None:
        """The routes of a variant that avoids areas of its own."""
        variant = self.cases[0].variant if self.cases else None
        return self._results.variant_routers.get(variant or "")

    @property
    def has_routes(self) -> bool:
        """Whether vans deliver."""
        return any(part.model.network.delivery == "routes" for part in self._parts)

    @cached_property
    def sites(self) -> pd.DataFrame:
        return site_table(self._parts, self.stops, self.route_stops, self._bands, self._results)

    @cached_property
    def assignments(self) -> pd.DataFrame:
        return assignment_table(self.sites)

    @cached_property
    def tours(self) -> pd.DataFrame:
        """Every trip of a truck. A lane is a tour with one stop and a number of `truckloads`."""
        return self._trucks.trips()

    @cached_property
    def stops(self) -> pd.DataFrame:
        return self._trucks.stops()

    @cached_property
    def supply(self) -> pd.DataFrame:
        """The lanes: a row for each DC that is supplied directly."""
        return lane_table(self.tours, self._results)

    @cached_property
    def routes(self) -> pd.DataFrame:
        """Every van route of one round. Its `cost` is that of all rounds."""
        return self._vans.trips()

    @cached_property
    def route_stops(self) -> pd.DataFrame:
        return self._vans.stops()

    @cached_property
    def _trucks(self) -> Fleet:
        return Fleet(self._parts, self._results, vans=False)

    @cached_property
    def _vans(self) -> Fleet:
        return Fleet(self._parts, self._results, vans=True)
