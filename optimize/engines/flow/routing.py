"""Plan tours and van routes under rules that only the flow program keeps.

The program chooses the sites on an estimate of the routes. The location-routing engine then routes
them, and the whole is evaluated exactly. Bounds come only from relaxations, never from estimates.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...model.activity import Activity
from ...model.arrays import Floats, known
from ...model.design import Design
from ...model.model import Model
from ...model.rule import LaneRule
from ...rules import STANDARD_RULES
from ...rules.siting import with_dcs
from ..engine import Job, Result
from ..location_routing.engine import solve_as_problem
from .estimates import ServiceTable, estimated, without_routes
from .incumbent import Incumbent
from .instance import design_of, instance_of, solution_of
from .solver import solve_flows

#: So many sets of DCs in a row may fail to gain before the search ends; more without any plan.
_PATIENCE, _PATIENCE_WITHOUT_PLAN = 8, 40
#: The share of the remaining time that each step may take.
_SHARE = 0.1
#: The share of the time for trying sets of DCs. The rest improves the van routes of the best.
_TRYING_SHARE = 0.65


def without_flow_rules(model: Model) -> Model:
    """Keep only the rules that the location-routing engine knows."""
    known_rules = (rule for rule in model.rules if isinstance(rule, (LaneRule, *STANDARD_RULES)))
    return replace(model, rules=tuple(known_rules))


class RoutingSolver:
    def __init__(self, incumbent: Incumbent, job: Job) -> None:
        self._incumbent, self._job, self._model = incumbent, job, incumbent.model
        self._relaxed = without_routes(self._model)
        self._instance = instance_of(self._relaxed)

    def run(self) -> None:
        incumbent = self._incumbent
        for start in self._job.starts:
            incumbent.offer(start)
        self._raise_bound(solve_flows(self._relaxed, self._step(_SHARE)))
        self._try_sites()
        if (
            incumbent.best
            and not incumbent.is_done
            and incumbent.model.network.delivery == "routes"
        ):
            self._route(incumbent.best.design, share=0.95, starts=[incumbent.best.design])

    def _try_sites(self) -> None:
        """Route one set of DCs after another, each the best untried one by the estimate."""
        incumbent, clock = self._incumbent, self._incumbent.clock.share(_TRYING_SHARE)
        tried: tuple[tuple[int, ...], ...] = ()
        like, misses = None, 0
        while not (incumbent.is_done or (incumbent.best and clock.expired)):
            like, before = incumbent.best.design if incumbent.best else like, incumbent.cost
            chosen = solve_flows(estimated(self._model, like, tried), self._step(_SHARE)).design
            if chosen:
                self._route(chosen)
            if not (tried or incumbent.is_done):
                like = self._plan_without_flow_rules()
            misses = 0 if incumbent.cost < before else misses + 1
            if not chosen or misses >= (_PATIENCE if incumbent.best else _PATIENCE_WITHOUT_PLAN):
                return
            tried += (chosen.open_dcs,)

    def _plan_without_flow_rules(self) -> Design | None:
        """Unless a rule grants a freedom, this is a relaxation. Its DCs are worth a try."""
        model, instance = self._model, self._instance
        job = self._step(3 * _SHARE, on_design=self._incumbent.offer)
        found = solve_as_problem(without_flow_rules(model), job)
        if not any(rule.waives for rule in model.rules):
            pooled = (
                instance.load_cost(instance.demand.sum(keepdims=True))
                if instance.load_cost
                else [0]
            )
            self._raise_bound(found, plus=float(pooled[0]))
        if found.design and not self._incumbent.is_done:
            dcs = np.array(found.design.open_dcs, np.int64)
            fixed = with_dcs(estimated(model, found.design, ()), dcs)
            if assigned := solve_flows(fixed, self._step(_SHARE)).design:
                self._route(assigned)
        return found.design

    def _raise_bound(self, relaxed: Result, plus: float = 0.0) -> None:
        bound = np.inf if relaxed.status == "infeasible" else relaxed.lower_bound or 0
        self._incumbent.raise_bound(bound + plus)

    def _route(self, flows: Design, share: float = _SHARE, starts: Sequence[Design] = ()) -> None:
        """Route a design of the flow program, and offer each result."""
        is_split = (flows.deliveries.shares < 1).any()
        routed = self._tours_only(flows) if is_split else self._guided(flows)

        def offer(design: Design) -> None:
            if is_split:
                design = replace(design, deliveries=flows.deliveries)
            elif self._instance.chosen_supply:
                design = replace(design, lanes=flows.lanes)
            elif self._instance.supply:
                moved = solution_of(self._model, self._instance, design)
                design = replace(design, lanes=design_of(self._model, self._instance, moved).lanes)
            self._incumbent.offer(design)

        if not len(routed.network.servers):
            offer(flows)
            return
        job = replace(self._step(share, on_design=offer), starts=starts)
        if design := solve_as_problem(routed, job).design:
            offer(design)

    def _guided(self, flows: Design) -> Model:
        """Let routing move a retailer to any open server that counts as much in each requirement.

        It pays for direct supply and for stock there by the unit.
        """
        network, instance = self._model.network, self._instance
        solution = solution_of(self._model, instance, flows)
        own = self._relaxed.service(network.servers[:, None], network.retailers).price
        extra: Floats = (instance.linearised(instance.loads(solution)).cost - own).clip(min=0)
        present = np.zeros(len(network.retailers), np.int64)
        present[solution.retailers] = solution.servers
        for _, weights, _ in instance.requirements:
            if weights is not None:
                extra[weights < weights[present, np.arange(len(present))]] = np.inf
        if instance.chosen_supply:
            extra = np.where(np.arange(len(extra))[:, None] == present, known(extra), np.inf)
        model = with_dcs(without_flow_rules(self._model), np.array(flows.open_dcs, np.int64))
        model = model.but(
            retailers=flows.deliveries.destinations,
            supply="tours" if network.supply == "tours" else "none",
        )
        return model.with_rules([ServiceTable(extra, network.servers, network.retailers)])

    def _tours_only(self, flows: Design) -> Model:
        """Put each server's load on its own site, so that only the tours are left to plan."""
        model = with_dcs(without_flow_rules(self._model), np.array(flows.open_dcs, np.int64))
        network = model.network
        return model.but(
            retailers=np.sort(network.servers),
            demand=Activity(network, flows).throughput,
            product_shares=None,
            assigned=np.full(network.size, -1),
        )

    def _step(self, share: float, on_design: Callable[[Design], None] | None = None) -> Job:
        clock = self._incumbent.clock
        seconds = max(clock.remaining * share, 1e-3)
        settings = self._job.settings.model_copy(update={"time_limit": seconds})
        return Job(settings, stop=clock.stop, on_design=on_design)
