"""Solve a model without tours or van routes: bound it, find good plans, and then prove one."""

from dataclasses import replace

import numpy as np

from ...model.arrays import Bools, Floats
from ...model.evaluation import Evaluation
from ...model.model import Model
from ..engine import PROOF_GAP, Job, Result
from .formulation import Formulation, LoadCuts
from .heuristics import assign, best_sites, dive, rounded_sites
from .incumbent import Incumbent
from .instance import Instance, Solution, design_of, instance_of, solution_of
from .lagrangian import Lagrangian
from .subproblem import compile_subproblem
from .tuning import ASCENT, SIZES
from .volume import Dual, ascend

#: Where the solver's tolerances leave a design just over a limit, it is kept this far inside.
_MARGIN = 1e-6
#: Until there is a first plan, these shares of further sites are opened in turn.
_SPARE_SITES = (0.2, 0.6, 2.0)


def solve_flows(model: Model, job: Job) -> Result:
    if len(model.network.servers) * len(model.network.retailers) > SIZES.small_with_stock:
        compile_subproblem()
    incumbent = Incumbent(model, job)
    return incumbent.supervise(lambda: FlowSolver(incumbent, job).run())


class FlowSolver:
    def __init__(self, incumbent: Incumbent, job: Job) -> None:
        self._incumbent, self._job, self._clock = incumbent, job, incumbent.clock
        self._instance = instance_of(incumbent.model)
        self._tried: set[bytes] = set()

    def run(self) -> None:
        instance, incumbent = self._instance, self._incumbent
        for start in self._job.starts:
            incumbent.offer(start)
        if instance.is_plainly_infeasible:
            incumbent.raise_bound(np.inf)
        elif not len(instance.cost):
            nobody = np.zeros(0, np.int64)
            self._offer(Solution(instance.may_open, nobody, nobody, np.zeros(0)))
            incumbent.raise_bound(np.inf)
        elif instance.allowed.sum() <= (
            SIZES.small_with_stock if instance.load_cost else SIZES.small
        ):
            self._prove(instance, instance.allowed, None)
        else:
            self._solve_large()

    def _solve_large(self) -> None:
        instance, incumbent, clock = self._instance, self._incumbent, self._clock
        lagrangian, ceiling = Lagrangian(instance), _dearest(instance)
        dual = ascend(lagrangian, clock.share(0.25), ASCENT.first, enough=ceiling)
        self._try(rounded_sites(instance, dual.openness), dual)
        for spare in _SPARE_SITES:
            if incumbent.best is None:
                self._try(rounded_sites(instance, dual.openness, spare), dual)
        enough = min(ceiling, incumbent.cost * (1 - PROOF_GAP / 2))
        dual = ascend(lagrangian, clock.share(0.4), ASCENT.iterations, dual, enough)
        incumbent.raise_bound(np.inf if dual.relaxed.bound >= ceiling else dual.relaxed.bound)
        self._try(rounded_sites(instance, dual.openness), dual)
        for start in self._job.starts:
            self._try(self._sites(start.open_dcs) & instance.may_open | instance.must_open, dual)
        if not self._can_prove_quickly(dual):
            dived = dive(instance, dual, clock.share(0.4))
            self._try(rounded_sites(instance, dived.openness), dived)
        least_open = 0.1
        while not self._can_prove_quickly(dual):
            core = (dual.openness > least_open) | instance.must_open
            core |= self._sites(incumbent.best.design.open_dcs if incumbent.best else ())
            if (opened := best_sites(instance, dual, core, clock.share(0.4))) is not None:
                self._try(opened, dual)
            least_open /= 10
            if least_open < 1e-3:
                break
        if incumbent.is_done or (incumbent.best and self._job.settings.method == "search"):
            return
        reduced, pairs = self._reduced(dual)
        if incumbent.best is None or pairs.sum() <= SIZES.provable:
            self._prove(reduced, pairs, LoadCuts(dual.reduced_costs, dual.relaxed.gains))

    def _can_prove_quickly(self, dual: Dual) -> bool:
        if self._incumbent.is_done:
            return True
        is_wanted = self._job.settings.method != "search"
        return is_wanted and self._reduced(dual)[1].sum() <= 2 * SIZES.small

    def _sites(self, dcs: tuple[int, ...]) -> Bools:
        return np.isin(self._incumbent.model.network.servers, dcs)

    def _try(self, opened: Bools, dual: Dual) -> None:
        if not self._incumbent.is_done and opened.any() and opened.tobytes() not in self._tried:
            self._tried.add(opened.tobytes())
            if solution := assign(self._instance, opened, dual, self._clock):
                self._offer(solution)

    def _offer(self, solution: Solution) -> bool:
        """Return whether the solution keeps the rules."""
        model = self._incumbent.model
        self._incumbent.offer(design := design_of(model, self._instance, solution))
        return not Evaluation(model, design).violations

    def _reduced(self, dual: Dual) -> tuple[Instance, Bools]:
        """Rule out the sites and pairs that would lift the bound above the incumbent's cost."""
        instance, relaxed = self._instance, dual.relaxed
        slack = self._incumbent.cost * (1 + 1e-9) - relaxed.bound
        penalties = Lagrangian(instance).penalties(relaxed)
        is_fixed = penalties > slack
        reduced = replace(
            instance,
            must_open=instance.must_open | (is_fixed & relaxed.opened),
            may_open=instance.may_open & ~(is_fixed & ~relaxed.opened),
        )
        if instance.splits and instance.is_coupled:  # A small share of a dear pair may still pay.
            return reduced, reduced.allowed
        left = slack - np.where(relaxed.opened | is_fixed, 0, penalties.clip(max=1e300))
        return reduced, reduced.allowed & (dual.reduced_costs <= left[:, None])

    def _prove(self, instance: Instance, pairs: Bools, cuts: LoadCuts | None) -> None:
        """Solve the program. A concave cost gets chords through each solution, until they meet."""
        incumbent, margin = self._incumbent, 0.0
        start = self._incumbent_solution()
        breakpoints = [instance.loads(start)] if start else []
        whole = not (instance.splits and instance.is_coupled)
        while not incumbent.is_done:
            formulation = Formulation(instance, pairs, whole=whole, margin=margin)
            if instance.load_cost:
                formulation.charge_chords(instance.load_cost, breakpoints, cuts)
            solution, bound = self._branch(formulation, whole)
            is_sound = solution is not None and self._offer(solution)
            if not margin:
                incumbent.raise_bound(bound)
            if solution is None or (margin and not is_sound):
                return
            loads = instance.loads(solution)
            if not is_sound:
                margin = _MARGIN
            elif not instance.load_cost or any(
                np.allclose(loads, at, 1e-9, 0) for at in breakpoints
            ):
                return
            else:
                breakpoints.append(loads)

    def _branch(self, formulation: Formulation, whole: bool) -> tuple[Solution | None, float]:
        program, start = formulation.program, self._incumbent_solution()
        is_exact = whole and not formulation.instance.chosen_supply

        def offer(values: Floats) -> None:
            self._offer(formulation.solution(values))

        found = program.solve(
            self._clock,
            gap=PROOF_GAP / 100,
            only_branch=bool(start) or not whole,
            start=formulation.start(start) if start else None,
            on_values=offer,
        )
        if (values := found.values) is None:
            return None, found.bound
        if not is_exact and not self._offer(formulation.solution(values)):
            program.fix_integers(values)
            polished = program.solve(self._clock).values
            values = values if polished is None else polished
        return formulation.solution(values), found.bound

    def _incumbent_solution(self) -> Solution | None:
        best = self._incumbent.best
        return solution_of(best.model, self._instance, best.design) if best else None


def _dearest(instance: Instance) -> float:
    """Return more than any solution can cost. A bound beyond this shows that there is none."""
    prices = np.vstack([np.where(instance.allowed, instance.cost, np.inf), instance.unserved_price])
    cost = np.where(np.isfinite(prices), prices, 0).max(axis=0).sum()
    cost += instance.constant + instance.opening_cost.clip(min=0).sum()
    if instance.load_cost:
        cost += instance.load_cost(np.full(len(instance.cost), instance.demand.sum())).sum()
    if supply := instance.supply:
        unit = supply.extra_unit_cost[supply.allowed].max(initial=0)
        cost += unit * instance.commodity_demand.sum() + supply.lane_cost.sum()
    return float(2 * cost + 1)
