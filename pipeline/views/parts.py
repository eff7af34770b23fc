"""What the tables of a network are made from, and the types that their columns share."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from ...optimize.model.evaluation import Evaluation
from ...optimize.model.model import Model
from ..planning.results import RegionPlan, Results

#: Fields that count units of demand.
_LOADS = ["load", "current_load", "drop", "on_board"]


class Part(NamedTuple):
    """One region of a network: its case, and the design to show with the model that priced it."""

    case: RegionPlan
    model: Model
    plan: Evaluation | None


def planned(case: RegionPlan) -> Part:
    return Part(case, case.model, case.plan)


def baseline(case: RegionPlan) -> Part:
    today = case.today
    return Part(case, today.model, today.baseline) if today else Part(case, case.model, None)


def at_its_best(case: RegionPlan) -> Part:
    return baseline(case)._replace(plan=case.today.best if case.today else None)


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
