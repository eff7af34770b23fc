"""Solve sweeps side by side, each plan starting from its solved neighbours."""

import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from ...config.messages import counted
from ...config.scenario import SolverSettings
from ...optimize.analysis.completion import complete
from ...optimize.analysis.outline import Outline
from ...optimize.analysis.reasons import explain_model
from ...optimize.analysis.shared_routes import with_routes_of
from ...optimize.analysis.today import CurrentSupply, Today, improved_by, measure_today
from ...optimize.engines.choice import no_worse_than, solve_model
from ...optimize.engines.clock import Clock
from ...optimize.engines.engine import Job, Result
from ...optimize.model.design import Design
from ...optimize.model.model import Model
from ...optimize.model.words import Words
from ..distances.pairs import TravelMatrices
from .cases import Case, Sweep
from .known_todays import KnownTodays
from .models import Matrices, is_current_dc, matrices_among, todays_links
from .proposals import outline_of
from .results import RegionPlan
from .starts import Entry, closest_entry, start_of
from .workers import Chain, Workers

Todays = dict[tuple[object, ...], Today]


def solve_sweeps(
    sweeps: Sequence[Sweep],
    measures: TravelMatrices,
    settings: SolverSettings,
    workers: Workers,
    *,
    starts: Sequence[Entry] = (),
    on_plan: Callable[[RegionPlan], None] | None = None,
    today_at_best: bool = True,
    known: KnownTodays | None = None,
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
    shared = {name: matrices_among(list(own[name].sites["id"]), measures) for name in own}
    matrices = {sweep: shared[sweep.region] for sweep in distinct}
    for sweep in distinct:
        if sweep.own_measures:
            matrices[sweep] = matrices_among(list(sweep.sites["id"]), sweep.own_measures)
    todays = _todays(distinct, matrices, settings, workers, today_at_best, known)

    solver = _SweepSolver(settings, workers, todays, starts, _Reporter(on_plan))
    chains = {sweep: solver.chain(sweep, matrices[sweep]) for sweep in distinct}
    cases = sum(len(sweep.cases) for sweep in distinct)
    solved = workers.drive(chains, f"Solving {counted(cases, 'plan')}", cases)

    todays = _improved(todays, solved) if today_at_best else todays
    plans = {sweep: solved.get(sweep, solved[own[sweep.region]]) for sweep in sweeps}
    # Of several service shares, the first that has a plan is featured.
    leading: dict[tuple[str, str | None], Sweep] = {}
    for sweep in sorted(sweeps, key=lambda sweep: not any(case.plan for case in plans[sweep])):
        leading.setdefault((sweep.region, sweep.variant), sweep)
    found = []
    for sweep in sweeps:
        featured = _featured(plans[sweep], sweep) if sweep in leading.values() else None
        for case in plans[sweep]:
            today = todays.get(sweep.today_key(case.max_round_trip_km))
            own_case = replace(case, variant=sweep.variant, featured=case is featured)
            found.append(_beside(own_case, today))
    return tuple(found)


def evaluate_sweeps(
    sweeps: Sequence[Sweep],
    design: Entry,
    measures: TravelMatrices,
    settings: SolverSettings,
    workers: Workers,
    known: KnownTodays | None = None,
) -> tuple[RegionPlan, ...]:
    """Complete and price a user's design in the region of each sweep, beside today."""
    matrices = {s: matrices_among(list(s.sites["id"]), measures) for s in sweeps}
    cases, outlines = {}, {}
    for sweep in sweeps:
        dcs = int(sweep.sites["id"].isin(design["open_dcs"]).sum())
        ((step, model),) = sweep.models(matrices[sweep], [sweep.step_for(dcs)])
        if step.dcs is None:  # Any number will do, even one beyond that of the candidates.
            model = model.but(max_dcs=model.network.size)
        cases[sweep] = case = replace(_unsolved(sweep, step, model), dcs=dcs, given=True)
        outlines[sweep] = outline_of(design, model, case.site_ids)
    todays = _todays(sweeps, matrices, settings, workers, at_best=True, known=known)

    def chain(sweep: Sweep) -> Chain[list[RegionPlan]]:
        job = workers.submit(_completed, cases[sweep].model, outlines[sweep], settings)
        yield job
        return [replace(cases[sweep], result=job.result(), featured=True)]

    solved = workers.drive({s: chain(s) for s in sweeps}, "Pricing the design", len(sweeps))
    todays = _improved(todays, solved)
    return tuple(
        replace(case, today=todays.get(sweep.today_key(case.max_round_trip_km)))
        for sweep in sweeps
        for case in solved[sweep]
    )


def _beside(case: RegionPlan, today: Today | None) -> RegionPlan:
    """Set a case beside today. Its vans take over any of today's routes that serve them better."""
    plan = case.plan
    if today and plan and plan.design.routes:
        for lender in filter(None, (today.best, today.baseline)):
            plan = with_routes_of(lender.design, plan)
        case = replace(case, result=no_worse_than([plan], case.result, case.model))
    return replace(case, today=today)


def _todays(
    sweeps: Sequence[Sweep],
    matrices: dict[Sweep, Matrices],
    settings: SolverSettings,
    workers: Workers,
    at_best: bool,
    known: KnownTodays | None,
) -> Todays:
    """Measure today once for each region, limit and set of prices, unless it is `known`."""
    if not any(sweep.tells_of_today for sweep in sweeps):
        return {}

    def chain(sweep: Sweep, limit_km: float | None) -> Chain[Today]:
        model = sweep.todays_model(matrices[sweep], limit_km)
        links, supply = todays_links(sweep.todays_sites), sweep.rules.current_supply
        job = workers.submit(_today, model, links, supply, settings, at_best)
        yield job
        return job.result()

    wanted = {
        sweep.today_key(limit): (sweep, limit)
        for sweep in sweeps
        for limit in sweep.limits_km
        if sweep.can_have_today
    }
    known = known or KnownTodays()
    found = {key: today for key in wanted if (today := known.get(key, settings))}
    chains = {key: chain(*case) for key, case in wanted.items() if key not in found}
    measured = workers.drive(chains, "Measuring today", len(chains)) if chains else {}
    if not workers.stopped:
        known.add(measured, settings)
    return found | measured


def _improved(todays: Todays, solved: dict[Sweep, list[RegionPlan]]) -> Todays:
    plans = defaultdict(list)
    for sweep, cases in solved.items():
        for case in cases:
            if case.plan:
                plans[sweep.today_key(case.max_round_trip_km)].append(case.plan.design)
    return {key: improved_by(plans[key], today) for key, today in todays.items()}


def _featured(cases: list[RegionPlan], sweep: Sweep) -> RegionPlan:
    """Prefer a plan to none, then the first limit given, today's number of DCs, and a low cost."""
    dcs_today = int(is_current_dc(sweep.todays_sites).sum()) if sweep.tells_of_today else None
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
        self._least: dict[Model, float] = {}

    def __call__(self, case: RegionPlan, design: Design) -> None:
        if self._on_plan is None:
            return
        found = replace(case, dcs=len(design.open_dcs), result=Result("feasible", design))
        assert found.plan is not None
        with self._lock:
            if found.plan.objective < self._least.get(case.model, float("inf")):
                self._least[case.model] = found.plan.objective
                self._on_plan(found)


@dataclass(frozen=True)
class _SweepSolver:
    settings: SolverSettings
    workers: Workers
    todays: Todays
    starts: Sequence[Entry]
    report: _Reporter

    def chain(self, sweep: Sweep, matrices: Matrices) -> Chain[list[RegionPlan]]:
        """Solve the cases of a sweep one after another."""
        names = [
            f"{name} ({site})" if name and name != site else site
            for site, name in zip(sweep.sites["id"], sweep.sites["name"].tolist(), strict=True)
        ]
        solved: dict[Case, RegionPlan] = {}
        for step, model in sweep.models(matrices, sweep.cases):
            case = _unsolved(sweep, step, model)
            starts = _neighbours(step, solved) + self._given_start(case)
            today = self.todays.get(sweep.today_key(step.limit_km))
            stay = [today.best.design] if today and today.best else []
            # Routes take long to mature, so those of today's DCs are a start worth having.
            starts += stay if model.network.delivery == "routes" else []
            arguments = model, self.settings, starts, stay, Words(names, sweep.km_per_unit)
            job = self.workers.submit(_answer, *arguments, on_design=partial(self.report, case))
            yield job
            result, reason = job.result()
            if result.design:
                self.report(case, result.design)
                case = replace(case, dcs=len(result.design.open_dcs))
            solved[step] = replace(case, result=result, reason=reason)
        return list(solved.values())

    def _given_start(self, case: RegionPlan) -> list[Design]:
        entry = closest_entry(self.starts, case.region, case.variant, case.model)
        design = start_of(entry, case.model, case.site_ids) if entry else None
        return [design] if design else []


def _unsolved(sweep: Sweep, step: Case, model: Model) -> RegionPlan:
    return RegionPlan(
        region=sweep.region,
        variant=sweep.variant,
        dcs=step.dcs,
        max_round_trip_km=step.limit_km,
        max_moved=step.max_moved,
        dcs_chosen=step.dcs is None,
        rules=sweep.rules,
        site_ids=tuple(sweep.sites["id"]),
        model=model,
        result=Result("unknown"),
        today=None,
        reason=None,
        featured=False,
        km_per_unit=sweep.km_per_unit,
    )


def _neighbours(step: Case, solved: dict[Case, RegionPlan]) -> list[Design]:
    """The plans of the same step at the limit before, and of the case just solved."""
    earlier = list(solved)
    alike = [other for other in earlier[:-1] if other._replace(limit_km=step.limit_km) == step]
    return [plan for other in alike[-1:] + earlier[-1:] if (plan := solved[other].result.design)]


# The jobs below may run in another process, where they get no `stop` and no `on_design`.


def _answer(
    model: Model,
    settings: SolverSettings,
    starts: list[Design],
    fallbacks: list[Design],
    words: Words,
    *,
    stop: threading.Event | None = None,
    on_design: Callable[[Design], None] | None = None,
) -> tuple[Result, str | None]:
    """Solve one case, and say why if it has no plan."""
    job = Job(settings, starts, stop or threading.Event(), on_design)
    result = solve_model(model, job, fallbacks)
    return result, explain_model(model, result, words, Clock(settings.time_limit, stop))


def _today(
    model: Model,
    links: Outline,
    supply: CurrentSupply,
    settings: SolverSettings,
    at_best: bool,
    *,
    stop: threading.Event | None = None,
) -> Today:
    job = Job(settings, stop=stop or threading.Event())
    return measure_today(model, links, supply, job, at_best=at_best)


def _completed(
    model: Model, outline: Outline, settings: SolverSettings, *, stop: threading.Event | None = None
) -> Result:
    return complete(model, outline, Job(settings, stop=stop or threading.Event()))
