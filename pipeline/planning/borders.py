"""Where borders are ignored, plan each region apart too, to show what the borders cost."""

import pandas as pd

from ...config.errors import InputError
from ...config.messages import log
from ...config.scenario import Scenario
from ..distances.pairs import TravelMatrices
from ..inputs.regions import region_names
from ..inputs.tables import StudyTables
from .cases import sweeps
from .request import check_request
from .results import RegionPlan
from .rules import rule_sets
from .solving import solve_sweeps
from .stock import with_stock_costs
from .workers import Workers


def plan_regions_apart(
    scenario: Scenario,
    sites: pd.DataFrame,
    tables: StudyTables,
    measures: TravelMatrices,
    workers: Workers,
) -> tuple[RegionPlan, ...]:
    """Return nothing unless the scenario ignores the borders between several regions."""
    if not scenario.ignore_regions or workers.stopped:
        return ()
    if region_names(sites).explode().nunique() < 2:
        return ()
    # One number for all regions cannot be shared out, so each keeps today's, or takes its best.
    dcs, moves = scenario.dcs, scenario.max_moved
    if not isinstance(dcs, dict) and dcs != "auto":
        dcs = None if sites["current_dc"].any() else "auto"
    apart = scenario.model_copy(
        update={
            **dict(rule_sets(scenario)[None]),
            "ignore_regions": False,
            "variants": {},
            "dcs": dcs,
            "max_round_trip": scenario.max_round_trip[:1],
            "service_share": scenario.service_share[:1],
            "max_moved": max(moves) if isinstance(moves, tuple) else moves,
            "method": "search" if scenario.method in ("auto", "exact") else scenario.method,
        }
    )
    try:
        check_request(sites, apart)
        wanted = with_stock_costs(sweeps(sites, apart, tables), measures)
        return solve_sweeps(wanted, measures, apart.solver, workers, today_at_best=False)
    except InputError as error:
        log.warning(
            "What the borders cost is unknown, since the regions cannot be planned apart. %s",
            str(error).splitlines()[0],
        )
        return ()
