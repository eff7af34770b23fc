"""Each variant's DCs under each other variant, and the set whose worst regret is least."""

import math
from typing import NamedTuple

import pandas as pd

from ...planning.results import RegionPlan, Results
from .figures import Row, table_of

#: The scenario itself is None.
Variant = str | None


class RegretMatrix(NamedTuple):
    """The regret of all regions together.

    Attributes:
        under: The variant of each column.
        rows: By the variants whose plans share a set of DCs: its regret in each column. That is
            infinite where no plan was found for it.
    """

    under: list[Variant]
    rows: dict[tuple[Variant, ...], list[float]]

    @property
    def safest(self) -> tuple[Variant, ...] | None:
        """The row whose worst regret is least; of equals, the first. None if each fails once."""
        best = min(self.rows, key=lambda row: round(max(self.rows[row]), 6))
        return best if max(self.rows[best]) < math.inf else None


def regret_table(results: Results) -> pd.DataFrame:
    """A row for each region and each pair of variants. The scenario itself has an empty name."""
    rows: list[Row] = [
        {"region": case.region, "dcs_of": variant or "", "under": case.variant or ""}
        | {"proven": proven}
        | (
            {"running_cost": plan.running_cost, "objective": plan.objective}
            | {"regret": _regret(case, variant)}
            if plan
            else {}
        )
        for case in results.plans
        for variant, (plan, proven) in case.firmness.held.items()
    ]
    costs = "running_cost", "objective", "regret"
    return table_of(rows, ("region", "dcs_of", "under", *costs, "proven"))


def regret_matrix(results: Results) -> RegretMatrix | None:
    """Cover the regions that have a plan, and the variants that were tried in all of them."""
    regions = [case.region for case in results.featured if case.plan]
    cases: dict[Variant, list[RegionPlan]] = {}
    for case in results.plans:
        if case.featured and case.region in regions:
            cases.setdefault(case.variant, []).append(case)
    planned = [name for name, own in cases.items() if all(case.plan for case in own)]
    under = [
        name
        for name, own in cases.items()
        if all(case.firmness.held.keys() >= {*planned} and _least(case) < math.inf for case in own)
    ]
    if not under:
        return None
    alike: dict[object, list[Variant]] = {}
    for name in planned:
        dcs = tuple(case.plan.design.open_dcs for case in cases[name] if case.plan)
        alike.setdefault(dcs, []).append(name)
    rows = {
        tuple(names): [sum(_regret(case, names[0]) for case in cases[column]) for column in under]
        for names in alike.values()
    }
    return RegretMatrix(under, rows)


def _regret(case: RegionPlan, variant: Variant) -> float:
    """What a variant's DCs cost here beyond the best of all the sets that were tried."""
    plan = case.firmness.held[variant].plan
    return plan.objective - _least(case) if plan else math.inf


def _least(case: RegionPlan) -> float:
    return min(
        (plan.objective for plan, _ in case.firmness.held.values() if plan), default=math.inf
    )
