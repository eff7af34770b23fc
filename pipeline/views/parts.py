"""What the tables of a network are made from, and the types that their columns share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize.plan import Plan
from ...optimize.problem import Problem
from ..planning.results import RegionPlan, Results

#: Fields that count units of demand.
_LOADS = ["load", "current_load", "drop", "on_board"]


class Part(NamedTuple):
    """One region of a network: its case, and the plan to show with the problem that priced it."""

    case: RegionPlan
    problem: Problem
    plan: Plan | None


def planned(case: RegionPlan) -> Part:
    return Part(case, case.problem, case.plan)


def as_it_is(case: RegionPlan) -> Part:
    today = case.today
    return Part(case, today.problem, today.actual) if today else Part(case, case.problem, None)


def at_its_best(case: RegionPlan) -> Part:
    return as_it_is(case)._replace(plan=case.today.best if case.today else None)


def site_names(results: Results) -> dict[str, str]:
    """What to call each site: its name, or else its id."""
    ids, names = results.sites["id"].tolist(), results.sites["name"].tolist()
    return {site: name or site for site, name in zip(ids, names, strict=True)}


def typed(table: pd.DataFrame, types: dict[str, str], results: Results) -> pd.DataFrame:
    """Fix the columns and types. No limit is missing, not infinite; so is a load without demand."""
    table = table.reindex(columns=list(types)).astype(types)
    numbers = [name for name, kind in types.items() if kind == "float64"]
    table[numbers] = table[numbers].replace(np.inf, np.nan).round(6)
    if results.sites["demand"].isna().all():
        table[table.columns.intersection(_LOADS)] = np.nan
    return table
