"""The report's section on how firm the plan is."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from ...views import Views
from ...views.firmness.regret import RegretMatrix
from ...views.firmness.verdict import WITHIN, safest, worst_outage
from ..firmness_sheets import readable
from .cells import Cells, ReportTable
from .section import Section
from .shapes import Encoder

_MOST_ROWS = 40
_ALL_COSTS = "penalties and a share of one-off costs"


def firmness(views: Views, cells: Cells) -> Section | None:
    found, units = views.firmness, views.units
    if not found.tables:
        return None
    matrix = found.regret_matrix
    findings = [worst_outage(found.outages, units), safest(matrix, units) if matrix else ""]
    not_cash = any(c.plan and c.plan.objective != c.plan.running_cost for c in views.results.plans)
    counts = f"Percentages also count {_ALL_COSTS}." * not_cash

    def listing(table: pd.DataFrame, site: str | None, *notes: str) -> ReportTable | None:
        frame = readable(table.drop(columns=["name", "running_cost"], errors="ignore"), views)
        if shown := cells.listing(frame, {"id": site} if site else {}, _MOST_ROWS):
            words = [field for field in frame if frame[field].dtype == object and field != "proven"]
            texts = len(words) + ("rank" in frame)
            note = " ".join(filter(None, [*notes, counts, shown.note]))
            return replace(shown, text_columns=texts, note=note)
        return None

    margin = f"A DC is a toss-up, or movable, if a plan without it costs under {WITHIN} more."
    lost = "No site replaces the lost DC, and it is still paid for."
    outages, short = found.outages, "What is not served costs nothing here."
    if not outages["unserved_retailers"].any():
        outages, short = outages.drop(columns=["unserved", "unserved_retailers"]), ""
    elif not (views.overall.plan and views.overall.plan.demand):
        outages = outages.drop(columns="unserved")
    regret = matrix and _regret(matrix, cells, counts_more=not_cash)
    if regret and not found.regret["proven"].all():
        regret = replace(
            regret, note=f"{regret.note} Not all are proven, so small gaps mean little."
        )
    return Section(
        "How firm the plan is",
        [*found.verdict, *(text for text in findings if text not in found.verdict)],
        [
            ("The next-best sets of DCs", listing(found.alternatives, None)),
            ("The best plan without each DC", listing(found.stand_ins, "Without", margin)),
            ("If a DC is lost", listing(outages, "Lost DC", lost, short)),
            ("Regret", regret),
        ],
    )


def leeway_bands(views: Views, encoder: Encoder) -> list[dict[str, object]]:
    """The area in which each DC could stand, for the map. The key names only the first."""
    name = f"Where a DC could stand for under {WITHIN} more, in its colour"
    return [
        {"name": "" if row else name, "unit": "leeway", "colour": area["colour"]}
        | {"rings": encoder.rings(area["geometry"])}
        for row, area in enumerate(views.leeway.to_dict("records"))
    ]


def _regret(matrix: RegretMatrix, cells: Cells, *, counts_more: bool) -> ReportTable:
    def written(regrets: Sequence[float]) -> list[str]:
        return ["no plan" if one == math.inf else cells.amount(one) for one in regrets]

    note = (
        "Each row keeps its DCs under the variant of each column. A cell is what that takes beyond "
        f"the column's best row{f', {_ALL_COSTS} included' * counts_more}."
    )
    return ReportTable(
        ["DCs of", *(name or "Scenario" for name in matrix.under), "Worst"],
        [
            [" · ".join(name or "The plan" for name in names), *written([*regrets, max(regrets)])]
            for names, regrets in matrix.rows.items()
        ],
        strong=[row for row, names in enumerate(matrix.rows) if names == matrix.safest],
        note=note,
    )
