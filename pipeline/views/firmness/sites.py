"""The next-best sets of DCs, and how sure each DC of the plan is."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....optimize.analysis.firmness.alternatives import Alternative
from ....optimize.analysis.firmness.leeway import is_good
from ....optimize.model.evaluation import Evaluation
from ....optimize.model.lanes import Lanes
from ...planning.results import RegionPlan, Results
from .figures import COSTS, Names, Row, beside, names_cell, table_of


@dataclass(frozen=True)
class DcStanding:
    """What the analyses say of one DC of a plan.

    Attributes:
        stand_in: The best plan without it, or None where that was not sought.
        adds: The names of the DCs that this plan adds, and `drops` of the others that it closes.
        leeway: The sites where the DC could stand instead, or None where they were not sought.
        missing_from: The variants whose plan has a DC neither here nor at any of those sites.
    """

    case: RegionPlan
    plan: Evaluation
    dc: int
    name: str
    stand_in: Alternative | None
    adds: list[str]
    drops: list[str]
    leeway: tuple[int, ...] | None
    missing_from: list[str]

    @property
    def id(self) -> str:
        return self.case.site_ids[self.dc]

    @property
    def rival(self) -> Evaluation | None:
        """The best plan without the DC, if it is as good as the plan."""
        other = self.stand_in and self.stand_in.plan
        return other if other and is_good(other, self.plan) else None

    @property
    def standing(self) -> str:
        if self.rival:
            return "movable" if self.leeway else "toss-up"
        if self.missing_from:
            return "depends on the variant"
        if self.stand_in and self.stand_in.plan is None:
            return "needed" if self.stand_in.proven else "not known"
        return "firm"

    @property
    def leeway_km(self) -> float | None:
        """The drive to the farthest site where it could stand."""
        sites = np.array(self.leeway or (), np.int64)
        km = Lanes(self.plan.model.network, np.array([self.dc]), sites).outward_km
        return max(km[np.isfinite(km)].tolist(), default=None)


def standings(results: Results, names: Names) -> list[DcStanding]:
    found = []
    for case in results.featured:
        firmness, plan = case.firmness, case.plan
        if plan is None or not (firmness.stand_ins or firmness.held):
            continue
        variants = [c for c in results.plans if c.featured and c.region == case.region]
        for dc in plan.design.open_dcs:
            stand_in, leeway = firmness.stand_ins.get(dc), firmness.leeway.get(dc)
            adds, drops = _changes(case, stand_in and stand_in.plan, names, but=dc)
            missing = [
                other.variant
                for other in variants
                # A variant that rules the site out says nothing of its merit.
                if other.variant and other.plan and dc in other.model.network.candidates
                if {dc, *(leeway or ())}.isdisjoint(other.plan.design.open_dcs)
            ]
            name = names[case.site_ids[dc]]
            found.append(DcStanding(case, plan, dc, name, stand_in, adds, drops, leeway, missing))
    return found


def alternative_table(results: Results, names: Names) -> pd.DataFrame:
    """A row for each next-best set. The plan itself would have rank 1."""
    rows: list[Row] = []
    for case in results.featured:
        for rank, (other, proven) in enumerate(case.firmness.next_best, 2):
            assert other is not None
            assert case.plan is not None
            adds, drops = map(names_cell, _changes(case, other, names))
            row = {"region": case.region, "rank": rank, "adds": adds, "drops": drops}
            count = len(other.design.open_dcs)
            rows.append(row | {"dcs": count, "proven": proven} | beside(other, case.plan))
    return table_of(rows, ("region", "rank", "adds", "drops", "dcs", *COSTS, "proven"))


def stand_in_table(dcs: list[DcStanding]) -> pd.DataFrame:
    """A row for each DC, with the best plan that does without it."""
    rows = [
        {"region": dc.case.region, "id": dc.id, "name": dc.name, "standing": dc.standing}
        | {"adds": names_cell(dc.adds), "drops": names_cell(dc.drops)}
        | {"proven": dc.stand_in.proven}
        | {"leeway_sites": None if dc.leeway is None else len(dc.leeway), "leeway_km": dc.leeway_km}
        | beside(dc.stand_in.plan, dc.plan)
        for dc in dcs
        if dc.stand_in
    ]
    naming = "region", "id", "name", "standing", "adds", "drops"
    return table_of(rows, (*naming, *COSTS, "leeway_sites", "leeway_km", "proven"))


def _changes(
    case: RegionPlan, other: Evaluation | None, names: Names, but: int | None = None
) -> tuple[list[str], list[str]]:
    """Name the DCs that another plan adds to the case's, and those that it drops."""
    if not (other and case.plan):
        return [], []
    ours, theirs = {*case.plan.design.open_dcs}, {*other.design.open_dcs}
    adds, drops = (
        [names[case.site_ids[dc]] for dc in sorted(dcs) if dc != but]
        for dcs in (theirs - ours, ours - theirs)
    )
    return adds, drops
