"""The location-routing methods as an engine: a model becomes a `Problem`, and a `Plan` a design."""

from dataclasses import replace
from functools import partial

import numpy as np

from ...model.design import Design, Flows
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...model.rule import LaneRule
from ...rules import STANDARD_RULES
from ..engine import Engine, Job, Result
from .merging import solve_merged
from .plan import Plan
from .problem import Problem
from .solve import Heuristic, solve_problem
from .totals import design_of, plan_of


def unknown_rules(model: Model) -> list[str]:
    """The methods know the standard rules by their fields, and read any lane rule as a table."""
    unknown = (rule for rule in model.rules if not isinstance(rule, (LaneRule, *STANDARD_RULES)))
    return [f"keep `{rule.key}`" for rule in unknown]


def solve_as_problem(model: Model, job: Job, baseline: Heuristic | None = None) -> Result:
    """Demand at a facility is met on the spot, so it is a constant that the methods never see."""
    network, problem = model.network, Problem.of(model)
    own = np.intersect1d(network.retailers, network.facilities)
    constant = float(model.service(own, own).cost.sum())
    if len(own):
        capacity = problem.capacity.copy()
        capacity[own] -= network.demand[own]
        if constant == np.inf or (capacity < -network.load_slack).any():
            return Result("infeasible")
        retailers = np.setdiff1d(network.retailers, own)
        problem = problem.unchecked(retailers=retailers, capacity=capacity.clip(min=0))

    def as_design(plan: Plan) -> Design:
        if not len(own):
            return design_of(plan)
        served_by = plan.served_by | {site: site for site in own.tolist()}
        servers = [served_by[site] for site in network.retailers.tolist()]
        return replace(design_of(plan), deliveries=Flows.whole(servers, network.retailers))

    on_design = job.on_design
    on_plan = (lambda plan: on_design(as_design(plan))) if on_design else None
    starts = [plan_of(Evaluation(model, start)) for start in job.starts]
    found = solve_problem(problem, job.settings, starts, job.stop, on_plan, baseline)
    return Result(
        found.status,
        as_design(found.plan) if found.plan else None,
        None if found.lower_bound is None else found.lower_bound + constant,
        found.seconds,
        found.interrupted,
        found.rushed,
    )


LOCATION_ROUTING = Engine(
    ("auto", "search", "exact"), unknown_rules, partial(solve_merged, solve_as_problem)
)
