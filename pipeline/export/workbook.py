"""The workbook: what its sheets hold."""

import re
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from ...optimize.rules import ACCOUNTS
from ..views import Views
from ..views.notes import credit, note_table, title
from ..views.own_columns import location_columns, user_columns
from ..views.summary import figures, summarise
from .depots import depot_table
from .fields import decimals, heading, in_use, trips
from .firmness_sheets import firmness_sheets
from .flow_sheets import flow_sheets
from .freight import paid_blocks, service_blocks
from .measures import Line, MeasureTable, steps
from .sheets import Book, Sheet, Summary, first_table
from .totals import summary_charts, with_formulas
from .van_sheets import fleet_sheets

#: Regions in one table of the summary, so that it fits on an upright page.
_ABREAST = 6
_PLACE = ("lat", "lon", "address")
_ASSIGNMENTS = (
    *("id", "name", "region", "served_by", "served_by_name", "route", "route_stop"),
    *("round_trip_km", "round_trip_minutes", "distance_km", "band_km", "band_minutes", "trips"),
    *("demand", "max_round_trip_km", "over_limit_km", "cost_to_serve", "cost_per_unit"),
    *("current_served_by", "current_round_trip_km", "change_km", "current_cost_to_serve"),
    *("change_cost", *_PLACE, "match", "accuracy_km", "snap_km"),
)
_DCS = (
    *("id", "name", "region", "status", "replaces", "replaced_by", "facility_name", "tour", "stop"),
    *("retailers", "farthest_km", "load", "current_load", "capacity", "fixed_cost"),
    *("delivery_cost", "supply_cost", "server_cost", "server_cost_per_unit"),
    *("unallocated_cost", *_PLACE),
)
#: The fields that `All cases` shows where they differ, beside the total and the saving.
_TELLING = (
    "region|variant|dcs|max_moved|supply|delivery|featured|status|reason|gap_percent|routes|"
    "one_off_cost|penalty|over_limit|service_share|served_within|(max_round_trip|total|mean)_(km|miles)"
)


def write_workbook(views: Views, path: Path) -> None:
    """Write the answer on the first sheet, and the tables behind it on the others."""
    sheets = list(_sheets(views))
    with Book(path, views.units, title(views.results), credit(views.results)) as book:
        book.add_summary(_summary(views, sheets))
        for sheet in sheets:
            book.add(sheet)


def _summary(views: Views, sheets: list[Sheet]) -> Summary:
    units, reword = views.units, views.wording.for_client
    reasons = [reword(case.reason) for case in views.results.featured if case.reason]
    story, charts = [*views.story.paragraphs, *reasons], []
    tables = [*paid_blocks(views), *service_blocks(views), *_by_region(views)]
    if totals := steps(views.overall, units):
        top = first_table(story)
        charts = list(summary_charts(totals, top, sheets, units))
        tables.insert(0, with_formulas(totals, top, sheets, units))
    return Summary(title(views.results), story, charts, tables, views.background)


def _sheets(views: Views) -> Iterator[Sheet]:
    results, plan, own = views.results, views.plan, user_columns(views.results)
    places = location_columns(results)

    def shown(table: pd.DataFrame) -> pd.DataFrame:
        return in_use(views.units.convert(table))

    def of_sites(name: str, table: pd.DataFrame) -> Sheet:
        return Sheet(name, shown(table), own=own.loc[table.index], keys=2)

    depots = depot_table(views).join(places)[list(_DCS)]
    yield of_sites("DCs", depots.drop(columns=[] if depots["fixed_cost"].any() else "fixed_cost"))
    served = plan.sites.join(places).loc[plan.sites["role"] == "retailer", list(_ASSIGNMENTS)]
    yield of_sites("Assignments", served)
    if len(plan.supply):
        lanes = trips(views.layers(plan).supply).rename(columns={"dc": "dc_id"})
        yield Sheet("Supply", shown(lanes), breaks="region")
    if results.scenario.supply == "tours":
        yield Sheet("Tours", shown(_with_ferries(views)), breaks="tour")
    yield from _van_sheets(views)
    yield from fleet_sheets(views)
    if views.units.measure == "cost":
        yield _costs(views)
    if len(over := served[served["over_limit_km"] > 0]):
        yield of_sites("Over the limit", over.sort_values("over_limit_km", ascending=False))
    for name, table in (("Bands", views.bands), ("Moves", views.moves)):
        if len(table):
            yield Sheet(name, shown(table))
    yield from flow_sheets(views)
    yield from firmness_sheets(views)
    if len(results.plans) > len(results.featured):
        cases = shown(_cases(views, views.summary))
        yield Sheet("All cases", cases, breaks="region", keys=3, folded=_alike_or_minor(cases))
    if results.within_borders:
        apart = summarise(results.within_borders, results.scenario)
        yield Sheet("Regions apart", shown(_cases(views, apart)), keys=1)
    yield Sheet("Notes", note_table(views), breaks="topic")


def _with_ferries(views: Views) -> pd.DataFrame:
    """The stops of the tours. A tour's last row has the km that it spends on ferries, if any."""
    stops, tours = views.plan.stops.drop(columns="facility"), views.layers(views.plan).tours
    afloat = stops["tour"].map(tours[tours["ferry_km"] > 0].set_index("tour")["ferry_km"])
    return stops.assign(ferry_km=afloat.astype(float).mask(stops.duplicated("tour", keep="last")))


def _van_sheets(views: Views) -> Iterator[Sheet]:
    """The vans of the plan, and of each variant that has any."""
    variants = [each for each in views.what_ifs if each.cases[0].variant == each.name]
    designs = [each for each in (views.plan, *variants) if len(each.routes)]

    def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
        names = [design.cases[0].variant or "" for design in designs]
        rows = pd.concat(tables, keys=names, names=["variant"]).reset_index("variant")
        return in_use(views.units.convert(rows.reset_index(drop=True)))

    if designs:
        routes = [trips(views.layers(design).routes).drop(columns="stops") for design in designs]
        yield Sheet("Van routes", stacked(routes), breaks="server")
        yield Sheet("Van stops", stacked([each.route_stops for each in designs]), breaks="route")


def _by_region(views: Views) -> Iterator[MeasureTable]:
    """The main figures of the summary, with a column for each region and one for all."""
    summary, overall, units = views.summary, views.overall, views.units
    table = summary[summary["featured"] & (summary["variant"] == "")].astype(object)
    if len(overall.cases) > 1 and overall.plan:
        region = "All regions" if len(overall.cases) == len(table) else "Regions compared"
        table.loc[len(summary)] = pd.Series({"region": region} | figures(overall))
    measure = units.measure
    totals = {
        "cost": ["current_running_cost", "optimised_running_cost", "running_cost"],
        "km": ["current_total_km", "optimised_total_km", "total_km"],
    }[measure]
    parts = ("", "_percent", "_in_place", "_by_moving", "_by_tours", "_by_relocation")
    fields = [
        *("region", "status", "retailers", "current_dcs", "dcs", *totals),
        *(f"saved_{measure}{part}" for part in parts),
        *("one_off_cost", "payback_periods") * bool(overall.payback),
        *(field for field in ("current_penalty", "penalty") if summary[field].any()),
        *(["current_total_km"] if measure == "cost" else []),
        *("retailer_km", "tour_km", "gap_percent", "current_co2_kg", "co2_kg"),
    ]
    table = in_use(units.convert(table[fields]))
    for first in range(0, len(table), _ABREAST):
        some = table.iloc[first : first + _ABREAST]
        lines = [
            Line(
                heading(str(field), units),
                some[field].tolist(),
                0 if field == "status" else decimals(str(field), values.dropna().tolist(), units),
                strong=field in ("running_cost", "total_km", "total_miles"),
            )
            for field, values in table.drop(columns="region").items()
        ]
        yield MeasureTable([heading("region", units), *some["region"]], lines)


def _costs(views: Views) -> Sheet:
    """Each part of the cost beside today's. What is not a period's cash follows the total."""
    summary = views.summary
    cases = summary[summary["featured"] & (summary["variant"] == "")].set_index("region")

    def parts(*kinds: str) -> dict[str, list[str]]:
        pairs = {
            each.title: [f"current_cost_{each.name}", f"cost_{each.name}"]
            for each in ACCOUNTS
            if each.kind in kinds
        }
        return {title: pair for title, pair in pairs.items() if cases[pair].any(axis=None)}

    cash = parts("running") | {"Total": ["current_running_cost", "running_cost"]}
    fields = cash | parts("one_off", "penalty")
    regions = list(cases.iterrows())
    if len(compared := [case.region for case in views.overall.cases]) > 1:
        name = "All regions" if len(compared) == len(cases) else "Regions compared"
        columns = [field for pair in fields.values() for field in pair]
        regions.append((name, cases.loc[compared, columns].sum(skipna=False)))
    rows = [
        (region, words, *case[pair]) for region, case in regions for words, pair in fields.items()
    ]
    table = pd.DataFrame(rows, columns=["region", "topic", "current_cost", "objective"])
    is_saving = table["topic"].isin(cash) & (views.overall.saving() is not None)
    saved = (table["current_cost"] - table["objective"]).where(is_saving)
    table = in_use(table.assign(saved_cost=saved))
    return Sheet("Costs", table, totals=range(len(cash) - 1, len(table), len(fields)))


def _alike_or_minor(cases: pd.DataFrame) -> list[str]:
    """The fields of `All cases` that do not tell one case from another at a glance."""
    measure = (
        "running_cost|saved_cost(_percent)?"
        if "running_cost" in cases
        else "saved_(km|miles)(_percent)?"
    )
    return [
        field
        for field in map(str, cases)
        if not re.fullmatch(f"{_TELLING}|{measure}", field)
        or cases[field].nunique(dropna=False) < 2
    ]


def _cases(views: Views, summary: pd.DataFrame) -> pd.DataFrame:
    if views.units.measure == "km":
        return summary[[name for name in summary if not re.search("cost|penalty", str(name))]]
    return summary
