"""Solve sweeps side by side, each plan starting from its solved neighbours."""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...config.messages import counted
from ...config.scenario import SolverSettings
from ...optimize.plan import Plan, Solution
from ...optimize.problem import Problem
from ...optimize.reasons import explain
from ...optimize.solve import solve
from ...optimize.today import Today
from ..distances.pairs import Measures
from .cases import Case, Sweep
from .problems import Matrices, is_current_dc, matrices_among, todays_links
from .results import RegionPlan
from .starts import Entry, closest_entry, no_worse_than, plan_of_entry
from .today import improved_by, measure_today
from .workers import Chain, Workers

Todays = dict[tuple[object, ...], Today]
_UNSOLVED = Solution("unknown", None, None, 0.0)


def solve_sweeps(
    sweeps: Sequence[Sweep],
    measures: Measures,
    settings: SolverSettings,
    workers: Workers,
    *,
    starts: Sequence[Entry] = (),
    on_plan: Callable[[RegionPlan], None] | None = None,
    today_at_best: bool = True,
) -> tuple[RegionPlan, ...]:
    """Return a plan for every case, beside today. Once stopped, each case ends with what it has.

    Today comes first, so that a stop cannot leave it worse planned than the plan it is set against.
    `on_plan` hears of each better plan of each case, one call at a time.
    """
    own = {sweep.region: sweep for sweep in sweeps if sweep.variant is None}
    distinct = [
        sweep
        for sweep in sweeps
        if sweep.variant is None or not sweep.asks_the_same_as(own[sweep.region])
    ]
    # The largest start first, so that the last to finish is a small one.
    distinct.sort(key=lambda sweep: -len(sweep.sites))
    matrices = {name: matrices_among(list(own[name].sites["id"]), measures) for name in own}
    todays = _todays(distinct, matrices, settings, workers, today_at_best)

    solver = _SweepSolver(settings, workers, todays, starts, _Reporter(on_plan))
    chains = {sweep: solver.chain(sweep, matrices[sweep.region]) for sweep in distinct}
    cases = sum(len(sweep.cases) for sweep in distinct)
    solved = workers.drive(chains, f"Solving {counted(cases, 'plan')}", cases)

    todays = _improved(todays, solved) if today_at_best else todays
    found = []
    for sweep in sweeps:
        plans = solved.get(sweep, solved[own[sweep.region]])
        featured = _featured(plans, sweep)
        for case in plans:
            today = todays.get(sweep.today_key(case.max_round_trip_km))
            found.append(
                replace(case, variant=sweep.variant, today=today, featured=case is featured)
            )
    return tuple(found)


def _todays(
    sweeps: Sequence[Sweep],
    matrices: dict[str, Matrices],
    settings: SolverSettings,
    workers: Workers,
    at_best: bool,
) -> Todays:
    """Measure today once for each region, limit and set of prices."""
    if not any(_tells_of_today(sweep) for sweep in sweeps):
        return {}

    def chain(sweep: Sweep, limit_km: float | None) -> Chain[Today]:
        problem = sweep.todays_problem(matrices[sweep.region], limit_km)
        links, supply = todays_links(sweep.todays_sites), sweep.rules.current_supply
        job = workers.submit(measure_today, problem, links, supply, settings, at_best)
        yield job
        return job.result()

    chains = {
        sweep.today_key(limit): chain(sweep, limit)
        for sweep in sweeps
        for limit in sweep.limits_km
        if _can_have_today(sweep)
    }
    return workers.drive(chains, "Measuring today", len(chains))


def _tells_of_today(sweep: Sweep) -> bool:
    sites = sweep.todays_sites
    return bool(sites["current_dc"].any() or (sites["current_server"] != "").any())


def _can_have_today(sweep: Sweep) -> bool:
    """A variant may add the first facility, and today's DCs then have no supply to be priced."""
    return sweep.rules.supply == "none" or bool((sweep.todays_sites["role"] == "facility").any())


def _improved(todays: Todays, solved: dict[Sweep, list[RegionPlan]]) -> Todays:
    plans = defaultdict(list)
    for sweep, cases in solved.items():
        for case in cases:
            if case.plan:
                plans[sweep.today_key(case.max_round_trip_km)].append(case.plan)
    return {key: improved_by(plans[key], today) for key, today in todays.items()}


def _featured(cases: list[RegionPlan], sweep: Sweep) -> RegionPlan:
    """Prefer a plan to none, then the first limit given, today's number of DCs, and a low cost."""
    dcs_today = int(is_current_dc(sweep.todays_sites).sum()) if _tells_of_today(sweep) else None
    return min(
        cases,
        key=lambda case: (
            case.plan is None,
            sweep.limits_km.index(case.max_round_trip_km),
            not case.dcs_chosen and case.dcs != dcs_today,
            case.plan.objective if case.plan else -(case.dcs or 0) - (case.max_moved or 0),
        ),
    )


class _Reporter:
    """Passes on each plan that is better than the last of its case, whichever thread found it."""

    def __init__(self, on_plan: Callable[[RegionPlan], None] | None) -> None:
        self._on_plan = on_plan
        self._lock = threading.Lock()
        self._least: dict[Problem, float] = {}

    def __call__(self, case: RegionPlan, plan: Plan) -> None:
        with self._lock:
            if self._on_plan and plan.objective < self._least.get(case.problem, float("inf")):
                self._least[case.problem] = plan.objective
                found = Solution("feasible", plan, None, 0.0)
                self._on_plan(replace(case, dcs=len(plan.open_dcs), solution=found))


@dataclass(frozen=True)
class _SweepSolver:
    settings: SolverSettings
    workers: Workers
    todays: Todays
    starts: Sequence[Entry]
    report: _Reporter

    def chain(self, sweep: Sweep, matrices: Matrices) -> Chain[list[RegionPlan]]:
        """Solve the cases of a sweep one after another."""
        ids = tuple(sweep.sites["id"])
        names = [
            f"{name} ({site})" if name and name != site else site
            for site, name in zip(ids, sweep.sites["name"].tolist(), strict=True)
        ]
        solved: dict[Case, RegionPlan] = {}
        for step, problem in sweep.problems(matrices):
            case = _unsolved(sweep, step, ids, problem)
            starts = _neighbours(step, solved) + self._given_start(case)
            today = self.todays.get(sweep.today_key(step.limit_km))
            stay = [today.best] if today and today.best else []
            # Routes take long to mature, so those of today's DCs are a start worth having.
            starts += stay if problem.delivery == "routes" else []
            arguments = problem, self.settings, starts, stay, names, sweep.km_per_unit
            job = self.workers.submit(_answer, *arguments, on_plan=partial(self.report, case))
            yield job
            solution, reason = job.result()
            if solution.plan:
                self.report(case, solution.plan)
                case = replace(case, dcs=len(solution.plan.open_dcs))
            solved[step] = replace(case, solution=solution, reason=reason)
        return list(solved.values())

    def _given_start(self, case: RegionPlan) -> list[Plan]:
        entry = closest_entry(self.starts, case.region, case.variant, case.problem)
        plan = plan_of_entry(entry, case.problem, case.site_ids) if entry else None
        return [plan] if plan else []


def _unsolved(sweep: Sweep, step: Case, ids: tuple[str, ...], problem: Problem) -> RegionPlan:
    return RegionPlan(
        region=sweep.region,
        variant=sweep.variant,
        dcs=step.dcs,
        max_round_trip_km=step.limit_km,
        max_moved=step.max_moved,
        dcs_chosen=step.dcs is None,
        rules=sweep.rules,
        site_ids=ids,
        problem=problem,
        solution=_UNSOLVED,
        today=None,
        reason=None,
        featured=False,
    )


def _neighbours(step: Case, solved: dict[Case, RegionPlan]) -> list[Plan]:
    """The plans of the same step at the limit before, and of the case just solved."""
    earlier = list(solved)
    alike = [other for other in earlier[:-1] if other._replace(limit_km=step.limit_km) == step]
    return [plan for other in alike[-1:] + earlier[-1:] if (plan := solved[other].plan)]


def _answer(
    problem: Problem,
    settings: SolverSettings,
    starts: list[Plan],
    fallbacks: list[Plan],
    names: list[str],
    km_per_unit: float,
    *,
    stop: threading.Event | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> tuple[Solution, str | None]:
    """Solve one case, and say why if it has no plan."""
    solution = solve(problem, settings, starts=starts, stop=stop, on_plan=on_plan)
    solution = no_worse_than([*starts, *fallbacks], solution, problem, settings)
    return solution, explain(
        problem,
        solution,
        names=names,
        time_limit=settings.time_limit,
        stop=stop,
        km_per_unit=km_per_unit,
    )
