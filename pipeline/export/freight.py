"""The tables of freight, for the report and the workbook alike."""

import pandas as pd

from ..views import Views
from ..views.freight import paid_by_distance, paid_by_server
from ..views.tables import site_names
from .measures import Line, MeasureTable

_LEGS = {"outbound": "to retailers", "inbound": "to DCs"}


def paid_blocks(views: Views) -> list[MeasureTable]:
    """Modelled beside paid freight: by DC with the total, and by distance."""
    if (paid := views.results.paid) is None:
        return []
    units = views.units
    by_server = paid_by_server(paid)
    total = by_server.sum().to_frame("All").T
    by_server = by_server.rename(index=site_names(views.results))

    def block(title: str, table: pd.DataFrame, strong: int = -1) -> MeasureTable:
        lines = [
            Line(
                str(name),
                [count, books, modelled, 100 * (modelled / books - 1)],
                (0, units.cost_decimals, units.cost_decimals, 1),
                strong=row == strong,
            )
            for row, (name, count, books, modelled) in enumerate(table.itertuples())
        ]
        amounts = map(units.in_currency, ("Paid", "Modelled"))
        return MeasureTable([title, "Shipments", *amounts, "Difference (%)"], lines)

    return [
        block("Sent from", pd.concat([by_server, total]), len(by_server)),
        block("Distance, one way", paid_by_distance(paid, units)),
    ]


def service_blocks(views: Views) -> list[MeasureTable]:
    """Each service's shipments and freight in a period: today, and in the plan."""
    freight, units, unit = views.freight, views.units, views.results.scenario.demand_unit
    names = [
        f"{service or 'Carrier'} {_LEGS[leg]}"
        for leg, service in zip(freight["leg"], freight["service"], strict=True)
    ]
    headings = ["Shipments", f"Load ({unit})" if unit else "Load"]
    headings += map(units.running, ("Freight", "Of that, minimum charges"))
    decimals = (0, 0, units.cost_decimals, units.cost_decimals)
    blocks = []
    for title, prefix in (("Today", "current_"), ("Plan", "")):
        fields = [prefix + field for field in ("shipments", "load", "freight", "minimum_charges")]
        if names and fields[0] in freight:
            rows = zip(names, freight[fields].to_numpy().tolist(), strict=True)
            lines = [Line(name, values, decimals) for name, values in rows]
            lines.append(Line("All", freight[fields].sum().tolist(), decimals, strong=True))
            blocks.append(MeasureTable([f"{title}: service", *headings], lines))
    return blocks
