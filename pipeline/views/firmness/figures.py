"""What the tables of firmness say of any other plan."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from ....optimize.model.evaluation import Evaluation

Row = dict[str, object]
Names = Mapping[str, str]

COSTS = ("running_cost", "extra_cost", "extra_percent", "one_off_cost", "penalty")
_TEXTS = {"region", "id", "name", "adds", "drops", "standing", "dcs_of", "under"}
_TEXTS |= {"taken_over_by", "served_by", "served_by_name"}


def extra_percent(other: Evaluation, plan: Evaluation) -> float | None:
    """How much dearer another plan is, with all costs counted as the solver counts them."""
    return 100 * (other.objective / plan.objective - 1) if plan.objective > 0 else None


def beside(other: Evaluation | None, plan: Evaluation) -> Row:
    """The costs of another plan, and the cash that it takes beyond the plan's."""
    if other is None:
        return {}
    cash = other.running_cost
    amounts = other.one_off_cost or None, other.penalty or None
    figures = cash, cash - plan.running_cost, extra_percent(other, plan), *amounts
    return dict(zip(COSTS, figures, strict=True))


def names_cell(names: Sequence[str]) -> str:
    """Join names with commas, or with semicolons where they hold commas themselves."""
    return ("; " if any("," in name for name in names) else ", ").join(names)


def table_of(rows: Iterable[Row], fields: Sequence[str]) -> pd.DataFrame:
    """Give each field its type, even where it is blank throughout."""
    kinds = {field: "object" if field in _TEXTS else "float64" for field in fields}
    kinds |= dict.fromkeys({"proven"} & {*fields}, "bool")
    return pd.DataFrame(list(rows), columns=list(fields)).astype(kinds).round(6)
