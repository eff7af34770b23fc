"""The verdict: which DCs are sure, which are a toss-up, and what the worst case leaves."""

import math
from collections.abc import Sequence

import pandas as pd

from ....config.messages import counted
from ....optimize.analysis.firmness.leeway import MARGIN
from ...planning.results import Results
from ..comparison import comparable
from ..units import Units, number
from .figures import extra_percent, names_cell
from .regret import RegretMatrix, Variant
from .sites import DcStanding

_MOST_SENTENCES = 3
_MOST_NAMED, _MOST_TOSS_UPS = 6, 3
WITHIN = f"{MARGIN:.0%}"


def verdict(
    results: Results,
    dcs: Sequence[DcStanding],
    outages: pd.DataFrame,
    regret: RegretMatrix | None,
    units: Units,
) -> tuple[str, ...]:
    sentences = (
        _sure(dcs, results),
        _open_choices(dcs, units),
        _worst_case(results, units),
        safest(regret, units) if regret else "",
        worst_outage(outages, units),
    )
    return tuple(filter(None, sentences))[:_MOST_SENTENCES]


def variant_name(variant: Variant) -> str:
    return "the scenario" if variant is None else f"“{variant}”"


def safest(regret: RegretMatrix, units: Units) -> str:
    """Name the set of DCs whose worst regret is least."""
    if (row := regret.safest) is None:
        return "For each set of DCs there is a variant under which no plan was found."
    whose = "The plan's DCs" if None in row else f"The DCs of {variant_name(row[0])}"
    if units.is_negligible(worst := max(regret.rows[row])):
        return f"{whose} are the best of these sets under every variant."
    under = regret.under[regret.rows[row].index(worst)]
    return (
        f"{whose} have the least worst regret: {units.amount(worst)} above the best set, "
        f"under {variant_name(under)}."
    )


def worst_outage(outages: pd.DataFrame, units: Units) -> str:
    if outages.empty:
        return ""
    worst = outages.sort_values(["unserved", "unserved_retailers", "extra_cost"]).iloc[-1]
    opening = f"The worst DC to lose is {worst['name']}"
    if short := int(worst["unserved_retailers"]):
        found = "" if worst["proven"] else " in the best plan found"
        return f"{opening}: {counted(short, 'retailer')} would go short{found}."
    extra = worst["extra_cost"]
    change = f"{units.amount(abs(extra))} {'more' if extra >= 0 else 'less'}"
    return f"{opening}: every retailer is still served, for {change}."


def _sure(dcs: Sequence[DcStanding], results: Results) -> str:
    """Name the DCs of every good plan and every variant, or else say what holds of the variants."""
    if not dcs or any(dc.standing == "not known" for dc in dcs):
        return ""
    tried = [dc.stand_in for dc in dcs if dc.stand_in]
    found = "" if all(one.proven for one in tried) else " found"
    good = f"every plan{found} within {WITHIN} of the best"
    every = "every variant's plan"
    has_variants = any(case.variant is not None and case.plan for case in results.plans)
    steady = [dc for dc in dcs if not dc.missing_from]
    if tried and (sure := [dc for dc in steady if not dc.rival]):
        return f"{_are(sure, dcs)} in {good}{f', and in {every}' * has_variants}."
    if not has_variants:
        return f"No DC is in {good}." if tried else ""
    if not steady:
        return f"No DC is in {every}."
    near = ", there or nearby" * any(dc.leeway for dc in steady)
    but = f", but none is in {good}" * bool(tried and not near)
    return f"{_are(steady, dcs)} in {every}{near}{but}."


def _are(some: Sequence[DcStanding], dcs: Sequence[DcStanding]) -> str:
    if len(some) > _MOST_NAMED or len(some) == len(dcs) > 2:
        count = "All" if len(some) == len(dcs) else f"{len(some)} of the"
        return f"{count} {len(dcs)} DCs are"
    return f"{_joined([dc.name for dc in some])} {'are' if len(some) > 1 else 'is'}"


def _open_choices(dcs: Sequence[DcStanding], units: Units) -> str:
    if not (movable := _movable(dcs, units)):
        return _toss_ups(dcs)
    others = [dc for dc in dcs if dc.standing == "toss-up"]
    return f"{movable}; {_are(others, dcs)} a toss-up." if others else f"{movable}."


def _movable(dcs: Sequence[DcStanding], units: Units) -> str:
    """Where any site may be a DC, say how far each could move, and not which shop is next."""
    movable = sorted((dc.leeway_km, dc.name) for dc in dcs if dc.leeway_km is not None)
    if not movable:
        return ""
    (least, tightest), (most, loosest) = movable[0], movable[-1]
    if len(movable) == 1:
        return f"For under {WITHIN} more, {loosest} could stand up to {units.trip(most)} away"
    some = "any one DC" if len(movable) == len(dcs) else f"any one of {len(movable)} DCs"
    return (
        f"For under {WITHIN} more, {some} could stand elsewhere: {tightest} up to "
        f"{units.trip(least)} away, and {loosest} up to {units.trip(most)}"
    )


def _toss_ups(dcs: Sequence[DcStanding]) -> str:
    """Name the closest calls. One other plan may drop several DCs, and is named once."""
    calls: dict[object, tuple[float, str]] = {}
    for dc in dcs:
        if dc.rival:
            ours, extra = _joined([dc.name, *dc.drops]), extra_percent(dc.rival, dc.plan) or 0
            theirs = _joined(dc.adds) or ("doing without" if not dc.drops else "doing without them")
            words = f"{ours} against {theirs} ({_more(extra)})"
            calls.setdefault((dc.case.region, dc.rival.design.open_dcs), (extra, words))
    closest = [words for _, words in sorted(calls.values())]
    if not closest:
        return ""
    opening = "The toss-ups are" if len(closest) > 1 else "The one toss-up is"
    opening = "The closest toss-ups are" if len(closest) > _MOST_TOSS_UPS else opening
    return f"{opening} {'; '.join(closest[:_MOST_TOSS_UPS])}."


def _more(percent: float) -> str:
    if round(percent, 2) == 0:
        return "within 0.01%"
    return f"{number(abs(percent), 2)}% {'more' if percent > 0 else 'less'}"


def _worst_case(results: Results, units: Units) -> str:
    """Hold the plan's DCs against today's at their best, under each variant."""
    own = comparable(results.featured)
    if not all(case.plan and case.today and not case.is_rushed for case in own):
        return ""
    if not any(c.plan and {*c.plan.design.open_dcs} != {*c.model.network.current_dcs} for c in own):
        return ""
    cash: dict[Variant, float] = {}
    in_all: dict[Variant, float] = {}
    for case in results.plans:
        if not case.featured or case.region not in [each.region for each in own]:
            continue
        if None not in case.firmness.held:
            return ""
        (plan, proven), name = case.firmness.held[None], variant_name(case.variant)
        if plan is None:
            fails = "cannot keep the rules" if proven else "were not found to keep the rules"
            return f"The plan's DCs {fails} under {name}."
        best = case.today.best if case.today and not case.is_rushed else None
        gains = (
            (best.running_cost - plan.running_cost, best.objective - plan.objective)
            if best
            else (math.nan, math.nan)
        )
        for totals, gain in zip((cash, in_all), gains, strict=True):
            totals[case.variant] = totals.get(case.variant, 0) + gain
    is_fair = all(c.today.best_keeps_rules for c in results.plans if c.featured and c.today)
    return _survival(cash, in_all, units, "" if is_fair else ", which may break the rules")


def _survival(
    cash: dict[Variant, float], in_all: dict[Variant, float], units: Units, caveat: str
) -> str:
    """`in_all` counts one-off costs and penalties too. NaN is a today that could not be priced."""
    known = [name for name, gain in cash.items() if not math.isnan(gain)]
    if len(known) < 2:
        return ""
    worst = min(known, key=cash.__getitem__)
    amount, under = units.amount(abs(cash[worst])), variant_name(worst)
    if cash[worst] <= 0 or units.is_negligible(cash[worst]):
        outcome = "the same as" if units.is_negligible(cash[worst]) else f"{amount} more than"
        return (
            f"Moving does not save in the worst case: under {under}, the plan's DCs come to "
            f"{outcome} today's at their best{caveat}."
        )
    every = "every variant" if len(known) == len(cash) else "every variant that today can be run in"
    sentence = f"Moving saves in {every}, and least under {under}: {amount}"
    if in_all[thinnest := min(known, key=in_all.__getitem__)] < 0:
        where = "that" if thinnest == worst else f"under {variant_name(thinnest)} the saving"
        return f"{sentence}; but {where} does not cover its one-off costs and penalties."
    return f"{sentence}."


def _joined(names: Sequence[str]) -> str:
    """Write `A, B and C`."""
    return " and ".join(filter(None, [names_cell(names[:-1]), *names[-1:]]))
