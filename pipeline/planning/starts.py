"""Plans that are known before a solve: to set out from, and never to fall behind."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...config.errors import InputError
from ...config.scenario import SolverSettings
from ...optimize.check import check_plan
from ...optimize.plan import Plan, Solution
from ...optimize.problem import Problem
from ...optimize.totals import Visits, build_plan, cheapest_servers

#: A plan as plan.json has it, which names sites by id and so outlives a change of the sites.
Entry = Mapping[str, Any]


def closest_entry(
    entries: Sequence[Entry], region: str, variant: str | None, problem: Problem
) -> Entry | None:
    """Choose a region's earlier plan: by the number of DCs, then the variant, then the cost."""

    def distance(entry: Entry) -> tuple[int, bool, bool, float]:
        dcs = len(entry["open_dcs"])
        missing = max(problem.min_dcs - dcs, dcs - problem.max_dcs, 0)
        other = entry.get("variant") != variant
        return missing, other, not entry.get("featured"), entry.get("objective") or 0

    own = [entry for entry in entries if entry.get("region", region) == region]
    return min(own, key=distance, default=None)


def plan_of_entry(entry: Entry, problem: Problem, ids: Sequence[str]) -> Plan | None:
    """Keep what can be kept of an earlier plan, and price it under `problem`."""
    number = {site: row for row, site in enumerate(ids)}
    if not all(site in number for site in entry["open_dcs"]):
        stranger = next(site for site in entry["open_dcs"] if site not in number)
        raise InputError(f"start: its DC {stranger} is not among these sites.", key="start")
    dcs = np.intersect1d([number[site] for site in entry["open_dcs"]], problem.candidates)
    dcs = dcs.astype(np.int64)
    open_sites = np.concatenate([problem.facilities, dcs])
    if not len(open_sites):
        return None
    served_by, retailers = entry.get("served_by", {}), problem.retailers.tolist()
    earlier = np.array([number.get(served_by.get(ids[site]), -1) for site in retailers], np.int64)
    servers = np.where(np.isin(earlier, open_sites), earlier, cheapest_servers(problem, dcs))

    homes = np.full(len(dcs), -1)
    if problem.supply != "none":
        homes = problem.facilities[problem.direct_supply(dcs).km.argmin(axis=0)]
    trucks = [(tour["facility"], tour["stops"]) for tour in entry.get("tours", ())]
    trucks += [(lane["facility"], [lane["dc"]]) for lane in entry.get("supply", ())]
    facilities = set(problem.facilities.tolist())
    supplies: list[Visits] = []
    left = dict(zip(dcs.tolist(), homes.tolist(), strict=True))
    for facility, stops in trucks:
        if number.get(facility) in facilities:
            kept = [number[stop] for stop in stops if left.pop(number.get(stop), None) is not None]
            supplies.append((number[facility], kept))
    supplies += [(home, [dc for dc in left if left[dc] == home]) for home in set(left.values())]

    server_of = dict(zip(retailers, servers.tolist(), strict=True))
    routes = _routes(entry, number, server_of) if problem.delivery == "routes" else []
    return build_plan(problem, supplies, servers, routes)


def no_worse_than(
    known: Sequence[Plan], solution: Solution, problem: Problem, settings: SolverSettings
) -> Solution:
    """Take a known plan that keeps the rules and costs less. The baselines stand by their own."""
    if settings.method in ("paper", "genetic") or solution.status in ("optimal", "infeasible"):
        return solution
    for plan in known:
        if is_better(plan, solution.plan, problem):
            bound = solution.lower_bound
            bound = None if bound is None else min(bound, plan.objective)
            solution = replace(solution, status="feasible", plan=plan, lower_bound=bound)
    return solution


def is_better(plan: Plan, than: Plan | None, problem: Problem) -> bool:
    """Whether a plan costs less than another, and keeps the rules of `problem`."""
    return (than is None or plan.objective < than.objective) and not check_plan(problem, plan)


def _routes(entry: Entry, number: Mapping[str, int], server_of: dict[int, int]) -> list[Visits]:
    """Keep the earlier routes of those who keep their server; anyone else gets a van."""
    left = {retailer: server for retailer, server in server_of.items() if retailer != server}
    routes: list[Visits] = []
    # A retailer's full vans are added when the plan is priced, so its shared route must win.
    for route in sorted(entry.get("routes", ()), key=lambda route: -len(route["stops"])):
        server = number.get(route["server"], -1)
        stops = [
            number[stop] for stop in route["stops"] if left.get(number.get(stop, -1)) == server
        ]
        routes.append((server, stops))
        for stop in stops:
            del left[stop]
    return routes + [(server, [retailer]) for retailer, server in left.items()]
