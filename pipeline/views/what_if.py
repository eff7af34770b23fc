"""The cases beside the main answer: variants, sweeps, and the regions planned apart."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Literal

from ...config.messages import counted
from ..planning.results import RegionPlan, Results
from .design import Design
from .headline import bordered_cases
from .units import exact

Axis = Literal["dcs", "max_round_trip_km"]


@dataclass(frozen=True)
class Curve:
    """A region's cases along one swept setting, with a line for each value of the other."""

    region: str
    variant: str | None
    axis: Axis
    lines: dict[str, list[RegionPlan]]


def variants(results: Results) -> dict[str, list[RegionPlan]]:
    """The featured cases of each variant."""
    found = defaultdict(list)
    for case in results.plans:
        if case.featured and case.variant is not None:
            found[case.variant].append(case)
    return dict(found)


def curves(results: Results) -> list[Curve]:
    """Draw each sweep against the number of DCs if that varies, and otherwise against L."""
    found = []
    for (region, variant), cases in _sweeps(results).items():
        by_limit = defaultdict(list)
        for case in cases:
            by_limit[_limit_name(case)].append(case)
        if len(by_limit) < len(cases):
            found.append(Curve(region, variant, "dcs", dict(by_limit)))
        elif len(cases) > 1:
            found.append(Curve(region, variant, "max_round_trip_km", {"": cases}))
    return found


def first_that_works(line: list[RegionPlan], axis: Axis) -> tuple[RegionPlan, bool] | None:
    """Return the first case with a plan, and whether fewer DCs or a lower L is shown to fail."""
    for place, case in enumerate(line):
        if case.plan:
            below = line[:place]
            failed = all(other.solution.status == "infeasible" for other in below)
            if axis == "dcs":
                adjacent = bool(below) and (below[-1].dcs or 0) + 1 == case.dcs
                return case, case.dcs == 0 or (failed and adjacent)
            return case, bool(below) and failed
    return None


def other_designs(results: Results) -> list[Design]:
    """Every what-if that has a map: each variant, the borders kept, and each step of a sweep."""
    named = [*variants(results).items(), ("Regions planned apart", bordered_cases(results))]
    own = [curve for curve in curves(results) if curve.variant is None]
    steps = defaultdict(list)
    for curve in own:
        for line in curve.lines.values():
            for case in line:
                dcs = case.dcs if curve.axis == "dcs" else None
                limit = case.max_round_trip_km if len(curve.lines) > 1 or dcs is None else None
                steps[limit, dcs].append(case)
    for (limit, dcs), cases in sorted(steps.items(), key=lambda step: [n or 0 for n in step[0]]):
        words = ["" if dcs is None else counted(dcs, "DC"), _limit_name(cases[0]) if limit else ""]
        named.append((", ".join(filter(None, words)), cases))
    return [
        Design(name, cases, results) for name, cases in named if any(case.plan for case in cases)
    ]


def _sweeps(results: Results) -> dict[tuple[str, str | None], list[RegionPlan]]:
    found = defaultdict(list)
    for case in results.plans:
        found[case.region, case.variant].append(case)
    for cases in found.values():
        cases.sort(key=lambda case: (case.max_round_trip_km or 0, case.dcs or 0))
    return found


def _limit_name(case: RegionPlan) -> str:
    limit = case.max_round_trip_km
    return "" if limit is None else f"limit {exact(limit)} km"
