"""plan.json: the plans, with the settings and checksums that reproduce them."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...config.files import checksum
from ...config.messages import ATTRIBUTION, log
from ...config.scenario import Scenario
from ...config.scenario_file import checked_scenario, read_text, with_paths
from ...optimize.plan import Lane, Plan, Route, Tour, over_limit
from ...optimize.today import Today
from ..distances.speeds import speeds_of
from ..planning.results import RegionPlan, Results

FORMAT = 1
MOST_BYTES = 500_000_000
#: These say how a run was carried out on one machine. Consent to download is not passed on.
_NOT_STORED = {"cache_dir", "yes"}


def plan_document(results: Results, folder: Path) -> dict[str, Any]:
    """Return the content of the plan.json that will lie in `folder`."""
    scenario = with_paths(results.scenario, lambda path: _seen_from(folder, path))
    settings = scenario.model_dump(mode="json", exclude=_NOT_STORED, exclude_none=True)
    settings["speeds"] = speeds_of(results.scenario)
    # What a variant leaves unsaid it takes from the scenario, so its defaults must stay unsaid.
    settings["variants"] = {
        name: variant.model_dump(mode="json", exclude_unset=True)
        for name, variant in scenario.variants.items()
    }
    return {
        "format": FORMAT,
        "version": version("depotwise"),
        "attribution": ATTRIBUTION,
        "plans": [plan_entry(case) for case in results.plans],
        "within_borders": [plan_entry(case) for case in results.within_borders],
        "skipped": list(results.skipped),
        "notices": list(results.notices),
        "remarks": list(results.remarks),
        "settings": settings,
        "inputs": {
            _seen_from(folder, Path(path)).as_posix(): f"sha256:{digest}"
            for path, digest in results.checksums.items()
        },
    }


def read_plans(path: str | Path) -> dict[str, Any]:
    """Open a plan.json of this or any earlier release, in today's format."""
    path = Path(path)
    try:
        document = json.loads(read_text(path, MOST_BYTES))
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not JSON ({error}). Run the study again.", file=path
        ) from None
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise InputError(
            f"{path}: this is no plan.json. Give one that `depotwise run` wrote.", file=path
        )
    if document["format"] > FORMAT:
        raise InputError(f"{path}: a later release wrote this file. Upgrade depotwise.", file=path)
    return document


def stored_scenario(path: Path, flags: dict[str, Any]) -> Scenario:
    """Return the settings of a plan.json, and warn of inputs that have changed since."""
    document = read_plans(path)
    settings, inputs = document.get("settings"), document.get("inputs", {})
    if not isinstance(settings, dict) or not isinstance(inputs, dict):
        raise InputError(
            f"{path}: its settings are missing. Run the scenario file instead.", file=path
        )
    for name, digest in inputs.items():
        file = path.parent / name
        if file.is_file() and digest != f"sha256:{checksum(file)}":
            log.warning("%s has changed since %s was written.", file, path)
    # A plan without the key was made when all speeds were free-flow.
    return checked_scenario({"speeds": "free-flow"} | settings, flags, path)


def _seen_from(folder: Path, path: Path) -> Path:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # Windows has no relative path between drives.
        return path.resolve()


def plan_entry(case: RegionPlan) -> dict[str, Any]:
    """Return one case as plan.json has it."""
    solution, plan, ids = case.solution, case.plan, case.site_ids
    return {
        "region": case.region,
        "variant": case.variant,
        "dcs": case.dcs,
        "max_round_trip_km": _rounded(case.max_round_trip_km),
        "max_moved": case.max_moved,
        "featured": case.featured,
        "status": solution.status,
        "reason": case.reason,
        "interrupted": solution.interrupted,
        "objective": plan and _rounded(plan.objective),
        "lower_bound": _rounded(solution.lower_bound),
        "gap": _rounded(solution.gap),
        "retailer_km": plan and _rounded(plan.retailer_km),
        "tour_km": plan and _rounded(plan.tour_km),
        "costs": plan and _costs(plan),
        "open_dcs": [ids[site] for site in plan.open_dcs] if plan else [],
        **_trips(plan, ids),
        "served_by": {ids[shop]: ids[site] for shop, site in plan.served_by.items()}
        if plan
        else {},
        "over_limit": [ids[site] for site in over_limit(case.problem, plan)] if plan else [],
        "current": case.today and _today(case.today, ids),
    }


def start_entries(start: object) -> list[Mapping[str, Any]]:
    """Return the plans in a plan.json, in a list of its plans, or in one of them."""
    if isinstance(start, Mapping):
        start = start.get("plans", [start])
    entries = [] if start is None else start
    if not isinstance(entries, list | tuple) or not all(
        isinstance(entry, Mapping) and "open_dcs" in entry for entry in entries
    ):
        raise InputError(
            "start: give an earlier Study, or one or more of its `plans`.", key="start"
        )
    return [entry for entry in entries if entry.get("status") not in ("infeasible", "unknown")]


def _trips(plan: Plan | None, ids: tuple[str, ...]) -> dict[str, Any]:
    """List a plan's tours, lanes and van routes."""

    def measures(trip: Tour | Lane | Route) -> dict[str, float | None]:
        timed = {} if trip.minutes is None else {"minutes": _rounded(trip.minutes)}
        return {"km": _rounded(trip.km), "load": _rounded(trip.load), **timed}

    return {
        "tours": [
            {"facility": ids[tour.facility], "stops": [ids[dc] for dc in tour.stops]}
            | measures(tour)
            for tour in (plan.tours if plan else ())
        ],
        "supply": [
            {"dc": ids[lane.dc], "facility": ids[lane.facility]}
            | measures(lane)
            | {"truckloads": _rounded(lane.truckloads)}
            for lane in (plan.supply if plan else ())
        ],
        "routes": [
            {"server": ids[route.server], "stops": [ids[stop] for stop in route.stops]}
            | measures(route)
            for route in (plan.routes if plan else ())
        ],
    }


def _today(today: Today, ids: tuple[str, ...]) -> dict[str, Any]:
    actual = today.actual
    best = today.best and {
        "objective": _rounded(today.best.objective),
        "retailer_km": _rounded(today.best.retailer_km),
        "tour_km": _rounded(today.best.tour_km),
        "costs": _costs(today.best),
    }
    return {
        "objective": _rounded(actual.objective),
        "retailer_km": _rounded(actual.retailer_km),
        "direct_km": _rounded(today.direct.tour_km),
        "tour_km": _rounded(today.toured.tour_km),
        "over_limit": [ids[site] for site in today.over_limit],
        "overloaded": [ids[site] for site in today.overloaded],
        "unreached": [ids[site] for site in today.unreached],
        "farthest_km": _rounded(today.farthest_km),
        "open_dcs": [ids[site] for site in actual.open_dcs],
        "costs": _costs(actual),
        "assumed": {"servers": today.assumed_servers, "facilities": today.assumed_facilities},
        "optimised": best if today.best_keeps_rules else None,
        "optimised_with_breaches": None if today.best_keeps_rules else best,
    }


def _costs(plan: Plan) -> dict[str, float | None]:
    return {part: _rounded(cost) for part, cost in asdict(plan.costs).items()}


def _rounded(value: float | None) -> float | None:
    """Drop the noise of summing. JSON has no word for infinity, so that becomes null."""
    return round(value, 6) if value is not None and math.isfinite(value) else None
