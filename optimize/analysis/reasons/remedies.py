"""Loosen rules, one at a time or several, to find which stand in the way of a plan, and how far."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...engines.clock import Clock
from ...model.activity import Activity
from ...model.model import Model
from ...model.rule import Loosening
from ...model.words import STEP
from .attempts import attempt

#: Bisection on an amount ends when the least is known to within this share.
PRECISION = 0.005


class _Change(NamedTuple):
    """A value of a rule, a plan that it allows, and whether no smaller value allows any."""

    value: float
    plan: Activity
    is_least: bool


def single_remedies(model: Model, rules: Sequence[Loosening], clock: Clock) -> list[str]:
    """Describe each change to one rule that gives the model a plan."""
    found = []
    for done, rule in enumerate(rules):
        share = clock.share(1 / (len(rules) - done))
        if plan := _plan(_loosened(model, {rule: rule.loosest}), share):
            change = _least_change(model, rule, plan, share)
            verdict = " (no less will do)" if change.is_least else " (less may do)"
            if math.isfinite(change.value):  # Or else the plan relies on a missing route.
                found.append(
                    rule.remedy(change.value, change.plan) + verdict * (not rule.is_switch)
                )
    return found


def joint_remedy(model: Model, rules: Sequence[Loosening], clock: Clock) -> list[str]:
    """Describe changes that give a plan together, or return none.

    Every rule is lifted, and then each is restored if a plan remains: a deletion filter. What is
    left is then tightened in turn.
    """
    values = {rule: rule.loosest for rule in rules}
    plan = _plan(_loosened(model, values), clock)
    if plan is None:
        return []
    for rule in rules:
        others = {other: value for other, value in values.items() if other is not rule}
        if kept := _plan(_loosened(model, others), clock.share(1 / 2)):
            values, plan = others, kept
    for rule in list(values):
        values[rule], plan, _ = _least_change(_loosened(model, values), rule, plan, clock)
    needs = {rule: rule.needed_by(plan) for rule in values}
    if not all(map(math.isfinite, needs.values())):
        return []
    return [rule.remedy(value, plan) for rule, value in needs.items() if value > rule.now]


def _loosened(model: Model, values: Mapping[Loosening, float]) -> Model:
    for rule, value in values.items():
        changed = rule.changed(model.value(rule.field), int(value) if rule.whole else value)
        model = model.but(**{rule.field: changed})
    return model


def _plan(model: Model, clock: Clock) -> Activity | None:
    design = attempt(model, clock).design
    return Activity(model.network, design) if design else None


def _least_change(model: Model, rule: Loosening, plan: Activity, clock: Clock) -> _Change:
    """Bisect between the rule as it stands and what a known plan needs."""
    impossible = tried = rule.now
    enough = max(rule.needed_by(plan), rule.now)
    step = 1 if rule.whole else STEP
    settled = step * (1 + STEP)
    while settled < enough - tried < math.inf and not clock.expired:
        near = not rule.whole and enough - tried <= PRECISION * enough
        value = enough - step if near else (tried + enough) / 2
        value = math.floor(value) if rule.whole else value
        loosened = _loosened(model, {rule: value})
        solution = attempt(loosened, clock)
        if solution.design is not None:
            plan = Activity(loosened.network, solution.design)
            enough = min(rule.needed_by(plan), value)
        else:
            tried = value
            if solution.status == "infeasible":
                impossible = value
    return _Change(enough, plan, enough - impossible <= settled)
