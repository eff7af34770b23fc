"""Other solvers on the cases that they can pose. They need the `benchmarks` extra."""

import time
from statistics import mean

import numpy as np

from depotwise.config import SolverSettings
from depotwise.optimize import Problem, solve

from .instances import Case
from .trials import cost_of, show


def beside_spopt(cases: list[Case], seconds: float) -> None:
    import pulp
    from spopt.locate import PMedian

    for case in cases:
        problem = case.problem()
        ours = solve(problem, SolverSettings(time_limit=seconds))
        km = problem.km[np.ix_(problem.retailers, problem.candidates)]
        started = time.perf_counter()
        model = PMedian.from_cost_matrix(km, np.ones(len(km)), p_facilities=problem.min_dcs)
        value = model.solve(pulp.HiGHS(msg=False), results=False).problem.objective.value()
        taken = time.perf_counter() - started
        show(case, ours, f"; spopt: {value:,.0f} in {taken:.1f} s ({taken / ours.seconds:.0f} x)")


def beside_pyvrp(cases: list[Case], seconds: float) -> None:
    excess = []
    for case in cases:
        problem = case.problem()
        ours = solve(problem, SolverSettings(time_limit=seconds))
        theirs = _pyvrp(problem, seconds)
        excess.append((cost_of(ours) / case.published - 1, theirs / case.published - 1))
        show(case, ours, f"; PyVRP: {theirs:,.0f} ({excess[-1][1]:+.4%})")
    own, other = map(mean, zip(*excess, strict=True))
    print(f"{len(cases)} cases: above the best known by {own:.3%} on average; PyVRP by {other:.3%}")


def _pyvrp(problem: Problem, seconds: float) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    km, stops = problem.km.astype(np.int64), problem.retailers.tolist()
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in km],
        clients=[pyvrp.Client(stop, delivery=[int(problem.demand[stop])]) for stop in stops],
        depots=[pyvrp.Depot(0)],
        vehicle_types=[pyvrp.VehicleType(len(stops), capacity=[int(problem.truck_capacity)])],
        distance_matrices=[km],
        duration_matrices=[0 * km],
    )
    return float(pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).cost())
