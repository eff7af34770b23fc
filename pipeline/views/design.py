"""One way to run the whole network: the plan, today's network or a what-if."""

from collections.abc import Sequence
from functools import cached_property

import pandas as pd

from ..planning.results import RegionPlan, Results
from .tables import Part, assignment_table, site_table, stop_table, tour_table


class Design:
    """At most one case for each region, with the tables that describe them together."""

    def __init__(
        self, name: str, cases: Sequence[RegionPlan], results: Results, *, today: bool = False
    ) -> None:
        self.name = name
        self.cases = tuple(cases)
        self.is_today = today
        self._results = results
        self._parts = [
            Part(case, case.today.direct if today and case.today else case.plan) for case in cases
        ]

    @cached_property
    def sites(self) -> pd.DataFrame:
        return site_table(self._parts, self.stops, self._results)

    @cached_property
    def assignments(self) -> pd.DataFrame:
        return assignment_table(self.sites)

    @cached_property
    def tours(self) -> pd.DataFrame:
        return tour_table(self._parts, self._results)

    @cached_property
    def stops(self) -> pd.DataFrame:
        return stop_table(self._parts, self._results)
