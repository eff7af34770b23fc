"""Put causes and remedies together. Advice is tried first: it gives a plan, or says it may not."""

import threading
from collections.abc import Sequence

from ...engines.clock import Clock
from ...engines.engine import Result
from ...engines.location_routing.plan import Solution
from ...engines.location_routing.problem import Problem
from ...model.model import Model
from ...model.words import Words
from ...rules.split_sourcing import SplitSourcing
from .attempts import attempt
from .causes import Cause, find_causes
from .fleet_causes import fleet_causes
from .flow_causes import product_causes, promise_causes
from .remedies import joint_remedy, single_remedies


def explain(
    problem: Problem,
    solution: Solution,
    *,
    names: Sequence[str] | None = None,
    time_limit: float = 30,
    stop: threading.Event | None = None,
    km_per_unit: float = 1.0,
) -> str | None:
    """Return the reason that `solution` holds no plan, or None if it holds one.

    Args:
        problem: What was solved.
        solution: What `solve` returned for it.
        names: What to call each site.
        time_limit: Seconds for trying the changes that might give a plan.
        stop: Once this is set, no more changes are tried.
        km_per_unit: 1 to write distances in km, or the km of a mile to write them in miles.
    """
    if solution.plan is not None:
        return None
    if names is None:
        names = [f"site {site}" for site in range(len(problem.km))]
    result = Result(solution.status, interrupted=solution.interrupted)
    return explain_model(problem.model, result, Words(names, km_per_unit), Clock(time_limit, stop))


def explain_model(model: Model, result: Result, words: Words, clock: Clock) -> str | None:
    """The same for any model, and the result of any engine."""
    if result.design is not None:
        return None
    if result.status == "unknown":
        if result.interrupted:
            return "The solve was stopped before it found a plan. One may exist."
        return _unproven(model, words, clock)
    lines, advised = [], set()
    for cause in _causes(model, words, clock.share(1 / 2)):
        advice = cause.advice
        if cause.changed is not None:
            outcome = attempt(model.but(**cause.changed), clock.share(1 / 2))
            if outcome.design is not None:
                advised.add(cause.key)
            elif outcome.status == "infeasible":
                advice = ""
            else:
                advice += " That alone may not give a plan."
        elif cause.key:  # Its advice comes from a plan.
            advised.add(cause.key)
        lines.append(f"{cause.fact} {advice}".strip())
    lines += _remedies(model, words, clock, advised)
    return "\n".join(filter(None, lines))


def _unproven(model: Model, words: Words, clock: Clock) -> str:
    """With a fleet little can be proven, so say what stands in the way of the search."""
    lead = "No plan was found, and none was shown to be impossible."
    if model.network.fleet is None:
        return f"{lead} Raise --time-limit, use --method auto, or loosen a rule."
    rules = [one for rule in model.rules for one in rule.loosenings(model.network, words)]
    facts = [cause.fact for cause in fleet_causes(model, words)]
    found = [f"- {remedy}" for remedy in single_remedies(model, rules, clock)]
    advice = "make one of these changes, which each give a plan:" if found else "loosen a rule."
    return "\n".join([*facts, f"{lead} Raise --time-limit, or {advice}", *found])


def _causes(model: Model, words: Words, clock: Clock) -> list[Cause]:
    own = fleet_causes(model, words) if model.network.fleet else []
    own = own or [*product_causes(model, words)] or [*promise_causes(model, clock)]
    return own or find_causes(
        Problem.of(model), words, clock, splits=bool(model.get(SplitSourcing))
    )


def _remedies(model: Model, words: Words, clock: Clock, advised: set[str]) -> list[str]:
    """List the changes that give a plan, but for those to the rules that are `advised` already."""
    rules = [one for rule in model.rules for one in rule.loosenings(model.network, words)]
    others = [rule for rule in rules if rule.key not in advised]
    if found := single_remedies(model, others, clock.share(1 if advised else 2 / 3)):
        lead = "This change gives" if len(found) == 1 else "Each of these changes gives"
        lead = f"{lead} a plan too:" if advised else f"No plan keeps all the rules. {lead} one:"
    elif advised:
        return []
    elif found := joint_remedy(model, rules, clock):
        lead = "No change to one rule was found to give a plan. These changes together give one:"
    else:
        return [
            "No plan keeps all the rules, and loosening them was not found to help. "
            "Check for missing routes: empty cells of the matrix, or sites that the map cuts off."
        ]
    return [lead, *(f"- {remedy}" for remedy in found)]
