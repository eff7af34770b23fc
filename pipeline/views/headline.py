"""The answer of a study in a few plain sentences."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...config.messages import counted, listed
from ...geo.sites.left_out import left_out_share
from ..distances.speeds import minutes_count, speeds_sentence
from ..planning.results import RegionPlan, Results
from .comparison import Comparison, Totals, compare
from .freight import freight_sentence, paid_sentence
from .sweep_sentences import cheaper_cases, gains_of_moves, swapped_cases
from .today_sentences import assumed, breaches, named_breaches, steps
from .trade_offs import service_sentences
from .units import Units, brief, exact


def headline(
    results: Results,
    overall: Comparison,
    units: Units,
    freight: pd.DataFrame,
    *,
    whole: bool = True,
) -> tuple[str, ...]:
    """Say what the plan saves and what that rests on, what changes, and how sure that is.

    Unless `whole`, it leaves out what the story tells, or the assumptions do.
    """

    def told(*sentences: str) -> tuple[str, ...]:
        return sentences * whole

    opening = *missing_plans(results.featured), *swapped_cases(results, units)
    sentences = [*told(paid_sentence(results, units), *opening)]
    if plan := overall.plan:
        sentences += [
            *told(_outcome(overall, plan, units, _scope(overall.cases, results.featured))),
            *assumed(overall, results, units),
            steps(overall, units),
            *told(_changes(overall, plan), _payback(overall, units)),
            _penalty(overall, plan, units),
            _service(overall, plan, units),
            _mean_distance(overall, plan, units),
            *service_sentences(results, units),
            freight_sentence(freight, units),
            *breaches(overall, results, units),
            *told(*violations(overall, results), proof(overall, units)),
            cheaper_cases(overall, results, units),
            gains_of_moves(results, units),
            *told(borders(results, units), *results.cautions),
        ]
    if whole and minutes_count(results.scenario, results.sites):
        sentences.append(speeds_sentence(results.scenario, from_roads=results.router is not None))
    if whole and (left_out := left_out_share(results.sites, results.scenario.region)):
        sentences.append(left_out.sentence)
    return tuple(filter(None, [*sentences, *told(interruption(results))]))


def interruption(results: Results) -> str:
    is_cut_short = any(case.result.interrupted for case in results.plans)
    return "The run was interrupted, so it shows only what had been found by then." * is_cut_short


def proof(comparison: Comparison, units: Units | None = None) -> str:
    """Say how near to the best possible a plan is, and among which plans."""
    among = terms(comparison, units) if units else "under these rules"
    if comparison.is_given:
        return "This design was given. What it left open was chosen at its best."
    if comparison.proven:
        return f"It is proven that no better plan exists {among}."
    if comparison.gap_percent is None:
        return f"This is the best plan found {among}. No bound shows how near the best possible is."
    return (
        f"The plan is proven to be within {comparison.gap_percent:.2f}% of the best possible "
        f"{among}."
    )


def terms(comparison: Comparison, units: Units) -> str:
    """Say which plans a proof speaks of: `with 2 DCs and a round-trip limit of 30 km`."""
    cases = comparison.cases
    each = " in each region" if len(cases) > 1 else ""
    if all(case.dcs_chosen for case in cases):
        parts = ["any number of DCs"]
    else:
        parts = [counted(sum(case.dcs or 0 for case in cases), "DC")]
        parts[0] += " (shared among the regions as here)" if each else ""
    if cases[0].rules.dc_sites == "candidates":
        parts[0] += " at the candidates"
    if len(moves := {case.max_moved for case in cases}) > 1:
        parts.append("each region's own number of moves")
    elif (most := moves.pop()) is not None:
        parts.append(f"at most {counted(most, 'move')}{each}")
    if promised := [case.service_share for case in cases if case.service_share]:
        parts.append(f"a service promise of {' or '.join(map(exact, sorted(set(promised))))}%")
    limit = limit_words(cases, units)
    if limit == "none" and not (units.has_round_trips and cases[0].rules.delivery == "direct"):
        return f"with {' and '.join(parts)}"
    words = {"none": "no limit on round trips", "mixed": "each retailer's own round-trip limit"}
    soft = "soft " if cases[0].rules.over_limit_rate is not None else ""
    last = words.get(limit, f"a {soft}round-trip limit of {limit}")
    return f"with {', '.join(parts)} and {last}"


def limit_words(cases: Sequence[RegionPlan], units: Units) -> str:
    """Write the limit that all retailers share, or else `none` or `mixed`."""
    km, minutes = common_limit(cases), common_limit(cases, "max_round_trip_minutes")
    if km is None or minutes is None:
        return "mixed"
    limits = [units.limit(km)] if km < np.inf else []
    limits += [f"{exact(minutes)} minutes"] if minutes < np.inf else []
    return " and ".join(limits) or "none"


def common_limit(cases: Sequence[RegionPlan], field: str = "max_round_trip_km") -> float | None:
    """The limit L that all retailers share: infinite if none has one, None if they differ."""
    limits: set[float] = {
        limit
        for case in cases
        for limit in np.unique(case.model.value(field)[case.model.network.retailers]).tolist()
    }
    return None if len(limits) > 1 else max(limits, default=np.inf)


def borders(results: Results, units: Units) -> str:
    """Say what it costs to plan each region apart, where the run ignored the borders."""
    if not (cases := bordered_cases(results)):
        return ""
    apart, across = compare(cases, results.scenario), compare(results.featured, results.scenario)
    if across.plan is None:
        return ""
    if apart.plan is None:
        failed = listed([case.region for case in cases if case.plan is None])
        return f"With the borders kept, no plan was found for {failed}."
    extra = apart.plan.cost - across.plan.cost
    counts = ""
    if apart.plan.dcs != across.plan.dcs:
        counts = f", with {counted(apart.plan.dcs, 'DC')} in place of {across.plan.dcs}"
    total = f"planned apart, the regions come to {units.amount(apart.plan.cost)}{counts}"
    if extra <= 0 or units.is_negligible(extra):
        return f"Crossing the borders gains nothing here: {total}."
    return f"The borders cost {units.part(extra, across.plan.cost)}: {total}."


def bordered_cases(results: Results) -> list[RegionPlan]:
    """The regions, each planned apart, that stand beside the featured plan across borders."""
    return [case for case in results.within_borders if case.featured and case.variant is None]


def missing_plans(cases: Sequence[RegionPlan]) -> Iterator[str]:
    for status, words in (
        ("infeasible", "No plan can meet the rules"),
        ("unknown", "No plan was found in the time allowed"),
    ):
        regions = [case.region for case in cases if case.result.status == status]
        if regions:
            yield f"{words} in {listed(regions)}." if len(cases) > 1 else f"{words}."


def _scope(covered: Sequence[RegionPlan], cases: Sequence[RegionPlan]) -> str:
    if len(covered) == len(cases):
        return "The plan"
    return f"In {listed([case.region for case in covered])}, the plan"


def _outcome(overall: Comparison, plan: Totals, units: Units, subject: str) -> str:
    opening = (
        f"{subject} {'drives' if units.measure == 'km' else 'costs'} {units.amount(plan.cost)}"
    )
    opening += f" a {units.period}" if units.period else ""
    saving = overall.saving()
    if saving is None or overall.today is None:
        rules = overall.cases[0].rules
        trucks = {"tours": "tours", "direct": "trucks"}.get(rules.supply)
        if plan.retailer_km is None or (units.measure == "km" and not trucks):
            return f"{opening}."
        drivers = "vans" if rules.delivery == "routes" else "retailers"
        supply = ""
        if trucks and plan.tour_km is not None:
            supply = f" and the {trucks} {units.km(plan.tour_km)}"
        return f"{opening}: {drivers} drive {units.km(plan.retailer_km)}{supply}."
    if units.is_negligible(saving.total):
        sentence = f"{opening}, the same as today."
    else:
        direction = "less" if saving.total > 0 else "more"
        sentence = (
            f"{opening} against {units.amount(saving.today)} today: "
            f"{units.part(saving.total, saving.today)} {direction}."
        )
    if units.measure == "cost" and plan.km is not None and overall.today.km is not None:
        sentence += f" It drives {units.km(plan.km)} against {units.km(overall.today.km)}."
    return sentence


def _changes(overall: Comparison, plan: Totals) -> str:
    changes = overall.changes
    vans = f" Vans drive {counted(plan.routes, 'route')} a round." if plan.routes else ""
    if changes["kept"] or changes["closed"]:
        if not (changes["new"] or changes["closed"]):
            return f"Keep today's {counted(changes['kept'], 'DC')}, and open no other.{vans}"
        kept, closed = changes["kept"] or "none", changes["closed"] or "none"
        opened = counted(changes["new"], "new DC") if changes["new"] else "no new DC"
        return f"Open {opened}, keep {kept} of today's and close {closed}.{vans}"
    if not plan.dcs:
        return f"No DC opens: every retailer is served by a facility.{vans}"
    supply = {
        "tours": f", supplied by {counted(plan.tours, 'tour')}",
        "direct": f", supplied by {brief(plan.truckloads, 1)} "
        + ("truckload" if round(plan.truckloads, 1) == 1 else "truckloads"),
        "none": "",
    }
    how = "" if plan.tour_km is None else supply[overall.cases[0].rules.supply]
    return f"Open {counted(plan.dcs, 'DC')}{how}.{vans}"


def _payback(overall: Comparison, units: Units) -> str:
    if not (overall.plan and overall.plan.one_off_cost):
        return ""
    opening = (
        f"Opening and closing DCs costs a further {units.amount(overall.plan.one_off_cost)} once"
    )
    if (payback := overall.payback) is None:
        return f"{opening}."

    def periods(count: float) -> str:
        period = units.period or "period"
        if count < 1:
            return f"less than one {period}"
        written = brief(count, 1)
        return f"{written} {period}{'s' * (written != '1')}"

    if payback.periods is None:
        return f"{opening}; the plan costs no less to run than today, so that is never paid back."
    sentence = f"{opening}; lower running costs pay that back in {periods(payback.periods)}"
    if overall.best and payback.periods_on_best is None:
        return f"{sentence}, but the gain of moving alone never does."
    if not payback.periods_on_best or periods(payback.periods_on_best) == periods(payback.periods):
        return f"{sentence}."
    return f"{sentence}, and the gain of moving alone in {periods(payback.periods_on_best)}."


def _penalty(overall: Comparison, plan: Totals, units: Units) -> str:
    before = overall.today.penalty if overall.today else 0
    if not (plan.penalty or before):
        return ""
    today = f", against {units.amount(before)} today" if overall.today else ""
    return f"Penalties are not cash, and are counted apart: {units.amount(plan.penalty)}{today}."


def violations(overall: Comparison, results: Results) -> Iterator[str]:
    """Name what a given design breaks."""
    found = [(case, case.plan.violations) for case in overall.cases if case.given and case.plan]
    for words, sites in named_breaches(found, results).items():
        yield (
            f"The design breaks a rule. {words[0].upper()}{words[1:]}"
            + f": {sites}" * bool(sites)
            + "."
        )


def _service(overall: Comparison, plan: Totals, units: Units) -> str:
    limit = limit_words(overall.cases, units)
    words = "their limit" if limit == "mixed" else f"the limit of {limit}"
    today = overall.today
    if today and today.over_limit:
        saving = overall.saving()
        sentence = (
            f"Round trips over {words}: {today.over_limit:,} today, "
            f"{plan.over_limit or 'none'} in the plan."
        )
        if saving and saving.total < 0 and not plan.over_limit:
            sentence += " The plan has to keep a limit that today's network breaks."
        return sentence
    if plan.over_limit:
        soft = ", at a penalty" if overall.cases[0].rules.over_limit_rate is not None else ""
        return f"The plan leaves {counted(plan.over_limit, 'retailer')} over {words}{soft}."
    if plan.routes or not units.has_round_trips:
        return ""
    before = f", against {units.trip(today.farthest_km)} today" if today else ""
    return f"The longest round trip is {units.trip(plan.farthest_km)}{before}."


def _mean_distance(overall: Comparison, plan: Totals, units: Units) -> str:
    if not plan.demand or plan.mean_km is None:
        return ""
    today = overall.today.mean_km if overall.today else None
    before = "" if today is None else f", against {units.trip(today)} today"
    return f"A unit of demand lies {units.trip(plan.mean_km)} from its server on average{before}."
