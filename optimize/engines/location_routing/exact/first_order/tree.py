"""A best-first search whose bounds come from the flow relaxation."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....clock import Clock
from ...incumbent import Incumbent
from ..lagrangian import LagrangianBound
from ..rounding import Improver, PrimalHeuristic
from ..tuning import FLOW_AT_ROOT, FLOW_BELOW_ROOT, FLOW_TREE
from .blossoms import renew_blossoms
from .branching import likely_branches
from .dual_bound import dual_bound, fix_by_reduced_cost
from .network import Domain, Point, StopNetwork
from .relaxation import FlowRelaxation, restricted
from .rounding import nearest_plan, rounded_plan

#: Settles a domain by other means. It is also given the point there, the domain's bound, and the
#: least bound of all other plans, above which it may not raise the incumbent's.
Finisher = Callable[[Domain, Point, float, float, Improver | None], None]


class _Node(NamedTuple):
    """Some of the plans. Nodes sort by bound, and of equals the newest comes first."""

    bound: float  #: None of the plans costs less.
    age: int  #: 0 for the root; later nodes count down.
    domain: Domain
    point: Point | None  #: Where the steps go on from; None where memory is short.
    stalls: int = 0  #: How often in a row it has been solved without giving a branch.
    idle: int = 0  #: How many branches in a row have raised neither side, as where costs tie.


class FlowTree:
    """Branches on tours, sites and edges until the relaxation's point is integer.

    Such a point can still break a rule that the relaxation lacks, such as a tour's greatest length
    or a retailer's single server. That leaf goes to `finish`.

    Args:
        network: The relaxation's data.
        relaxed: The Lagrangian bound, whose multipliers are the first prices.
        incumbent: Must hold a plan. It is given each better plan and each higher bound.
        clock: Ends the search early. The bound so far stays valid.
        finish: Settles a leaf, or uses up the clock.
        branches: If false, the root is the only leaf.
    """

    def __init__(
        self,
        network: StopNetwork,
        relaxed: LagrangianBound,
        incumbent: Incumbent,
        clock: Clock,
        finish: Finisher,
        *,
        branches: bool,
    ) -> None:
        assert incumbent.plan is not None
        self._network, self._incumbent, self._clock = network, incumbent, clock
        self._finish, self._branches = finish, branches
        self._relaxation = FlowRelaxation(network, incumbent.plan, relaxed.multipliers)
        self._heuristic = PrimalHeuristic(incumbent)
        root = network.whole()
        self._latest = self._relaxation.first_point(root, incumbent.plan, relaxed)
        self._open = [_Node(incumbent.bound, 0, root, self._latest)]
        self._ages = itertools.count(-1, -1)
        #: How many nodes have been taken up.
        self.nodes = 0

    def run(self, improve: Improver | None = None, most_nodes: float = np.inf) -> None:
        """Take the node with the lowest bound first, until all is settled or time runs out."""
        while self.nodes < most_nodes and not (self._incumbent.settled or self._clock.expired):
            node = heapq.heappop(self._open)
            if node.stalls > FLOW_TREE.most_stalls * self._branches:
                self._finish(node.domain, self._point_of(node), node.bound, self._rest, improve)
            elif solved := self._solve(node, improve):
                for child in self._children(solved):
                    self._push(child)
            if not self._clock.expired:  # Or else the node in hand was left unfinished.
                self._incumbent.raise_bound(self._rest)

    @property
    def _rest(self) -> float:
        """The least bound of the open nodes."""
        return self._open[0].bound if self._open else np.inf

    def _point_of(self, node: _Node) -> Point:
        return node.point or self._latest.without_cuts(self._network.count_rows)

    def _push(self, node: _Node) -> None:
        if len(self._open) * self._latest.nbytes > FLOW_TREE.most_bytes:
            node = node._replace(point=None)
        heapq.heappush(self._open, node._replace(age=next(self._ages)))

    def _solve(self, node: _Node, improve: Improver | None) -> _Node | None:
        """Run epochs, with cuts between them, until they tail off. Return None if it is pruned."""
        network, incumbent = self._network, self._incumbent
        epochs = FLOW_BELOW_ROOT if node.age and not node.stalls else FLOW_AT_ROOT
        self.nodes += 1
        history: list[float] = []
        for epoch in itertools.count(1):
            iterations = min(epochs.first_iterations + epochs.growth * epoch, epochs.iterations)
            stepped, bound = self._epoch(node, iterations, adapts=not node.age)
            if stepped is None:
                return None
            node, point = stepped, self._point_of(stepped)
            incumbent.raise_bound(min(node.bound, self._rest))
            history.append(max(bound, history[-1]) if history else bound)
            window = max(epochs.window, int(epochs.window_share * epoch))
            gain = history[-1] - history[-1 - window] if epoch > window else np.inf
            # While the working set is poor, the bound can lie far below the parent's for a while.
            is_level = gain <= epochs.gain * (incumbent.cutoff - history[-1])
            is_ripe = history[-1] >= node.bound or epoch > epochs.most_below_parent
            if (is_level and is_ripe) or self._clock.expired:
                break
            if not epoch % epochs.cut_every:
                self._heuristic.offer(nearest_plan(network, point))
                domain, point = renew_blossoms(network, node.domain, point)
                node = node._replace(domain=domain, point=point)
        self._latest = point
        self._heuristic.offer(nearest_plan(network, point))
        if improve and self._heuristic.is_due(self.nodes) and not self._clock.expired:
            self._heuristic.improve(rounded_plan(network, point), improve)
        return node if node.bound < incumbent.cutoff else None

    def _epoch(self, node: _Node, iterations: int, *, adapts: bool) -> tuple[_Node | None, float]:
        """Step, bound and fix. Return what is left of the node, and the bound of the new point."""
        network, relaxation, cutoff = self._network, self._relaxation, self._incumbent.cutoff
        point = restricted(self._point_of(node), node.domain)
        point = relaxation.advance(node.domain, point, iterations, adapts=adapts)
        priced = dual_bound(network, node.domain, point, relaxation.far)
        bound = max(node.bound, priced.bound)
        if bound >= cutoff:
            return None, bound
        domain, kept = fix_by_reduced_cost(network, node.domain, priced, cutoff)
        if domain is None:
            return None, cutoff
        priced = priced._replace(edge_reduced=priced.edge_reduced[kept])
        point = relaxation.renew_working_set(domain, point, priced)
        return node._replace(bound=bound, domain=domain, point=point), priced.bound

    def _children(self, node: _Node) -> list[_Node]:
        """Strong branching: run an epoch on both sides of each likely branch; keep the best."""
        point, cutoff = self._point_of(node), self._incumbent.cutoff
        is_resolvable = cutoff - node.bound > FLOW_TREE.precision * cutoff
        goes_on = self._branches and is_resolvable and node.idle < FLOW_TREE.most_idle
        branches = likely_branches(self._network, node.domain, point) if goes_on else []
        best, best_score = [node._replace(stalls=node.stalls + 1)], -np.inf
        for branch in branches:
            if self._clock.expired:
                break
            trials = [
                self._epoch(
                    node._replace(domain=side, stalls=0), FLOW_TREE.trial_iterations, adapts=False
                )
                for side in branch
            ]
            children = [child for child, _ in trials if child is not None]
            if len(children) < len(branch):
                return children
            gains = np.array([bound for _, bound in trials]) - node.bound
            least = FLOW_TREE.least_gain * (cutoff - node.bound)
            score = np.maximum(gains, least).prod()
            if score > best_score:
                idle = 0 if gains.max() > least else node.idle + 1
                best, best_score = [child._replace(idle=idle) for child in children], score
        return best
