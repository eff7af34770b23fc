"""The answer of a study in a few plain sentences."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...config.messages import counted, listed
from ..planning.results import RegionPlan, Results
from .comparison import Comparison, Saving, Totals, compare
from .units import Units, exact, percent


def headline(results: Results, overall: Comparison, units: Units) -> tuple[str, ...]:
    """Say what the plan saves, what changes, how sure that is, and what was left out."""
    sentences = list(_missing_plans(results.featured))
    if plan := overall.plan:
        sentences += [
            _outcome(overall, plan, units, _scope(overall.cases, results.featured)),
            _split(overall, units),
            _changes(overall, plan),
            _service(overall, plan, units),
            _unreached(overall),
            proof(overall),
            borders(results, units),
        ]
    if any(case.solution.interrupted for case in results.plans):
        sentences.append("The run was interrupted, so it shows only what had been found by then.")
    return tuple(filter(None, sentences))


def proof(comparison: Comparison) -> str:
    """Say how near to the best possible a plan is."""
    if comparison.proven:
        return "It is proven that no better plan exists under these rules."
    if comparison.gap_percent is None:
        return "No bound shows how near this is to the best possible plan."
    return f"The plan is proven to be within {comparison.gap_percent:.2f}% of the best possible."


def borders(results: Results, units: Units) -> str:
    """Say what it costs to plan each region apart, where the run ignored the borders."""
    cases = bordered_cases(results)
    apart, across = compare(cases, results.scenario), compare(results.featured, results.scenario)
    if not cases or across.plan is None:
        return ""
    if apart.plan is None:
        failed = listed([case.region for case in cases if case.plan is None])
        return f"With the borders kept, no plan was found for {failed}."
    extra = apart.plan.cost - across.plan.cost
    counts = ""
    if apart.plan.dcs != across.plan.dcs:
        counts = f", with {counted(apart.plan.dcs, 'DC')} in place of {across.plan.dcs}"
    total = f"planned apart, the regions come to {units.amount(apart.plan.cost)}{counts}"
    if extra <= 0 or _negligible(extra, units):
        return f"Crossing the borders gains nothing here: {total}."
    share = _in_brackets(100 * extra / across.plan.cost if across.plan.cost else None)
    return f"The borders cost {units.amount(extra)}{share}: {total}."


def bordered_cases(results: Results) -> list[RegionPlan]:
    """The regions, each planned apart, that stand beside the featured plan across borders."""
    return [case for case in results.within_borders if case.featured and case.variant is None]


def common_limit(cases: Sequence[RegionPlan]) -> float | None:
    """The limit L that all retailers share: infinite if none has one, None if they differ."""
    limits = {
        limit
        for case in cases
        for limit in np.unique(case.problem.max_round_trip_km[case.problem.retailers]).tolist()
    }
    return None if len(limits) > 1 else max(limits, default=np.inf)


def _missing_plans(cases: Sequence[RegionPlan]) -> Iterator[str]:
    for status, words in (
        ("infeasible", "No plan can meet the rules"),
        ("unknown", "No plan was found in the time allowed"),
    ):
        regions = [case.region for case in cases if case.solution.status == status]
        if regions:
            yield f"{words} in {listed(regions)}." if len(cases) > 1 else f"{words}."


def _scope(covered: Sequence[RegionPlan], cases: Sequence[RegionPlan]) -> str:
    if len(covered) == len(cases):
        return "The plan"
    return f"In {listed([case.region for case in covered])}, the plan"


def _outcome(overall: Comparison, plan: Totals, units: Units, subject: str) -> str:
    opening = f"{subject} {'drives' if units.measure == 'km' else 'costs'}"
    amount = units.amount(plan.cost)
    saving = overall.saving(units.measure)
    if saving is None or overall.today is None:
        return (
            f"{opening} {amount}: retailers drive {units.km(plan.retailer_km)} "
            f"and the tours {units.km(plan.tour_km)}."
        )
    if _negligible(saving.total, units):
        sentence = f"{opening} {amount}, the same as today."
    else:
        direction = "less" if saving.total > 0 else "more"
        sentence = (
            f"{opening} {amount} against {units.amount(saving.today)} today: "
            f"{_part(saving, saving.total, units)} {direction}."
        )
    if units.measure == "cost":
        sentence += f" It drives {units.km(plan.km)} against {units.km(overall.today.km)}."
    return sentence


def _split(overall: Comparison, units: Units) -> str:
    saving = overall.saving(units.measure)
    if saving is None or not (overall.today and overall.today.dcs):
        return ""

    def effect(amount: float) -> str:
        if _negligible(amount, units):
            return "makes no difference"
        return f"{'saves' if amount > 0 else 'adds'} {_part(saving, amount, units)}"

    changes = overall.changes
    # Today's DCs are put on nearest-neighbour tours, so a plan can gain without moving any.
    rest = "relocation" if changes["new"] or changes["closed"] else "replanning their work"
    return (
        f"Supplying today's DCs by tours {effect(saving.by_tours)}; "
        f"{rest} then {effect(saving.by_relocation)}."
    )


def _changes(overall: Comparison, plan: Totals) -> str:
    changes = overall.changes
    if changes["kept"] or changes["closed"]:
        kept, closed = changes["kept"] or "none", changes["closed"] or "none"
        opened = counted(changes["new"], "new DC") if changes["new"] else "no new DC"
        return f"Open {opened}, keep {kept} of today's and close {closed}."
    if not plan.dcs:
        return "No DC opens: every retailer is served by a facility."
    return f"Open {counted(plan.dcs, 'DC')}, supplied by {counted(plan.tours, 'tour')}."


def _service(overall: Comparison, plan: Totals, units: Units) -> str:
    limit = common_limit(overall.cases)
    words = "their limit" if limit is None else f"the limit of {exact(limit)} km"
    today = overall.today
    if today and today.over_limit:
        saving = overall.saving(units.measure)
        sentence = (
            f"Round trips over {words}: {today.over_limit:,} today, "
            f"{plan.over_limit or 'none'} in the plan."
        )
        if saving and saving.total < 0 and not plan.over_limit:
            sentence += " The plan has to keep a limit that today's network breaks."
        return sentence
    if plan.over_limit:
        return f"The plan leaves {counted(plan.over_limit, 'retailer')} over {words}, at a price."
    before = f", against {units.trip(today.farthest_km)} today" if today else ""
    return f"The longest round trip is {units.trip(plan.farthest_km)}{before}."


def _unreached(overall: Comparison) -> str:
    if not overall.unreached:
        return ""
    return (
        f"Today's figures leave out {counted(overall.unreached, 'site')} with no route to a "
        "supplier, so the two totals do not cover the same work."
    )


def _part(saving: Saving, amount: float, units: Units) -> str:
    return units.amount(abs(amount)) + _in_brackets(saving.share(abs(amount)))


def _in_brackets(share: float | None) -> str:
    return "" if share is None else f" ({percent(share)})"


def _negligible(amount: float, units: Units) -> bool:
    return round(amount, units.amount_decimals) == 0
