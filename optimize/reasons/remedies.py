"""Loosen rules, one at a time or several, to find which stand in the way of a plan, and how far."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ..clock import Clock
from ..plan import Plan
from ..problem import Problem
from .attempts import attempt
from .rules import Rule
from .words import STEP

#: Bisection on an amount ends when the least is known to within this share.
PRECISION = 0.005


class _Change(NamedTuple):
    """A value of a rule, a plan that it allows, and whether no smaller value allows any."""

    value: float
    plan: Plan
    is_least: bool


def single_remedies(problem: Problem, rules: Sequence[Rule], clock: Clock) -> list[str]:
    """Describe each change to one rule that gives the problem a plan."""
    found = []
    for done, rule in enumerate(rules):
        share = clock.share(1 / (len(rules) - done))
        if plan := attempt(rule.loosened(problem, rule.loosest), share).plan:
            change = _least_change(problem, rule, plan, share)
            verdict = " (no less will do)" if change.is_least else " (less may do)"
            if math.isfinite(change.value):  # Or else the plan relies on a missing route.
                found.append(
                    rule.remedy(change.value, change.plan) + verdict * (not rule.is_switch)
                )
    return found


def joint_remedy(problem: Problem, rules: Sequence[Rule], clock: Clock) -> list[str]:
    """Describe changes that give a plan together, or return none.

    Every rule is lifted, and then each is restored if a plan remains: a deletion filter. What is
    left is then tightened in turn.
    """
    values = {rule: rule.loosest for rule in rules}
    plan = attempt(_loosened(problem, values), clock).plan
    if plan is None:
        return []
    for rule in rules:
        others = {other: value for other, value in values.items() if other is not rule}
        if kept := attempt(_loosened(problem, others), clock.share(1 / 2)).plan:
            values, plan = others, kept
    for rule in list(values):
        values[rule], plan, _ = _least_change(_loosened(problem, values), rule, plan, clock)
    needs = {rule: rule.needed_by(plan) for rule in values}
    if not all(map(math.isfinite, needs.values())):
        return []
    return [rule.remedy(value, plan) for rule, value in needs.items() if value > rule.now]


def _loosened(problem: Problem, values: Mapping[Rule, float]) -> Problem:
    for rule, value in values.items():
        problem = rule.loosened(problem, value)
    return problem


def _least_change(problem: Problem, rule: Rule, plan: Plan, clock: Clock) -> _Change:
    """Bisect between the rule as it stands and what a known plan needs."""
    impossible = tried = rule.now
    enough = max(rule.needed_by(plan), rule.now)
    step = 1 if rule.whole else STEP
    settled = step * (1 + STEP)
    while settled < enough - tried < math.inf and not clock.expired:
        near = not rule.whole and enough - tried <= PRECISION * enough
        value = enough - step if near else (tried + enough) / 2
        value = math.floor(value) if rule.whole else value
        solution = attempt(rule.loosened(problem, value), clock)
        if solution.plan is not None:
            plan, enough = solution.plan, min(rule.needed_by(solution.plan), value)
        else:
            tried = value
            if solution.status == "infeasible":
                impossible = value
    return _Change(enough, plan, enough - impossible <= settled)
