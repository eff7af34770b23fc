"""Hold the model's prices against the freight that the orders say was paid."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...config.messages import counted, log
from ...geo.orders.shipments import Orders
from ...optimize.analysis.shipment_costs import shipment_costs
from ...optimize.model.lanes import Lanes
from .results import RegionPlan

#: A model whose freight is farther than this from the books does not describe today.
LARGEST_GAP = 0.05


def paid_freight(plans: Sequence[RegionPlan], orders: Orders | None) -> pd.DataFrame | None:
    """Return `server`, `km`, `paid` and `modelled` for each shipment whose freight is known.

    A shipment starts where its line says, or else at its retailer's server of today. The amounts
    are those of the orders as they stand, whatever `periods` and `demand_factor` are.
    """
    if orders is None or (paid := orders.shipments.dropna(subset="paid")).empty:
        return None
    cases = [case for case in plans if case.featured and case.variant is None]
    table = pd.concat([_priced(case, orders, paid) for case in cases])
    if cases[0].rules.delivery != "direct" or table.empty:
        log.warning(
            f"{orders.source}: freight_paid is not compared with the model. That needs "
            'delivery = "direct", and the DCs of today.'
        )
        return None
    is_priced = np.isfinite(table["modelled"])
    if len(lost := table[~is_priced]):
        log.warning(
            f"{orders.source}: no route or no rate fits {counted(len(lost), 'paid shipment')}, "
            f"from row {lost['row'].min()} on. Their {lost['paid'].sum():,.0f} is not compared."
        )
    if (unpaid := len(orders.shipments) - len(paid)) > 0:
        log.warning(
            f"{orders.source}: freight_paid is blank or 0 in {counted(unpaid, 'shipment')}, so "
            "only the others are compared with the model."
        )
    return table[is_priced].drop(columns="row") if is_priced.any() else None


def _priced(case: RegionPlan, orders: Orders, paid: pd.DataFrame) -> pd.DataFrame:
    ids = pd.Index(case.site_ids)
    retailers = ids.get_indexer(orders.retailers)[paid["retailer"]]
    servers = ids.get_indexer(paid["server"].cat.categories)[paid["server"].cat.codes]
    if case.today:
        servers = np.where(servers < 0, case.today.baseline.activity.server_of[retailers], servers)
    own = (retailers >= 0) & (servers >= 0)
    lanes, paid = Lanes(case.model.network, servers[own], retailers[own]), paid[own]
    return pd.DataFrame(
        {
            "server": ids[lanes.origins],
            "km": lanes.outward_km,
            "paid": paid["paid"].to_numpy(),
            "modelled": shipment_costs(case.model, lanes, paid["load"].to_numpy()),
            "row": paid["row"].to_numpy(),
        }
    )


def gap(paid: pd.DataFrame) -> float:
    """By what share the modelled freight exceeds the paid."""
    return float(paid["modelled"].sum() / paid["paid"].sum() - 1)


def warn_of_gap(paid: pd.DataFrame | None) -> tuple[str, ...]:
    """Return the caution for the headline, if modelled and paid freight differ too much."""
    if paid is None or abs(share := gap(paid)) <= LARGEST_GAP:
        return ()
    fact = (
        f"Modelled freight is {abs(share):.1%} {'above' if share > 0 else 'below'} what was paid, "
        "so the saving may be as far off."
    )
    log.warning(f"{fact} Correct the rates, or fit them with `depotwise calibrate rates`.")
    return (fact,)
