"""From driven trips and a map to a vehicle profile: the job of `depotwise calibrate speeds`."""

import json
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import counted, listed, log
from ...config.profile import BUILT_IN, Calibration, read_profile, stated_keys
from ...config.scenario import Scenario
from ...geo.network.arrays import Bools
from ...geo.routing.calibration import FOLDS, Fit, RoutedTrips
from ...geo.sites import as_sites
from ...geo.sites.columns import CORE_COLUMNS
from ..distances.measure import open_router
from ..inputs.locating import locate_sites
from ..inputs.maps import find_maps
from ..inputs.sites import load_sites
from .clock import Hours
from .speed_report import draw_errors, error_table, median_error
from .trips import COLUMNS, IDS, read_trips, without

Confirm = Callable[[str], bool] | None

#: A trip took another way if its km differ from its route's by this factor, and these km more.
_DETOUR_FACTOR, _DETOUR_KM = 1.5, 0.5
#: Minutes that are this many times too long or short on the whole are in another unit.
_MOST_TIMES_OFF = 10
_FEW_TRIPS = 30


def calibrate_speeds(
    path: Path, scenario: Scenario, output: Path, hours: Hours, *, confirm: Confirm = None
) -> str:
    """Write the fitted profile to `output` and a plot beside it, and return the table of errors."""
    read_profile(scenario.profile)  # A fault in it should not wait for the map.
    trips = hours.select(read_trips(path, scenario), path.name)
    _require_enough(len(trips), path)
    trips, routed = _route(trips, scenario, path, confirm)
    trips = trips.assign(route_km=routed.km, before=routed.minutes)
    is_routed = ~np.isnan(routed.km)
    without(trips, dict.fromkeys(np.flatnonzero(~is_routed).tolist(), "it has no route"), True)
    _require_enough(int(is_routed.sum()), path)
    _require_minutes(trips[is_routed], path)
    used = _direct(trips, is_routed)
    fit = routed.fit(trips["minutes"].to_numpy(), used)
    trips = trips.assign(after=fit.held_out)[is_routed]

    before, after = (median_error(trips, column) for column in ("before", "after"))
    if len(trips) < _FEW_TRIPS:
        log.warning(f"With {len(trips)} trips the fit is rough, and so is its measured error.")
    if after > before:
        log.warning("On held-out trips, the fitted speeds do worse than those they started from.")
    record = Calibration(
        trips=int(used.sum()), route=scenario.route, hours=str(hours), median_error=round(after, 3)
    )
    table = error_table(trips, scenario)
    text = _profile_text(scenario, fit, routed.roads.class_names.tolist(), record, table)
    with whole_file(output) as profile, whole_file(output.with_suffix(".png")) as plot:
        profile.write_text(text, encoding="utf-8")
        draw_errors(trips, scenario, plot)
    return table


def _route(
    trips: pd.DataFrame, scenario: Scenario, path: Path, confirm: Confirm
) -> tuple[pd.DataFrame, RoutedTrips]:
    """Route the trips, less those that are off the map, or go nowhere or take no time."""
    if IDS[0] in trips:
        trips, roads = _placed(trips, scenario, path, confirm)
    else:
        roads = find_maps(scenario, pd.concat(_ends(trips), ignore_index=True), confirm=confirm)
    stays = (trips["from_lat"] == trips["to_lat"]) & (trips["from_lon"] == trips["to_lon"])
    faults = dict.fromkeys(np.flatnonzero(stays).tolist(), "it ends where it starts")
    faults |= dict.fromkeys(np.flatnonzero(trips["minutes"] <= 0).tolist(), "it takes no time")
    trips = without(trips, faults, True)
    _require_enough(len(trips), path)

    # A stray position is usual in telematics, and a fit loses nothing by its absence.
    lenient = scenario.model_copy(update={"skip_invalid": True})
    starts, ends = _ends(trips)
    router = open_router(lenient, pd.concat([starts, ends], ignore_index=True), roads)
    joined = starts["id"].isin(router.sites["id"]) & ends["id"].isin(router.sites["id"])
    _require_enough(int(joined.sum()), path)
    pairs = list(zip(starts["id"][joined], ends["id"][joined], strict=True))
    return trips[joined].reset_index(drop=True), router._on_pairs(RoutedTrips, pairs)


def _ends(trips: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the starts and the ends as tables of sites, whose ids name the trips' rows."""
    rows = trips["source"].str.rpartition(", ")[2]
    blank = trips[["source"]].reindex(columns=CORE_COLUMNS)
    blank = blank.assign(name="", address="", role="retailer", dc="may", current_dc=False)
    return [
        as_sites(
            blank.assign(
                id=f"the {name} of " + rows, lat=trips[f"{end}_lat"], lon=trips[f"{end}_lon"]
            )
        )
        for end, name in (("from", "start"), ("to", "end"))
    ]


def _placed(
    trips: pd.DataFrame, scenario: Scenario, path: Path, confirm: Confirm
) -> tuple[pd.DataFrame, tuple[Path, ...]]:
    """Give trips between ids the positions of those sites. Return them, and the maps."""
    if not scenario.sites:
        raise InputError(
            f"{path.name}: its trips run between ids.\nName the table of those with --sites FILE.",
            file=path,
            key="sites",
        )
    column = {name: header for name, header in scenario.column.items() if name not in COLUMNS}
    scenario = scenario.model_copy(update={"column": column})
    sites = load_sites(scenario)
    roads = find_maps(scenario, sites, confirm=confirm)
    sites = locate_sites(scenario, sites, roads).set_index("id")
    faults = {
        row: f"no site has the id {site!r}"
        for name in IDS
        for row, site in enumerate(trips[name])
        if site not in sites.index
    }
    trips = without(trips, faults, scenario.skip_invalid, path)
    for end in ("from", "to"):
        trips[[f"{end}_lat", f"{end}_lon"]] = sites.loc[trips[f"{end}_id"], ["lat", "lon"]].values
    return trips, roads


def _require_enough(count: int, path: Path) -> None:
    if count < FOLDS:
        raise InputError(
            f"{path.name}: only {counted(count, 'trip')} can be used.\n"
            f"Give at least {FOLDS}, and better {_FEW_TRIPS} or more, that lie on the map.",
            file=path,
        )


def _require_minutes(trips: pd.DataFrame, path: Path) -> None:
    times = float((trips["minutes"] / trips["before"]).median())
    if not 1 / _MOST_TIMES_OFF < times < _MOST_TIMES_OFF:
        raise InputError(
            f"{path.name}: its trips take {times:.3g} times as long as the map suggests.\n"
            "If they are not in minutes, state the unit in the header, as in `duration (s)`, "
            "or write them as h:mm:ss.",
            file=path,
            key="minutes",
        )


def _direct(trips: pd.DataFrame, is_routed: Bools) -> Bools:
    """Mark the trips to fit to: those whose km, if they are known, are like their route's."""
    both = trips[["km", "route_km"]].to_numpy()
    strays = both.max(axis=1) > _DETOUR_FACTOR * both.min(axis=1) + _DETOUR_KM
    direct: Bools = is_routed & ~strays
    if direct.sum() < max(FOLDS, is_routed.sum() / 4):
        log.warning("Most trips' km are far from their routes', and are not used. Check the unit.")
        return is_routed
    if strays.any():
        log.info(
            f"The fit leaves out {counted(int(strays.sum()), 'trip')} whose km show another way "
            f"than the route: {listed(trips['source'][strays].tolist(), 3, '; ')}. "
            "They still count in the errors."
        )
    return direct


def _profile_text(
    scenario: Scenario, fit: Fit, classes: list[str], record: Calibration, table: str
) -> str:
    """Write the profile that was started from, with the fitted keys in place of its own."""
    is_built_in = scenario.profile in BUILT_IN
    keys = {"based_on": scenario.profile} if is_built_in else stated_keys(scenario.profile)
    keys.pop("typical_kmh", None)
    keys |= {"speeds": "typical", "trip_minutes": fit.model.trip_minutes}
    keys["calibration"] = record.model_dump()
    if scenario.avoid:
        keys["avoid"] = read_profile(scenario.profile, scenario.avoid).avoid
    lines = ["# Written by `depotwise calibrate speeds`. Use it with --profile.", "#"]
    lines += [f"# {line}".rstrip() for line in table.splitlines()]
    lines += ["", *(_pair(*one) for one in keys.items() if not isinstance(one[1], dict))]
    for heading, rows in keys.items():
        if isinstance(rows, dict):
            lines += ["", f"[{heading}]", *(_pair(*one) for one in rows.items())]
    lines += [
        "",
        "# Km/h in rural, suburban and urban surroundings, and the km that were driven in each.",
        "# A speed with few km behind it has only moved with the others.",
        "[typical_kmh]",
    ]
    for name, kmh, km in zip(classes, fit.model.class_kmh, fit.class_km, strict=False):
        lines.append(f"{_pair(name, kmh.tolist()):<48}# {', '.join(f'{one:.0f}' for one in km)}")
    return "\n".join(lines) + "\n"


def _pair(key: str, value: Any) -> str:
    """JSON writes a profile's texts, numbers and lists as TOML does."""
    name = key if re.fullmatch(r"[\w-]+", key, re.ASCII) else json.dumps(key, ensure_ascii=False)
    return f"{name} = {json.dumps(value, ensure_ascii=False)}"
