"""What plan.json says of how firm a plan is."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...optimize.analysis.firmness.alternatives import Alternative
from ...optimize.analysis.firmness.outages import Outage
from ...optimize.analysis.firmness.shortage import unserved, unserved_shares
from ...optimize.model.evaluation import Evaluation
from ..planning.results import RegionPlan

Entry = dict[str, Any]


def firmness_entry(case: RegionPlan) -> Entry:
    """The keys that a plan gains. Each is empty where its analysis was not made of this case."""
    firmness, ids = case.firmness, case.site_ids

    def other_plan(other: Alternative) -> Entry:
        dcs = other.plan.design.open_dcs if other.plan else ()
        return {"open_dcs": [ids[dc] for dc in dcs], **_costs(*other)}

    def leeway(dc: int) -> list[str] | None:
        return [ids[site] for site in firmness.leeway[dc]] if dc in firmness.leeway else None

    return {
        "alternatives": [other_plan(other) for other in firmness.next_best],
        "stand_ins": [
            {"dc": ids[dc], **other_plan(other), "leeway": leeway(dc)}
            for dc, other in firmness.stand_ins.items()
        ],
        "outages": [_outage(case, outage) for outage in firmness.outages],
    }


def regret_rows(cases: Sequence[RegionPlan]) -> list[Entry]:
    return [
        {"region": case.region, "dcs_of": variant, "under": case.variant, **_costs(*held)}
        for case in cases
        for variant, held in case.firmness.held.items()
    ]


def _outage(case: RegionPlan, outage: Outage) -> Entry:
    assert case.plan is not None
    plan, ids, network = Evaluation(case.model, outage.design), case.site_ids, case.model.network
    short, servers = unserved_shares(network, outage.design), plan.activity.server_of
    moved = np.flatnonzero((servers != case.plan.activity.server_of) & (servers >= 0))
    within = case.served_within(plan)
    return {
        "dc": ids[outage.dc],
        **_costs(plan, outage.proven),
        "unserved": round(unserved(network, outage.design), 6),
        "unserved_retailers": [ids[site] for site in np.flatnonzero(short)],
        "served_within": None if within is None else round(within, 6),
        "reassigned": {ids[site]: ids[servers[site]] for site in moved},
    }


def _costs(plan: Evaluation | None, proven: bool) -> Entry:
    return {
        "objective": plan and round(plan.objective, 6),
        "running_cost": plan and round(plan.running_cost, 6),
        "proven": proven,
    }
