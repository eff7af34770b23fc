"""Choose the engine for a model, run it, and hold its answer against the evaluation."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...config.errors import InputError, PlanCheckError
from ...config.scenario import Method, SolverSettings
from ..model.design import Design
from ..model.evaluation import Evaluation
from ..model.model import Model
from .baselines.engine import BASELINES, baseline_of
from .engine import Engine, Job, Result
from .fleet.engine import FLEET
from .flow.engine import FLOW
from .location_routing.engine import LOCATION_ROUTING
from .location_routing.plan import Plan, Solution
from .location_routing.problem import Problem
from .location_routing.solve import solve_problem

#: The first engine that serves the method and declines nothing of the model solves it.
ENGINES: tuple[Engine, ...] = (BASELINES, LOCATION_ROUTING, FLEET, FLOW)


def choose_engine(model: Model, method: Method) -> Engine:
    """Raise an InputError if no engine of this method can keep all of the model's rules."""
    offered = [(engine, engine.declines(model)) for engine in ENGINES if method in engine.methods]
    engine, declined = min(offered, key=lambda pair: len(pair[1]))
    if not declined:
        return engine
    if engine is BASELINES:
        raise InputError(
            f"The methods paper and genetic cannot {' or '.join(declined)}.\n"
            "Use --method auto, search or exact, or leave those settings out.",
            key="method",
        )
    raise InputError(
        f"With the other settings of this study, no engine can {' or '.join(declined)}.\n"
        "Leave those settings out.",
        key="method",
    )


def solve_model(model: Model, job: Job, fallbacks: Sequence[Design] = ()) -> Result:
    """Find the best design that the time limit allows.

    It is no worse than any of the job's starts or the `fallbacks` that keep the rules.

    Raises:
        InputError: No engine can keep all the rules.
        PlanCheckError: An engine's design breaks a rule, which is a fault in depotwise.
    """
    engine = choose_engine(model, job.settings.method)
    result = engine.solve(model, job)
    found = Evaluation(model, result.design) if result.design else None
    if found and found.violations:
        faults = (f"sites {list(each.sites[:5])} are {each.words}" for each in found.violations)
        raise PlanCheckError(f"The plan breaks a rule: {'; '.join(faults)}.")
    if engine is BASELINES:  # They are there to be compared with, so they stand by their own.
        return result
    known = [Evaluation(model, design) for design in dict.fromkeys([*job.starts, *fallbacks])]
    return no_worse_than(known, result, model)


def no_worse_than(known: Sequence[Evaluation], result: Result, model: Model) -> Result:
    """Take a known design that keeps the rules and costs less than the result's."""
    if result.status in ("optimal", "infeasible"):
        return result
    best = Evaluation(model, result.design) if result.design else None
    for other in known:
        if other.beats(best):
            best, bound = other, result.lower_bound
            bound = None if bound is None else min(bound, other.objective)
            result = replace(result, status="feasible", design=other.design, lower_bound=bound)
    return result


def solve(
    problem: Problem,
    settings: SolverSettings | None = None,
    *,
    starts: Sequence[Plan] = (),
    stop: threading.Event | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> Solution:
    """Find the best plan that the time limit allows. `auto` and `exact` also bound its gap.

    The same seed gives the same plan, unless the time limit cuts in. Ctrl-C ends the solve as
    `stop` does.

    Args:
        problem: What to plan.
        settings: The method, time limit and seed. Compiling on first use is not timed.
        starts: Plans on the same sites to set out from. They need not keep this problem's rules.
        stop: Once this is set, the best plan so far is returned, marked as interrupted.
        on_plan: Is given each checked plan that beats all before it, from the solver's threads,
            one at a time.

    Raises:
        InputError: `paper` or `genetic` was asked to keep a rule that it does not know.
        PlanCheckError: A plan failed the independent check, which is a fault in depotwise.
    """
    settings = settings or SolverSettings()
    is_baseline = choose_engine(problem.model, settings.method) is BASELINES
    baseline = baseline_of(settings) if is_baseline else None
    return solve_problem(problem, settings, starts, stop or threading.Event(), on_plan, baseline)
