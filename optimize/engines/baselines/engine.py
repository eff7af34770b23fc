"""The paper's two methods as an engine. They keep only the rules of the paper's model."""

from functools import partial

from ....config.scenario import SolverSettings
from ...model.model import Model
from ..engine import Engine, Job, Result
from ..location_routing.engine import solve_as_problem, unknown_rules
from ..location_routing.problem import Problem
from ..location_routing.solve import Heuristic


def baseline_of(settings: SolverSettings) -> Heuristic:
    from .figure_one import paper
    from .population import genetic

    method = paper if settings.method == "paper" else genetic
    return partial(method, seed=settings.seed, replications=settings.replications)


def _declines(model: Model) -> list[str]:
    problem = Problem.of(model)
    extensions = {
        "choose the number of DCs": problem.min_dcs != problem.max_dcs,
        "keep capacities": problem.has_loads,
        "keep to `vehicles`, `max_tour` or `max_tour_minutes`": problem.has_fleet,
        "keep to `max_moved`": problem.max_moved is not None,
        f"plan with `supply` = {problem.supply}": problem.supply != "tours",
        "plan with `delivery` = routes": problem.delivery == "routes",
        "weigh a `handling_cost` that differs by site": len(
            set(problem.handling_cost[problem.servers])
        )
        > 1,
    }
    return [words for words, is_asked in extensions.items() if is_asked] + unknown_rules(model)


def _solve(model: Model, job: Job) -> Result:
    return solve_as_problem(model, job, baseline_of(job.settings))


BASELINES = Engine(("paper", "genetic"), _declines, _solve)
