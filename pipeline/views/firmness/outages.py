"""The cost and the service without each DC, and who takes its retailers over."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ....optimize.analysis.firmness.shortage import unserved, unserved_shares
from ....optimize.engines.engine import Result
from ....optimize.model.arrays import Floats, sums
from ....optimize.model.design import Design
from ...planning.results import RegionPlan, Results
from ..comparison import compare
from .figures import COSTS, Names, Row, beside, names_cell, table_of

#: A cell names so many of the sites that take over.
_MOST_NAMED = 3


def outage_table(results: Results, names: Names, takeovers: pd.DataFrame) -> pd.DataFrame:
    rows: list[Row] = []
    for case in results.featured:
        for dc, design, proven in case.firmness.outages:
            lost, site = replace(case, result=Result("feasible", design)), case.site_ids[dc]
            totals, network = compare([lost], results.scenario).plan, case.model.network
            assert case.plan is not None
            assert totals is not None
            short = unserved_shares(network, design)
            takers = takeovers[takeovers["id"] == site]["served_by_name"].tolist()
            more = f" and {len(takers) - _MOST_NAMED} more" * (len(takers) > _MOST_NAMED)
            rows.append(
                {"region": case.region, "id": site, "name": names[site], "proven": proven}
                | beside(lost.plan, case.plan)
                | {
                    "taken_over_by": names_cell(takers[:_MOST_NAMED]) + more,
                    "unserved": unserved(network, design),
                    "unserved_retailers": np.count_nonzero(short),
                    "served_within_percent": case.served_within(lost.plan),
                    "mean_km": totals.mean_km,
                    "farthest_km": totals.farthest_km,
                }
            )
    costs = (field for field in COSTS if field != "one_off_cost")
    service = "unserved", "unserved_retailers", "served_within_percent", "mean_km", "farthest_km"
    return table_of(rows, ("region", "id", "name", "taken_over_by", *costs, *service, "proven"))


def takeover_table(results: Results, names: Names) -> pd.DataFrame:
    """A row for each lost DC and each site that then serves more, the largest gain first."""
    rows: list[Row] = []
    for case in results.featured:
        for dc, design, _ in case.firmness.outages:
            assert case.plan is not None
            after, ids = _served(case, design), case.site_ids
            gains = (after - _served(case, case.plan.design)).round(6)
            rows += [
                {"region": case.region, "id": ids[dc], "name": names[ids[dc]]}
                | {"served_by": ids[site], "served_by_name": names[ids[site]]}
                | {"taken_over": gains[site], "load": after[site]}
                for site in sorted(np.flatnonzero(gains > 0), key=lambda site: -gains[site])
            ]
    naming = "region", "id", "name", "served_by", "served_by_name"
    return table_of(rows, (*naming, "taken_over", "load"))


def _served(case: RegionPlan, design: Design) -> Floats:
    servers, retailers, shares, _ = design.deliveries
    network = case.model.network
    return sums(servers, network.weights[retailers] * shares, network.size)
