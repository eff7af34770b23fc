"""What a planner should know about finished plans, beyond their figures."""

from collections.abc import Sequence

import pandas as pd

from ...config.messages import listed, log
from ...optimize.arrays import SLACK
from ...optimize.plan import site_loads
from .results import RegionPlan


def warn_of_plans(plans: Sequence[RegionPlan], sites: pd.DataFrame) -> None:
    """Warn of gaps in today's totals, and of facilities that several regions overload together."""
    loads: dict[str, float] = {}
    for case in plans:
        if not case.featured or case.variant is not None:
            continue
        if case.today and case.today.unreached:
            log.warning(
                "Today's totals for region %s leave out sites with no route to their supply: %s.",
                case.region,
                listed([case.site_ids[site] for site in case.today.unreached]),
            )
        if case.plan:
            load = site_loads(case.problem, case.plan)
            for facility in case.problem.facilities:
                site = case.site_ids[facility]
                loads[site] = loads.get(site, 0) + load[facility]
    capacity = sites.set_index("id")["capacity"]
    for site, total in loads.items():
        if total > capacity[site] + SLACK:
            log.warning(
                "Facility %s keeps its capacity of %g in each region, but serves %g in all. "
                "Use --ignore-regions, or give it one row for each region with a share of it.",
                site,
                capacity[site],
                total,
            )
