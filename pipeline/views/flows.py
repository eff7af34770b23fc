"""The flows to the sites that may have several suppliers: DCs by product, and split retailers."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize.model.arrays import Floats, sums
from ...optimize.model.design import ALL_PRODUCTS
from ...optimize.model.evaluation import Evaluation
from ...optimize.model.lanes import Lanes
from ..planning.results import Results
from .parts import Part, site_names, typed

_TYPES = {
    **dict.fromkeys(["region", "from_id", "from_name", "to_id", "to_name", "product"], "object"),
    **dict.fromkeys(["load", "one_way_km", "cost"], "float64"),
}


class Flow(NamedTuple):
    """`product` is None for a share of all that a retailer takes."""

    origin: int
    destination: int
    product: str | None
    load: float
    one_way_km: float
    cost: float


def truck_lanes(plan: Evaluation) -> tuple[Lanes, Floats, Floats, Floats]:
    """Return each pair of facility and DC once, with its load, truckloads and cost."""
    activity, size = plan.activity, plan.model.network.size
    keys = activity.supply.destinations * size + activity.supply.origins
    pairs, pair_of = np.unique(keys, return_inverse=True)
    figures = activity.lane_loads, activity.truckloads, plan.running_costs("lanes")
    loads, truckloads, costs = (sums(pair_of, each, len(pairs)) for each in figures)
    return Lanes(plan.model.network, pairs % size, pairs // size), loads, truckloads, costs


def shared_flows(plan: Evaluation) -> Iterator[Flow]:
    """Yield each lane of one product, and then each delivery to a retailer that is split."""
    activity, names = plan.activity, plan.model.network.product_names
    products, retailers = plan.design.lanes.products, activity.service.destinations

    def flows(
        lanes: Lanes, loads: Floats, costs: Floats, named: dict[int, str | None]
    ) -> Iterator[Flow]:
        for at, name in named.items():
            ends = int(lanes.origins[at]), int(lanes.destinations[at])
            yield Flow(*ends, name, float(loads[at]), float(lanes.outward_km[at]), float(costs[at]))

    single = np.flatnonzero(products != ALL_PRODUCTS).tolist()
    if single:
        named: dict[int, str | None] = {at: names[products[at]] for at in single}
        yield from flows(activity.supply, activity.lane_loads, plan.running_costs("lanes"), named)
    if split := np.flatnonzero(np.bincount(retailers)[retailers] > 1).tolist():
        costs = plan.running_costs("deliveries")
        yield from flows(activity.service, activity.delivered, costs, dict.fromkeys(split))


def flow_table(parts: Sequence[Part], results: Results) -> pd.DataFrame:
    """Give each of the `shared_flows` a row."""
    flows = [(case, flow) for case, _, plan in parts if plan for flow in shared_flows(plan)]
    names = site_names(results) if flows else {}
    rows = [
        (case.region, source, names[source], target, names[target], *figures)
        for case, (origin, destination, *figures) in flows
        for source, target in [(case.site_ids[origin], case.site_ids[destination])]
    ]
    return typed(pd.DataFrame(rows, columns=list(_TYPES)), _TYPES, results)
