"""Plan each region again with no windows, to say what they cost."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from ...config.scenario import SolverSettings
from ...optimize.analysis.completion import comparable_job
from ...optimize.engines.choice import solve_model
from ...optimize.engines.engine import Job
from ...optimize.model.evaluation import Evaluation
from .results import RegionPlan
from .workers import Chain, Workers

#: Of the time limit. The solve sets out from the plan, so it can only understate their cost.
_SHARE = 0.15


def with_window_costs(
    plans: Sequence[RegionPlan], settings: SolverSettings, workers: Workers
) -> tuple[RegionPlan, ...]:
    """Add `without_windows` to each region's main plan that has windows."""

    def chain(plan: Evaluation) -> Chain[Evaluation | None]:
        job = workers.submit(_without_windows, plan, settings)
        yield job
        return job.result()

    chains = {
        at: chain(case.plan)
        for at, case in enumerate(plans)
        if case.featured and case.variant is None and case.plan and not case.given
        if (fleet := case.model.network.fleet) and fleet.has_windows and not workers.stopped
    }
    found = workers.drive(chains, "Pricing the windows", len(chains)) if chains else {}
    return tuple(
        replace(case, without_windows=found[at]) if at in found else case
        for at, case in enumerate(plans)
    )


def _without_windows(
    plan: Evaluation, settings: SolverSettings, *, stop: threading.Event | None = None
) -> Evaluation | None:
    assert plan.model.network.fleet is not None
    model = plan.model.but(fleet=plan.model.network.fleet.without_windows())
    job = comparable_job(Job(settings, [plan.design], stop or threading.Event()), _SHARE)
    result = solve_model(model, job)
    return Evaluation(model, result.design) if result.design and not result.interrupted else None
