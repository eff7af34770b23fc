"""Solve sweeps side by side, each plan starting from its solved neighbours."""

import os
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from dataclasses import replace

import pandas as pd

from ...config.messages import counted, log, progress
from ...config.scenario import SolverSettings
from ...optimize.plan import Plan, Solution
from ...optimize.problem import Problem
from ...optimize.reasons import explain
from ...optimize.solve import solve
from ...optimize.today import evaluate_today
from .cases import Sweep
from .results import RegionPlan

Answer = tuple[Solution, str | None]
#: Yields each solve as it submits it, and ends with the sweep's plans.
Chain = Generator[Future[Answer], None, list[RegionPlan]]


def solve_sweeps(
    sweeps: Sequence[Sweep],
    km: pd.DataFrame,
    settings: SolverSettings,
    stop: threading.Event,
    executor: Executor | None,
) -> tuple[RegionPlan, ...]:
    """Return a plan for every case. Ctrl-C sets `stop`, and each case ends with what it has."""
    own = {sweep.region: sweep for sweep in sweeps if sweep.variant is None}
    distinct = [
        sweep
        for sweep in sweeps
        if sweep.variant is None or not sweep.asks_the_same_as(own[sweep.region])
    ]
    has_today = any(sweep.sites["current_dc"].any() for sweep in sweeps)
    # The largest start first, so that the last to finish is a small one.
    distinct.sort(key=lambda sweep: -len(sweep.sites))
    pool = executor or ThreadPoolExecutor(min(os.cpu_count() or 1, len(distinct)))
    # Only threads can share an event. Other workers run to their time limit.
    shared_stop = stop if isinstance(pool, ThreadPoolExecutor) else None
    chains = {
        (sweep.region, sweep.variant): _chain(sweep, km, settings, pool, shared_stop)
        for sweep in distinct
    }
    cases = sum(len(sweep.counts) * len(set(sweep.limits_km)) for sweep in distinct)
    try:
        solved = _drive(chains, cases, shared_stop)
    except BaseException:
        stop.set()
        raise
    finally:
        if executor is None:
            pool.shutdown(wait=False, cancel_futures=True)

    return tuple(
        case
        for sweep in sweeps
        for case in _completed(
            solved.get((sweep.region, sweep.variant), solved[sweep.region, None]),
            sweep,
            solved[sweep.region, None][0].problem if has_today else None,
        )
    )


def _completed(
    cases: list[RegionPlan], sweep: Sweep, unvaried: Problem | None
) -> Iterator[RegionPlan]:
    """Mark the featured case, and measure today's sites under each case's prices and limits."""
    dcs_today = None if unvaried is None else len(unvaried.current_dcs)
    featured = min(
        cases,
        key=lambda case: (
            case.plan is None,
            sweep.limits_km.index(case.max_round_trip_km),
            case.dcs != dcs_today,
            case.plan.objective if case.plan else -(case.dcs or 0),
        ),
    )
    for case in cases:
        today = None
        if unvaried is not None:
            today = evaluate_today(
                case.problem.but(
                    facilities=unvaried.facilities,
                    retailers=unvaried.retailers,
                    current_dcs=unvaried.current_dcs,
                )
            )
        yield replace(case, variant=sweep.variant, today=today, featured=case is featured)


def _drive(
    chains: dict[tuple[str, str | None], Chain], cases: int, stop: threading.Event | None
) -> dict[tuple[str, str | None], list[RegionPlan]]:
    solved = {}
    running: dict[Future[Answer], tuple[str, str | None]] = {}

    def step(key: tuple[str, str | None]) -> None:
        try:
            running[next(chains[key])] = key
        except StopIteration as end:
            solved[key] = end.value

    with progress(f"Solving {counted(cases, 'plan')}", cases) as advance:
        try:
            for key in chains:
                step(key)
            while running:
                for future in _finished(running, stop):
                    advance(1)
                    step(running.pop(future))
        finally:
            for future in running:
                future.cancel()
    return solved


def _finished(
    running: dict[Future[Answer], tuple[str, str | None]], stop: threading.Event | None
) -> set[Future[Answer]]:
    try:
        # Without a timeout, Windows would deliver Ctrl-C only when a solve ends.
        return wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done
    except KeyboardInterrupt:
        if stop is None or stop.is_set():
            raise
        stop.set()
        log.warning("The solve was interrupted; the plans are the best found until then.")
        return set()


def _chain(
    sweep: Sweep,
    km: pd.DataFrame,
    settings: SolverSettings,
    pool: Executor,
    stop: threading.Event | None,
) -> Chain:
    ids = tuple(sweep.sites["id"])
    names = [
        f"{name} ({site})" if name and name != site else site
        for site, name in zip(ids, sweep.sites["name"], strict=True)
    ]
    cases: list[RegionPlan] = []
    for dcs, limit_km, problem in sweep.problems(km):
        # This number of DCs at the limit before, and the case just solved.
        neighbours = [case for case in cases[:-1] if case.dcs == dcs][-1:] + cases[-1:]
        starts = [case.plan for case in neighbours if case.plan is not None]
        future = pool.submit(_answer, problem, settings, starts, names, stop)
        yield future
        solution, reason = future.result()
        if solution.plan is not None:
            dcs = len(solution.plan.open_dcs)
        cases.append(
            RegionPlan(
                region=sweep.region,
                variant=sweep.variant,
                dcs=dcs,
                max_round_trip_km=limit_km,
                site_ids=ids,
                problem=problem,
                solution=solution,
                today=None,
                reason=reason,
                featured=False,
            )
        )
    return cases


def _answer(
    problem: Problem,
    settings: SolverSettings,
    starts: list[Plan],
    names: list[str],
    stop: threading.Event | None,
) -> Answer:
    solution = solve(problem, settings, starts=starts, stop=stop)
    return solution, explain(
        problem, solution, names=names, time_limit=settings.time_limit, stop=stop
    )
