"""plan.json: the plans, with the settings and checksums that reproduce them."""

import json
import math
import os
from collections.abc import Mapping
from importlib.metadata import version
from operator import or_
from pathlib import Path
from typing import Any

from ...config.errors import InputError
from ...config.files import checksum
from ...config.messages import ATTRIBUTION, log
from ...config.scenario import Scenario
from ...config.scenario_file import checked_scenario, read_text, with_paths
from ...optimize.analysis.today import Today
from ...optimize.engines.engine import gap
from ...optimize.model.activity import Activity, Trips
from ...optimize.model.evaluation import Evaluation
from ...optimize.rules.round_trip import over_limit
from ..distances.speeds import speeds_of
from ..planning.results import RegionPlan, Results
from ..views.flows import shared_flows, truck_lanes
from .firmness_file import firmness_entry, regret_rows
from .van_fields import van_fields

FORMAT = 1
MOST_BYTES = 500_000_000
#: These say how a run was carried out on one machine. Consent to download is not passed on.
_NOT_STORED = {"cache_dir", "yes"}
_TOTALS = ("objective", "running_cost", "retailer_km", "tour_km", "costs")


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
        "regret": regret_rows(results.plans),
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
    result, plan, ids = case.result, case.plan, case.site_ids
    given = {"violations": _violations(plan, ids)} if case.given and plan else {}
    return {
        "region": case.region,
        "variant": case.variant,
        "dcs": case.dcs,
        "max_round_trip_km": _rounded(case.max_round_trip_km),
        "max_moved": case.max_moved,
        "featured": case.featured,
        "status": result.status,
        "reason": case.reason,
        "interrupted": result.interrupted,
        "rushed": case.is_rushed,
        "lower_bound": _rounded(result.lower_bound),
        "gap": plan and _rounded(gap(plan.objective, result.lower_bound)),
        **(_totals(plan) if plan else dict.fromkeys(_TOTALS)),
        "unallocated_cost": plan and _rounded(plan.cost_to_serve.unallocated.sum()),
        "open_dcs": [ids[site] for site in plan.design.open_dcs] if plan else [],
        **(_trips(plan, ids) if plan else {"tours": [], "supply": [], "routes": []}),
        "served_by": _served_by(plan.activity, ids) if plan else {},
        "flows": _flows(plan, ids) if plan else [],
        "over_limit": [ids[site] for site in over_limit(plan)] if plan else [],
        "service_share": case.service_share,
        "served_within": _rounded(case.served_within(plan)),
        **given,
        **firmness_entry(case),
        "current": case.today and _today(case, case.today),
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


def _totals(plan: Evaluation) -> dict[str, Any]:
    amounts = plan.objective, plan.running_cost, plan.activity.retailer_km, plan.activity.tour_km
    costs = {account.name: _rounded(cost) for account, cost in plan.costs.items()}
    return dict(zip(_TOTALS, [*map(_rounded, amounts), costs], strict=True))


def _served_by(activity: Activity, ids: tuple[str, ...]) -> dict[str, str]:
    servers = enumerate(activity.server_of.tolist())
    return {ids[retailer]: ids[server] for retailer, server in servers if server >= 0}


def _flows(plan: Evaluation, ids: tuple[str, ...]) -> list[dict[str, Any]]:
    return [
        {"from": ids[origin], "to": ids[destination], "product": product, "load": _rounded(load)}
        for origin, destination, product, load, *_ in shared_flows(plan)
    ]


def _violations(plan: Evaluation, ids: tuple[str, ...]) -> list[dict[str, Any]]:
    return [{"rule": one.rule, "sites": [ids[s] for s in one.sites]} for one in plan.violations]


def _trips(plan: Evaluation, ids: tuple[str, ...]) -> dict[str, Any]:
    """List a plan's tours, lanes and van routes."""

    def measures(km: float, load: float, minutes: float) -> dict[str, float | None]:
        timed = {} if activity.network.minutes is None else {"minutes": _rounded(minutes)}
        return {"km": _rounded(km), "load": _rounded(load), **timed}

    def circuits(trips: Trips, home_key: str) -> list[dict[str, Any]]:
        each = zip(trips.circuits, trips.km, trips.loads, trips.minutes, strict=True)
        return [
            {home_key: ids[trip.home], "stops": [ids[stop] for stop in trip.stops]}
            | measures(*figures)
            for trip, *figures in each
        ]

    activity, (lanes, loads, trucks, _) = plan.activity, truck_lanes(plan)
    return {
        "tours": circuits(activity.tours, "facility"),
        "supply": [
            {"dc": ids[lanes.destinations[at]], "facility": ids[lanes.origins[at]]}
            | measures(lanes.km[at], loads[at], lanes.minutes[at])
            | {"truckloads": _rounded(truckloads)}
            for at, truckloads in enumerate(trucks)
        ],
        "routes": [*map(or_, circuits(activity.vans, "server"), van_fields(activity))],
    }


def _today(case: RegionPlan, today: Today) -> dict[str, Any]:
    ids = case.site_ids
    baseline, best = today.baseline, today.best and _totals(today.best)
    return _totals(baseline) | {
        "direct_km": _rounded(today.direct.activity.tour_km),
        "tour_km": _rounded(today.toured.activity.tour_km),
        "over_limit": [ids[site] for site in over_limit(baseline)],
        "served_within": _rounded(case.served_within(baseline)),
        "overloaded": [ids[site] for site in baseline.breaking("capacity")],
        "unreached": [ids[site] for site in today.unreached],
        "farthest_km": _rounded(baseline.activity.service.km.max(initial=0)),
        "open_dcs": [ids[site] for site in baseline.design.open_dcs],
        "assumed": {"servers": today.assumed_servers, "facilities": today.assumed_facilities},
        "optimised": best if today.best_keeps_rules else None,
        "optimised_with_breaches": None if today.best_keeps_rules else best,
    }


def _rounded(value: float | None) -> float | None:
    """Drop the noise of summing. JSON has no word for infinity, so that becomes null."""
    return round(float(value), 6) if value is not None and math.isfinite(value) else None
