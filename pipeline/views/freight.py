"""Freight by carriers' service, and modelled beside paid freight."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from ...config.messages import counted
from ...optimize.model.evaluation import Evaluation
from ...optimize.rules.carrier_rates import InboundRates, OutboundRates, ServiceUse
from ..planning.results import RegionPlan, Results
from .units import Units, exact, percent

_DISTANCE_BANDS = 6


def freight_table(cases: Sequence[RegionPlan]) -> pd.DataFrame:
    """A row for each leg and service, with a period's figures. Today's start with `current_`."""
    plan = _by_service([case.plan for case in cases if case.plan])
    if not all(case.today for case in cases):
        return plan.reset_index()
    today = _by_service([case.today.baseline for case in cases if case.today])
    return plan.join(today.add_prefix("current_"), how="outer").fillna(0).reset_index()


def _by_service(designs: Sequence[Evaluation]) -> pd.DataFrame:
    uses = [
        use
        for design in designs
        for rule in design.model.rules
        if isinstance(rule, OutboundRates | InboundRates)
        for use in rule.by_service(design.activity)
    ]
    return pd.DataFrame(uses, columns=list(ServiceUse._fields)).groupby(["leg", "service"]).sum()


def freight_sentence(freight: pd.DataFrame, units: Units) -> str:
    """Say what carriers are paid in the plan, and how much of it no distance can lower."""
    if not (total := freight["freight"].sum()):
        return ""
    minimums = freight["minimum_charges"].sum()
    share = (
        f", and minimum charges are {percent(100 * minimums / total)} of that" if minimums else ""
    )
    return f"Carriers get {units.amount(total)} in the plan{share}."


def paid_sentence(results: Results, units: Units) -> str:
    """Say how near the model comes to the books."""
    if (paid := results.paid) is None:
        return ""
    modelled, books = paid["modelled"].sum(), paid["paid"].sum()
    units = replace(units, for_client=False)  # The books are exact.
    return (
        f"The model prices {counted(len(paid), 'past shipment')} at {units.cost(modelled)}, "
        f"against {units.cost(books)} paid: {percent(100 * abs(modelled / books - 1))} "
        f"{'less' if modelled < books else 'more'}."
    )


def paid_by_server(paid: pd.DataFrame) -> pd.DataFrame:
    return _totals(paid, paid["server"]).sort_values("paid", ascending=False)


def paid_by_distance(paid: pd.DataFrame, units: Units) -> pd.DataFrame:
    distance = paid["km"] / units.km_per_unit
    from matplotlib.ticker import MaxNLocator

    edges = MaxNLocator(_DISTANCE_BANDS, steps=[1, 2, 5, 10]).tick_values(0, distance.max() or 1)
    names = [f"{exact(low)} to {exact(high)} {units.length}" for low, high in pairwise(edges)]
    bands = np.searchsorted(edges[1:-1], distance)
    return _totals(paid, pd.Series(bands, paid.index)).rename(index=dict(enumerate(names)))


def _totals(paid: pd.DataFrame, groups: "pd.Series[str] | pd.Series[int]") -> pd.DataFrame:
    """`shipments`, `paid` and `modelled` of each group."""
    table = paid[["paid", "modelled"]].assign(shipments=1)
    return table.groupby(groups.to_numpy()).sum()[["shipments", "paid", "modelled"]]
