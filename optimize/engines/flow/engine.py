"""The flow program as an engine."""

from ....config.errors import PlanCheckError
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules import STANDARD_RULES
from ..engine import Engine, Job, Result
from ..location_routing.problem import Problem
from ..location_routing.warm_up import warm_up
from .check import flow_faults
from .incumbent import Incumbent
from .instance import has_part


def _declines(model: Model) -> list[str]:
    """The standard rules that have no part in the program are kept when the sites are routed."""
    unknown = (r for r in model.rules if not (has_part(r) or isinstance(r, STANDARD_RULES)))
    return [f"keep `{rule.key}`" for rule in unknown]


def _checked_solve(model: Model, job: Job) -> Result:
    result = _solve(model, job)
    if result.design and (faults := list(flow_faults(Evaluation(model, result.design)))):
        raise PlanCheckError(f"The plan breaks a rule: {'; '.join(faults)}.")
    return result


def _solve(model: Model, job: Job) -> Result:
    from .routing import RoutingSolver
    from .solver import solve_flows

    if model.network.supply != "tours" and model.network.delivery != "routes":
        return solve_flows(model, job)
    if not warm_up(Problem.of(model), job.settings.method, job.stop):
        return Result("unknown", interrupted=True)
    incumbent = Incumbent(model, job)
    return incumbent.supervise(lambda: RoutingSolver(incumbent, job).run())


FLOW = Engine(("auto", "search", "exact"), _declines, _checked_solve)
