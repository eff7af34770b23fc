"""A study as its client hears it first: what to do, what it saves, how sure, and what is left out.

The headline has every fact. This has the few that a decision needs, each once.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from ...config.messages import counted, listed
from ...geo.sites.left_out import left_out_share
from ..distances.speeds import minutes_count, speeds_sentence, speeds_were_checked
from ..planning.results import Results
from .comparison import Comparison, Totals
from .freight import paid_sentence
from .headline import interruption, missing_plans, terms, violations
from .sweep_sentences import swapped_cases
from .units import Units, percent


class Story(NamedTuple):
    """Any part may be empty.

    Attributes:
        first: What a reader must know before any figure, such as the regions that have no plan.
        cautions: Where the model may mislead, and the rows that it lacks.
        books: How near the model comes to the freight that was paid.
    """

    first: list[str]
    action: str = ""
    saving: str = ""
    sureness: str = ""
    left_out: str = ""
    cautions: Sequence[str] = ()
    books: str = ""

    def reworded(self, reword: Callable[[str], str]) -> "Story":
        parts: list[Any] = [
            reword(part) if isinstance(part, str) else list(map(reword, part)) for part in self
        ]
        return Story(*parts)

    @property
    def paragraphs(self) -> list[str]:
        parts = [
            " ".join(self.first),
            self.books,
            self.action,
            self.saving,
            self.sureness,
            self.left_out,
        ]
        return list(filter(None, [*parts, *self.cautions]))


def tell(results: Results, overall: Comparison, units: Units, verdict: Sequence[str]) -> Story:
    """Tell the story of the featured plans. The `verdict` says how firm they are."""
    first = [*missing_plans(results.featured), *_coverage(overall, results)]
    first += [*swapped_cases(results, units), *violations(overall, results)]
    first += filter(None, [interruption(results)])
    skipped = left_out_share(results.sites, results.scenario.region)
    cautions = [*results.cautions, *([skipped.sentence] if skipped else [])]
    if (plan := overall.plan) is None:
        return Story(first, cautions=cautions)
    return Story(
        first,
        action=_action(overall, plan),
        saving=" ".join(filter(None, [_saving(overall, plan, units), _payback(overall, units)])),
        sureness=" ".join([_sureness(overall, results, units), *verdict]),
        left_out=_left_out(results, plan, units),
        cautions=cautions,
        books=paid_sentence(results, units),
    )


def _action(overall: Comparison, plan: Totals) -> str:
    """Say how many DCs to open, close and keep."""
    new, kept, closed = (overall.changes[kind] for kind in ("new", "kept", "closed"))
    if not (kept or closed):
        return (
            f"Open {counted(new, 'DC')}." if new else "No DC opens: the facilities serve everyone."
        )
    if not (new or closed):
        return f"Keep today's {counted(kept, 'DC')}, and open no other."
    closing = f"close {closed} of today's {kept + closed}"
    if not (kept and closed):
        closing = f"{'close' if closed else 'keep'} today's {kept + closed}"
    if new and kept + closed == 1:
        closing = f"{'close' if closed else 'keep'} the one of today"
    if new:
        return f"Open {counted(new, 'new DC')}, and {closing}."
    return f"{closing.capitalize()} {'DC' if kept + closed == 1 else 'DCs'}, and open none."


def _coverage(overall: Comparison, results: Results) -> Iterator[str]:
    if overall.plan and len(overall.cases) < len(results.featured):
        regions = listed([case.region for case in overall.cases])
        share = f"{len(overall.cases)} of {len(results.featured)} regions"
        yield f"All that follows is of {share} only: {regions}."


def _saving(overall: Comparison, plan: Totals, units: Units) -> str:
    subject = "Driving" if units.measure == "km" else "The running cost"
    if (saving := overall.saving()) is None:
        return f"{subject} comes to {units.amount(plan.cost)}."
    if units.is_negligible(saving.total):
        return f"{subject} is the same as today: {units.amount(plan.cost)}."
    verb, effect = ("falls", "saves") if saving.total > 0 else ("rises", "adds")
    share = f" ({percent(abs(saving.percent))})" if saving.percent else ""
    sentence = (
        f"That {effect} {units.amount(abs(saving.total))}{share}: {subject.lower()} {verb} "
        f"from {units.figure(saving.today)} to {units.once(plan.cost)}."
    )
    if saving.total < 0 and any(case.today and case.today.breaches for case in overall.cases):
        sentence += " The plan has to keep limits that today's network breaks."
    return sentence


def _payback(overall: Comparison, units: Units) -> str:
    if not (overall.plan and overall.plan.one_off_cost):
        return ""
    opening = f"The change costs {units.once(overall.plan.one_off_cost)} once"
    if (payback := overall.payback) is None:
        return f"{opening}."
    if payback.periods is None:
        return f"{opening}, and never pays back."
    if units.period is None:
        return f"{opening}, which is {units.duration(payback.periods)}."
    return f"{opening}, and pays back in {units.duration(payback.periods)}."


def _sureness(overall: Comparison, results: Results, units: Units) -> str:
    if overall.is_given:
        sentence = "This is your own design, priced as given"
    elif overall.proven:
        sentence = f"No better plan exists {terms(overall, units)}: that is proven"
    elif overall.gap_percent is None:
        sentence = "This is the best plan found, but it is not proven to be the best"
    else:
        sentence = (
            f"The plan is proven to be within {overall.gap_percent:.2f}% of the best possible"
        )
    if overall.saving() and results.paid is None:
        return f"{sentence}. Today's figure is modelled too, not taken from accounts."
    return f"{sentence}."


def _left_out(results: Results, plan: Totals, units: Units) -> str:
    scenario, sites = results.scenario, results.sites
    fleets = (case.model.network.fleet for case in results.featured)
    windows = any(fleet and fleet.has_windows for fleet in fleets)
    has_stock = any(cost for account, cost in plan.costs.items() if account.name == "stock")
    do_minutes_count, from_roads = minutes_count(scenario, sites), results.router is not None
    is_checked = from_roads and speeds_were_checked(scenario)
    lacking = {
        "prices": units.measure == "km",
        "stock": not has_stock,
        "delivery windows": not windows,
        "tolls": "tolls" not in scenario.avoid,
        "checked driving speeds": bool(plan.mean_minutes) and not (do_minutes_count or is_checked),
    }
    *others, last = [words for words, is_lacking in lacking.items() if is_lacking] or [""]
    gaps = f"The study leaves out {', '.join(others)}{' and ' * bool(others)}{last}." * bool(last)
    speeds = speeds_sentence(scenario, from_roads=from_roads) if do_minutes_count else ""
    return f"{gaps} {speeds}".strip()
