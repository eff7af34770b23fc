"""Run the analyses of how firm each region's plan is, on the study's workers."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any, TypeVar

from ...config.messages import log
from ...config.scenario import Scenario, SolverSettings
from ...optimize.analysis.completion import comparable_job
from ...optimize.analysis.firmness.alternatives import Alternative, rank_sets
from ...optimize.analysis.firmness.leeway import leeway
from ...optimize.analysis.firmness.outages import lose_dc
from ...optimize.analysis.firmness.regret import hold_dcs
from ...optimize.analysis.today import improved_by
from ...optimize.engines.choice import no_worse_than, solve_model
from ...optimize.engines.clock import Clock
from ...optimize.engines.engine import Job, Result
from ...optimize.model.design import Design
from ...optimize.model.evaluation import Evaluation
from ...optimize.model.model import Model
from .results import RegionPlan
from .workers import Chain, Workers

Answer = TypeVar("Answer")

#: Where the plan could not be proven in the time limit, a solve of other DCs gets this share.
_UNPROVEN_SHARE = 0.25


def with_firmness(
    plans: Sequence[RegionPlan], scenario: Scenario, workers: Workers
) -> tuple[RegionPlan, ...]:
    """Add the analyses that the scenario asks for to its featured cases.

    Alternatives come first, since their search may turn up a cheaper plan.
    """
    analyst, cases = _Analyst(scenario, workers), list(plans)
    own = [at for at, c in enumerate(cases) if c.featured and c.variant is None and c.plan]
    with analyst.stopping():
        for at in own:
            if scenario.alternatives and not cases[at].given:
                cases[at] = analyst.with_alternatives(cases[at], named=len(own) > 1)
        for at in own if scenario.outages else ():
            cases[at] = analyst.with_outages(cases[at], named=len(own) > 1)
        if scenario.regret and scenario.variants:
            cases = analyst.with_regret(cases)
    if scenario.regret and not (scenario.variants or any(case.given for case in cases)):
        log.warning("regret has no effect without variants. Add some to the scenario file.")
    if analyst.stopped:
        log.warning("The run was interrupted, so the analyses of how firm the plan is have gaps.")
    return tuple(cases)


class _StoppedError(Exception):
    """Leaves a batch of jobs, which cancels those that have not begun."""


class _Analyst:
    """Runs jobs in batches. Once stopped it starts no more, and drops those that were cut short."""

    def __init__(self, scenario: Scenario, workers: Workers) -> None:
        self._scenario, self._workers = scenario, workers
        # The paper's methods are there to be compared with, so their plans stand as they are.
        self._improves = scenario.method not in ("paper", "genetic")
        self.stopped = False

    @contextmanager
    def stopping(self) -> Iterator[None]:
        """Take a first Ctrl-C for a stop, as `Workers` does only while it waits for its threads."""
        try:
            yield
        except _StoppedError:
            self.stopped = True
        except KeyboardInterrupt:
            if self.stopped or self._workers.stopped:
                raise
            self.stopped = True

    def with_alternatives(self, case: RegionPlan, *, named: bool) -> RegionPlan:
        assert case.plan is not None
        title, rounds = _title("Seeking other sets of DCs", case, named), count(1)

        def solve_all(models: Sequence[Model], start: Design) -> list[Result | None]:
            job = self._job(case, start)
            jobs = [partial(job, solve_model, model) for model in models]
            return self._each(f"{title}, round {next(rounds)}", jobs)

        ranking = rank_sets(
            case.plan,
            case.result.lower_bound,
            self._scenario.alternatives,
            solve_all,
            improve=self._improves,
        )
        case = _adopting(case, ranking.plan)
        case = _noting(case, next_best=ranking.next_best, stand_ins=ranking.stand_ins)
        return self._with_leeway(case, named) if case.rules.dc_sites == "any" else case

    def with_outages(self, case: RegionPlan, *, named: bool) -> RegionPlan:
        assert case.plan is not None
        # These get the whole time limit, since a plan that is missed would pass for a shortage.
        design, job = case.plan.design, partial(_run, self._settings(1.0), ())
        jobs = [partial(job, lose_dc, case.model, design, dc) for dc in design.open_dcs]
        found = self._each(_title("Losing each DC in turn", case, named), jobs)
        return _noting(case, outages=tuple(filter(None, found)))

    def with_regret(self, cases: list[RegionPlan]) -> list[RegionPlan]:
        """Hold each featured plan's DCs under the other featured cases of its region."""
        results, jobs = {}, {}
        for at, _, design in _pairs(cases):
            case, key = cases[at], (cases[at].model, design.open_dcs)
            if case.plan and case.plan.design.open_dcs == design.open_dcs:
                results[key] = case.result
            else:
                job = self._job(case, design, *filter(None, [case.result.design]))
                jobs[key] = partial(job, hold_dcs, *key)
        solved = self._each("Trying each plan's DCs in each variant", [*jobs.values()])
        results |= {key: result for key, result in zip(jobs, solved, strict=True) if result}
        # A variant whose plan is not proven may do better with the DCs of another.
        for at, _, design in _pairs(cases) if self._improves else ():
            case, result = cases[at], results.get((cases[at].model, design.open_dcs))
            found = result and result.design
            if case.variant and case.plan and found and found.open_dcs == design.open_dcs:
                cases[at] = _adopting(case, Evaluation(case.model, found))
        for at, variant, design in _pairs(cases):
            case = cases[at]
            if result := results.get((case.model, design.open_dcs)):
                plan = Evaluation(case.model, result.design) if result.design else None
                held = Alternative(plan, result.status in ("optimal", "infeasible"))
                cases[at] = _noting(case, held={**case.firmness.held, variant: held})
        return cases

    def _with_leeway(self, case: RegionPlan, named: bool) -> RegionPlan:
        assert case.plan is not None
        others = (*case.firmness.next_best, *case.firmness.stand_ins.values())
        known = [other.plan.design for other in others if other.plan]
        design, job = case.plan.design, self._job(case, *known)
        jobs = [partial(job, _leeway, case.model, design, dc) for dc in design.open_dcs]
        found = self._each(_title("Trying each DC at nearby sites", case, named), jobs)
        pairs = zip(design.open_dcs, found, strict=True)
        return _noting(case, leeway={dc: sites for dc, sites in pairs if sites is not None})

    def _job(self, case: RegionPlan, *starts: Design) -> Callable[..., Any]:
        """Return what runs an analysis of this case, given the function and its first arguments."""
        is_settled = case.result.status in ("optimal", "infeasible")
        return partial(_run, self._settings(1.0 if is_settled else _UNPROVEN_SHARE), starts)

    def _settings(self, share: float) -> SolverSettings:
        return comparable_job(Job(self._scenario.solver), share).settings

    def _each(self, title: str, jobs: Sequence[Callable[..., Answer]]) -> list[Answer | None]:
        workers, answers = self._workers, dict[int, Answer]()

        def chain(at: int) -> Chain[None]:
            future = workers.submit(jobs[at])
            yield future
            if workers.stopped:
                raise _StoppedError
            answers[at] = future.result()

        if jobs and not (self.stopped or workers.stopped):
            with self.stopping():
                workers.drive({at: chain(at) for at in range(len(jobs))}, title, len(jobs))
        self.stopped |= len(answers) < len(jobs)
        return [answers.get(at) for at in range(len(jobs))]


def _pairs(cases: Sequence[RegionPlan]) -> list[tuple[int, str | None, Design]]:
    """The place of each featured case, with the variant and plan of each in the same region."""
    return [
        (at, other.variant, other.plan.design)
        for at, case in enumerate(cases)
        if case.featured
        for other in cases
        if other.featured and other.region == case.region and other.plan
    ]


def _title(doing: str, case: RegionPlan, named: bool) -> str:
    return f"{doing} in {case.region}" if named else doing


def _noting(case: RegionPlan, **found: Any) -> RegionPlan:
    return replace(case, firmness=replace(case.firmness, **found))


def _adopting(case: RegionPlan, plan: Evaluation) -> RegionPlan:
    """Make a plan the case's own if it is cheaper, and let today learn from it too."""
    if (result := no_worse_than([plan], case.result, case.model)) is case.result:
        return case
    today = case.today and improved_by([plan.design], case.today)
    return replace(case, result=result, dcs=len(plan.design.open_dcs), today=today)


# The jobs below may run in another process, where they get no `stop`.


def _run(
    settings: SolverSettings,
    starts: Sequence[Design],
    analysis: Callable[..., Answer],
    *arguments: object,
    stop: threading.Event | None = None,
) -> Answer | None:
    job = Job(settings, starts, stop or threading.Event())
    return None if job.stop.is_set() else analysis(*arguments, job)


def _leeway(model: Model, design: Design, dc: int, job: Job) -> tuple[int, ...]:
    clock = Clock(job.settings.time_limit, job.stop)
    return leeway(Evaluation(model, design), dc, job.starts, clock)
