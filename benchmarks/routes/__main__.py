"""Measure the search for van routes on published sets, and on Thailand.

python -m benchmarks.routes clrp-prodhon [--all | --cases NAME ...] [--seconds S] [--seed N]
python -m benchmarks.routes districts [--dcs N]
python -m benchmarks.routes subdistricts
"""

import argparse
import math
import resource
import time
from statistics import mean

import numpy as np

from benchmarks.plans.instances import Case
from depotwise.config import SolverSettings
from depotwise.optimize import Plan, Problem, solve
from depotwise.optimize.engines.location_routing.routes import prepare

from . import thailand
from .instances import cases
from .sites_first import sites_first

SECONDS = {
    "clrp-prodhon": 30,
    "clrp-tuzun": 30,
    "clrp-barreto": 30,
    "clrp-schneider": 120,
    "2elrp-prodhon": 30,
    "2elrp-nguyen": 30,
    "districts": 60,
    "subdistricts": 120,
}


def sample(every: list[Case]) -> list[Case]:
    """A third of a set: all its largest cases, by customers and depots, and a spread of others."""
    sizes = [(case.size, len(case.problem().candidates)) for case in every]
    ranked = [every[at] for at in sorted(range(len(every)), key=sizes.__getitem__)]
    largest = sizes.count(max(sizes))
    others, wanted = ranked[:-largest], max(math.ceil(len(every) / 3) - largest, 0)
    places = (np.arange(wanted) + 0.5) * len(others) / max(wanted, 1)
    return [others[int(place)] for place in places] + ranked[-largest:]


def planned(name: str, problem: Problem, settings: SolverSettings) -> Plan:
    """Solve as a user would, which checks the plan, and print what that took."""
    prepare(problem)
    began = time.process_time()
    solution = solve(problem, settings)
    plan, bound = solution.plan, solution.lower_bound or 0
    if plan is None:
        raise SystemExit(f"{name}: no plan")
    print(
        f"{name}: {plan.objective:,.2f} with {len(plan.open_dcs)} DCs and {len(plan.routes)} vans, "
        f"in {solution.seconds:.1f} s ({time.process_time() - began:.1f} s of processor time); "
        f"{solution.status}, bound {1 - bound / plan.objective:.1%} below",
        flush=True,
    )
    return plan


def published(chosen: list[Case], settings: SolverSettings) -> None:
    excess = []
    for case in chosen:
        excess.append(planned(case.name, case.problem(), settings).objective / case.published - 1)
        print(f"  {excess[-1]:+.3%} against {case.published:,.2f}", flush=True)
    print(f"{len(chosen)} cases: {mean(excess):+.3%} on average")


def districts(dcs: int, settings: SolverSettings) -> None:
    problem = thailand.districts(dcs)
    ours = planned("Together", problem, settings).objective
    rivals = {
        f"Sites first, {name}": sites_first(problem, settings.time_limit, by_load=by_load)
        for by_load, name in ((True, "trips by load"), (False, "whole trips"))
    }
    # What is left after this is the gain of the sites, and not of the routing.
    best = min(rivals.values(), key=lambda plan: plan.objective)
    fixed = problem.but(candidates=np.array(best.open_dcs), must_open=np.array(best.open_dcs))
    briefly = SolverSettings(method="search", time_limit=settings.time_limit / 3)
    rivals["The better one, rerouted by us"] = solve(fixed, briefly, starts=[best]).plan or best
    for name, plan in rivals.items():
        print(f"{name}: {plan.objective:,.2f}; together saves {1 - ours / plan.objective:.2%}")


def subdistricts(settings: SolverSettings) -> None:
    began = time.perf_counter()
    planned("Sub-districts", thailand.subdistricts(), settings)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    print(f"From the map to the checked plan: {time.perf_counter() - began:.0f} s, {peak:.2f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("set", choices=SECONDS)
    parser.add_argument("--all", action="store_true", help="every case, and not a third")
    parser.add_argument("--cases", nargs="+", help="just the cases of these names")
    parser.add_argument("--dcs", type=int, default=thailand.TODAYS_DCS, help="for the districts")
    parser.add_argument("--seconds", type=float)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    settings = SolverSettings(time_limit=options.seconds or SECONDS[options.set], seed=options.seed)
    if options.set == "districts":
        districts(options.dcs, settings)
    elif options.set == "subdistricts":
        subdistricts(settings)
    elif options.cases:
        by_name = {case.name: case for case in cases(options.set)}
        published([by_name[name] for name in options.cases], settings)
    else:
        every = cases(options.set)
        published(every if options.all else sample(every), settings)


if __name__ == "__main__":
    main()
