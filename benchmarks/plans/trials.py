"""Ways to try depotwise on a list of cases. Every plan passes the independent check in `solve`."""

import math
from statistics import mean

import numpy as np

from depotwise.config import SolverSettings
from depotwise.optimize import Problem, Solution, solve

from .instances import Case

SEEDS = range(10)


def cost_of(solution: Solution) -> float:
    return solution.plan.objective if solution.plan else math.inf


def reaches(case: Case, solution: Solution) -> bool:
    """Published values are rounded to two decimals at worst."""
    return cost_of(solution) <= case.published + 0.0051


def show(case: Case, solution: Solution, note: str = "") -> None:
    gap = "none" if solution.gap is None else f"{solution.gap:.4%}"
    excess = cost_of(solution) / case.published - 1
    beside = "" if math.isnan(excess) else f" ({excess:+.4%} on the published value)"
    print(
        f"{case.name}: {cost_of(solution):,.2f}{beside}, {solution.status}, gap {gap}, "
        f"{solution.seconds:.2f} s{note}",
        flush=True,
    )
    if (solution.lower_bound or 0) > case.published + 0.0051:
        print(f"{case.name}: THE BOUND {solution.lower_bound} IS ABOVE THE PUBLISHED VALUE")


def solve_each(cases: list[Case], seconds: float, method: str = "auto") -> None:
    results = []
    for case in cases:
        results.append(solve(case.problem(), SolverSettings(method=method, time_limit=seconds)))
        show(case, results[-1])
    if len(cases) < 2:
        return
    pairs = list(zip(cases, results, strict=True))
    excess = [cost_of(solution) / case.published - 1 for case, solution in pairs]
    widest = max(math.inf if solution.gap is None else solution.gap for solution in results)
    times = [solution.seconds for solution in results]
    proven = sum(solution.status == "optimal" for solution in results)
    print(
        f"{len(cases)} cases: {proven} proven, widest gap {widest:.3%}; "
        f"{sum(times):.1f} s in all and {max(times):.1f} s at most"
    )
    if not math.isnan(mean(excess)):
        print(
            f"{sum(reaches(*pair) for pair in pairs)} reach the published value; above it by "
            f"{mean(excess):.4%} on average and {max(excess):.4%} at most"
        )


def seek_records(cases: list[Case], seconds: float) -> None:
    """Search where no optimum is known, and print the tour of each plan that beats the record."""
    excess = []
    for case in cases:
        solution = solve(case.problem(), SolverSettings(method="search", time_limit=seconds))
        show(case, solution)
        excess.append(cost_of(solution) / case.published - 1)
        if solution.plan and excess[-1] < 0:
            (tour,) = solution.plan.tours
            print("  tour:", *(site + 1 for site in (tour.facility, *tour.stops)), flush=True)
    better, worse = sum(share < 0 for share in excess), sum(share > 0 for share in excess)
    print(
        f"{len(cases)} cases: {better} beat the published value and {worse} miss it; "
        f"{mean(excess):+.3%} on average, from {min(excess):+.3%} to {max(excess):+.3%}"
    )


def seeds_beside_paper(cases: list[Case], seconds: float) -> None:
    for case in cases:
        settings = SolverSettings(method="search", time_limit=seconds)
        ours = [solve(case.problem(), settings.model_copy(update={"seed": n})) for n in SEEDS]
        paper = solve(case.problem(), settings.model_copy(update={"method": "paper"}))
        slowest = max(solution.seconds for solution in ours)
        print(
            f"{case.name}: {sum(reaches(case, solution) for solution in ours)} of {len(ours)} "
            f"seeds reach {case.published:,.2f}; the slowest takes {slowest:.2f} s, "
            f"{slowest / paper.seconds:.2f} of the {paper.seconds:.2f} s in which `paper` finds "
            f"{cost_of(paper):,.2f}",
            flush=True,
        )


def beside_two_stages(cases: list[Case], seconds: float) -> None:
    for case in cases:
        problem = case.problem()
        together = solve(problem, SolverSettings(time_limit=seconds))
        apart = _sites_then_tours(problem, seconds / 2)
        saved = 1 - cost_of(together) / cost_of(apart)
        show(case, together, f"; sites first: {cost_of(apart):,.2f}, so {saved:.2%} is saved")


def _sites_then_tours(problem: Problem, seconds: float) -> Solution:
    """Choose the sites as if tours were free, then plan everything else around those sites.

    The first stage keeps every rule, so that the second always has a plan.
    """
    settings = SolverSettings(method="search", time_limit=seconds)
    first = solve(problem.but(tour_rate=0.0), settings).plan
    assert first is not None
    chosen = np.array(first.open_dcs)
    return solve(problem.but(candidates=chosen, must_open=chosen), settings, starts=[first])
