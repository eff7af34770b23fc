"""The cases of a sweep as curves, and what each further move gains."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from ...config.messages import counted
from ..planning.results import RegionPlan, Results
from .comparison import compare
from .parts import site_names
from .units import exact

Axis = Literal["max_moved", "dcs", "max_round_trip_km", "service_share"]
#: Where a sweep varies several settings, the first of these is drawn along the axis.
AXES: tuple[Axis, ...] = ("max_moved", "dcs", "max_round_trip_km", "service_share")

_MOVE_TYPES = {
    **dict.fromkeys(["region", "variant"], "object"),
    "dcs": "Int64",
    "max_round_trip_km": "float64",
    "max_moved": "Int64",
    "status": "object",
    **dict.fromkeys(["objective", "gain", "saved_cost"], "float64"),
    **dict.fromkeys(["opens", "closes"], "object"),
    "running_cost": "float64",
}


@dataclass(frozen=True)
class Curve:
    """A region's cases along one swept setting, with a line for each value of the others."""

    region: str
    variant: str | None
    axis: Axis
    lines: dict[str, list[RegionPlan]]


def curves(results: Results) -> list[Curve]:
    """Return a curve for each region and variant that has more than one case."""
    sweeps = defaultdict(list)
    for case in results.plans:
        sweeps[case.region, case.variant].append(case)
    found = []
    for (region, variant), cases in sweeps.items():
        if not (axes := swept(cases)):
            continue
        cases.sort(key=step_order)
        # A line's name gives its limit even where that is the same for all.
        others = {*axes[1:], "max_round_trip_km"} - {axes[0]}
        lines = defaultdict(list)
        for case in cases:
            lines[step_name(case, [axis for axis in AXES if axis in others], results)].append(case)
        found.append(Curve(region, variant, axes[0], dict(lines)))
    return found


def swept(cases: Sequence[RegionPlan]) -> list[Axis]:
    """Return the settings that differ among the cases of one sweep."""
    return [
        axis
        for axis in AXES
        if len({getattr(case, axis) for case in cases}) > 1
        and not (axis == "dcs" and cases[0].dcs_chosen)
    ]


def step_order(case: RegionPlan) -> tuple[float, float, int, int]:
    dcs = 0 if case.dcs_chosen else case.dcs or 0
    return case.service_share or 0, case.max_round_trip_km or 0, dcs, case.max_moved or 0


def step_name(case: RegionPlan, axes: Sequence[Axis], results: Results) -> str:
    """Name a case by some of its settings: `2 DCs, limit 20 km`."""
    scenario, limit = results.scenario, case.max_round_trip_km
    words = []
    if "dcs" in axes:
        words.append(counted(case.dcs or 0, "DC"))
    if "max_moved" in axes:
        words.append(f"at most {counted(case.max_moved or 0, 'move')}")
    if "max_round_trip_km" in axes and limit is not None:
        words.append(f"limit {exact(limit / scenario.km_per_unit)} {scenario.units}")
    if "service_share" in axes:
        words.append(f"service {exact(case.service_share or 0)}%")
    return ", ".join(words)


def first_that_works(line: list[RegionPlan], axis: Axis) -> tuple[RegionPlan, bool] | None:
    """Return the first case with a plan, and whether every tighter one is shown to fail."""
    for place, case in enumerate(line):
        if case.plan:
            below = line[:place]
            failed = all(other.result.status == "infeasible" for other in below)
            if axis == "max_round_trip_km":
                return case, bool(below) and failed
            count = getattr(case, axis)
            adjacent = bool(below) and (getattr(below[-1], axis) or 0) + 1 == count
            return case, count == 0 or (failed and adjacent)
    return None


def move_table(results: Results) -> pd.DataFrame:
    """Give each step of a sweep of `max_moved` a row, with its gain on the step before.

    The step before a sweep that starts at one move is today's DCs at their best, if they keep
    the rules and are as many. `opens` and `closes` are against today.
    """
    lines = [line for c in curves(results) if c.axis == "max_moved" for line in c.lines.values()]
    promised = {(c.region, c.variant): c.service_share for c in results.plans if c.featured}
    lines = [
        one for one in lines if one[0].service_share == promised[one[0].region, one[0].variant]
    ]
    names = site_names(results) if lines else {}
    rows = []
    for line in lines:
        before, is_rushed = _without_moves(line[0]), any(case.is_rushed for case in line)
        for case in line:
            plan = case.plan
            row = {key: getattr(case, key) for key in ("region", *AXES)}
            row |= {"variant": case.variant or "", "status": case.result.status}
            if plan:
                activity, saving = plan.activity, compare([case], results.scenario).saving()
                row |= {
                    "objective": plan.objective,
                    "running_cost": plan.running_cost,
                    "gain": None if before is None or is_rushed else before - plan.running_cost,
                    "saved_cost": saving and saving.total,
                    "opens": "; ".join(names[case.site_ids[dc]] for dc in activity.new_dcs),
                    "closes": "; ".join(names[case.site_ids[dc]] for dc in activity.closed_dcs),
                }
            rows.append(row)
            before = plan.running_cost if plan else None
    return pd.DataFrame(rows, columns=list(_MOVE_TYPES)).astype(_MOVE_TYPES).round(6)


def _without_moves(first: RegionPlan) -> float | None:
    today = first.today
    if first.max_moved != 1 or not (today and today.best and today.best_keeps_rules):
        return None
    same_number = not first.dcs_chosen and first.dcs == len(today.best.design.open_dcs)
    return today.best.running_cost if same_number else None
