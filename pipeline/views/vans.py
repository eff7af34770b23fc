"""Each van's day, the fleet to own, and what the windows cost, for plans that have a fleet."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...config.messages import clock_time, counted
from ...optimize.model.evaluation import Evaluation
from ...optimize.model.timetable import Timetable
from ..planning.results import RegionPlan, Results
from .parts import site_names
from .units import Units


def with_fleets(cases: Sequence[RegionPlan]) -> Iterator[tuple[RegionPlan, Evaluation]]:
    for case in cases:
        if case.plan and case.model.network.fleet and case.plan.design.routes:
            yield case, case.plan


def van_days(results: Results) -> pd.DataFrame:
    """Give each leaving, stop and return a row, in the order of each van's day.

    Vans and routes are numbered from 1 across all regions. Times are minutes after midnight, and
    NaN without driving times: `arrives`, the `starts` of a stop after any wait, and `leaves`.
    """
    names, addresses = site_names(results), results.sites.set_index("id")["address"]
    rows: list[dict[str, Any]] = []
    vans = routes = 0
    for case in results.featured:
        for _, plan in with_fleets([case]):
            for row in _calls(plan.activity.timetable):
                site, home = case.site_ids[row["id"]], case.site_ids[row["server"]]
                row |= {"region": case.region, "id": site, "name": names[site]}
                row |= {"address": addresses[site], "server": home, "server_name": names[home]}
                rows.append(
                    row | {"vehicle": vans + row["vehicle"], "route": routes + row["route"]}
                )
            vans += len(plan.activity.timetable.homes)
        routes += len(case.plan.activity.vans.circuits) if case.plan else 0
    days = pd.DataFrame(rows)
    if rows and results.measures.minutes is None:
        days[["arrives", "starts", "leaves"]] = np.nan
    return days


def _calls(timetable: Timetable) -> Iterator[dict[str, Any]]:
    trips, fleet = timetable.trips, timetable.fleet
    legs, on_board, stop = trips.legs, 0.0, 0
    for leg, (trip, site) in enumerate(zip(trips.trip_of, legs.ends, strict=True)):
        van, home, starts = timetable.van_of[trip], trips.homes[trip], timetable.starts[leg]
        own = {"vehicle": van + 1, "van": fleet.kinds.names[timetable.kinds[van]]}
        own |= {"server": home, "route": trip + 1}
        if legs.departs[leg]:
            on_board, stop = trips.loads[trip], 0
            yield own | {"id": home, "leaves": timetable.departs[trip], "on_board": on_board}
        on_board, stop = max(on_board - trips.drops[leg], 0), stop + 1
        own |= {"id": site, "arrives": starts - timetable.waits[leg], "leg_km": legs.km[leg]}
        own |= {"window_open": fleet.opens[site], "window_close": fleet.closes[site]}
        if legs.calls[leg]:
            own |= {"stop": stop, "drop": trips.drops[leg], "on_board": on_board}
            own |= {"starts": starts, "leaves": starts + legs.network.stop_minutes[site]}
        yield own


def drivers_sheet(results: Results) -> pd.DataFrame:
    """Write `van_days` for a driver: times on the clock, and the window in one cell."""
    days = van_days(results)
    if days.empty:
        return days
    times = days[["arrives", "starts", "leaves"]].map(clock_time, na_action="ignore")
    times["starts"] = times["starts"].mask(times["starts"] == times["arrives"])
    windows = map(_window, days["window_open"].tolist(), days["window_close"].tolist())
    days = days.assign(**{str(name): own for name, own in times.items()}, window=list(windows))
    fields = ["vehicle", "van", "route", "stop", "id", "name", "address", "window", *times]
    loads = ["drop", "on_board"] if results.sites["demand"].notna().any() else []
    return days[[*fields, *loads, "leg_km"]].astype({"stop": "Int64"})


def _window(opens: float, closes: float) -> str:
    if closes < np.inf:
        return f"{clock_time(opens)}–{clock_time(closes)}" if opens else f"by {clock_time(closes)}"
    return f"from {clock_time(opens)}" if opens > 0 else ""


def fleet_table(results: Results) -> pd.DataFrame:
    """For each server and kind: the vans that the plan needs and today does, and their round."""
    rows = []
    for case, plan in with_fleets(results.featured):
        timetable, kinds = plan.activity.timetable, plan.activity.timetable.fleet.kinds
        today = case.today.baseline.activity.timetable.in_use if case.today else None
        needed = timetable.in_use + (0 if today is None else today)
        for home, kind in np.argwhere(needed > 0):
            own = (timetable.homes == home) & (timetable.kinds == kind)
            loads, count = timetable.trips.loads[own[timetable.van_of]], timetable.fleet.count
            is_filled = len(loads) and kinds.capacity[kind] < np.inf
            is_timed = own.any() and results.measures.minutes is not None
            rows.append(
                {
                    "server": case.site_ids[home],
                    "van": kinds.names[kind],
                    "vans": int(own.sum()),
                    "current_vans": np.nan if today is None else today[home, kind],
                    "vans_available": count[home, kind] if count[home, kind] < np.inf else np.nan,
                    "routes": len(loads),
                    "total_km": timetable.km[own].sum(),
                    "longest_day_minutes": timetable.minutes[own].max() if is_timed else np.nan,
                    "fill_percent": 100 * loads.mean() / kinds.capacity[kind]
                    if is_filled
                    else np.nan,
                }
            )
    return pd.DataFrame(rows)


def fleet_sentence(fleet: pd.DataFrame) -> str:
    by_kind = fleet.groupby("van", sort=False)["vans"].sum()
    kinds = ", ".join(f"{count} {name}" for name, count in by_kind.items() if count)
    text = f"The plan needs {counted(int(by_kind.sum()), 'van')}"
    text += f" ({kinds})" * (len(by_kind) > 1)
    text += f", for {counted(int(fleet['routes'].sum()), 'route')} a round."
    if fleet["current_vans"].notna().any():
        text += f" Today's network needs {fleet['current_vans'].sum():.0f}."
    return text


def windows_sentence(results: Results, units: Units) -> str:
    """Set the plans against the best that were found with no windows."""
    pairs = [(c.plan, c.without_windows) for c in results.featured if c.plan and c.without_windows]
    if not pairs:
        return ""
    cost, free = (sum(pair[side].objective for pair in pairs) for side in (0, 1))
    if units.is_negligible(cost - free):
        return "The windows cost nothing that a search without them could find."
    vans, fewer = (sum(len(p[side].activity.timetable.homes) for p in pairs) for side in (0, 1))
    others = any(plan.design.open_dcs != other.design.open_dcs for plan, other in pairs)
    return (
        f"The windows cost {units.part(cost - free, free)} more than having none. A shorter search "
        f"without them finds {units.amount(free)}, with {counted(fewer, 'van')} against {vans} and "
        f"{'other' if others else 'the same'} DCs."
    )
