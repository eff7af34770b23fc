"""The cases beside the main answer: variants, sweeps, and the regions planned apart."""

from collections import defaultdict
from collections.abc import Sequence

from ...config.scenario import RULE_SETTINGS
from ..planning.results import RegionPlan, Results
from .bands import Bands
from .design import DesignTables
from .headline import bordered_cases
from .sweeps import Axis, Curve, curves, first_that_works, step_name, step_order, swept

__all__ = [
    "Axis",
    "Curve",
    "curves",
    "first_that_works",
    "other_designs",
    "other_prices",
    "variants",
]


def variants(results: Results) -> dict[str, list[RegionPlan]]:
    """The featured cases of each variant."""
    found = defaultdict(list)
    for case in results.plans:
        if case.featured and case.variant is not None:
            found[case.variant].append(case)
    return dict(found)


def other_prices(cases: Sequence[RegionPlan], results: Results) -> list[str]:
    """The keys for which these cases' totals are not on the same footing as the plan's."""
    own = results.featured[0].rules
    keys = (each.key for each in RULE_SETTINGS if each.is_price or each.rebases)
    return [key for key in keys if any(getattr(c.rules, key) != getattr(own, key) for c in cases)]


def other_designs(results: Results, bands: Bands) -> list[DesignTables]:
    """Every what-if that has a map: each variant, the borders kept, and each step of a sweep."""
    named = [*variants(results).items(), ("Regions planned apart", bordered_cases(results))]
    for variant in (None, *results.scenario.variants):
        steps = defaultdict(list)
        for curve in curves(results):
            cases = [case for line in curve.lines.values() for case in line]
            for case in cases if curve.variant == variant else ():
                steps[step_name(case, swept(cases), results)].append(case)
        for name, cases in sorted(steps.items(), key=lambda step: step_order(step[1][0])):
            if variant is None:
                named.append((name, cases))
            elif not all(case.featured for case in cases):
                named.append((f"{variant}: {name}", cases))
    return [
        DesignTables(name, cases, results, bands)
        for name, cases in named
        if any(case.plan for case in cases)
    ]
