"""The one place where a design is priced, and held against the rules."""

from dataclasses import dataclass
from functools import cached_property

from .activity import Activity
from .arrays import Floats
from .cost_to_serve import CostToServe, running_costs, share_out
from .design import Design
from .model import Model
from .rule import Account, Basis, Charge, Violation
from .structure import structural_violations


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A design's costs in one period, and the rules that it breaks.

    Each figure is worked out when it is first asked for. Driving that has no route costs nothing
    here, and is a violation.
    """

    model: Model
    design: Design

    @cached_property
    def activity(self) -> Activity:
        return Activity(self.model.network, self.design)

    @cached_property
    def charges(self) -> tuple[Charge, ...]:
        return tuple(charge for rule in self.model.rules for charge in rule.charges(self.activity))

    @cached_property
    def costs(self) -> dict[Account, float]:
        """The total of each account that the model's rules have."""
        costs = {account: 0.0 for rule in self.model.rules for account in rule.accounts}
        for charge in self.charges:
            costs[charge.account] += float(charge.amounts.sum())
        return costs

    @property
    def objective(self) -> float:
        """What the engines minimise: all costs, cash or not."""
        return sum(self.costs.values())

    @property
    def running_cost(self) -> float:
        """The cash of one period: the objective less one-off costs and penalties."""
        return self._total("running")

    @property
    def penalty(self) -> float:
        return self._total("penalty")

    @property
    def one_off_cost(self) -> float:
        """All the cash that is spent once. The objective holds one period's share of it."""
        return self._total("one_off") * self.model.horizon

    def running_costs(self, basis: Basis) -> Floats:
        """The running cost of each delivery, lane, leg or site."""
        return running_costs(self.activity, self.charges, basis)

    @cached_property
    def cost_to_serve(self) -> CostToServe:
        """The running cost by site, and by retailer."""
        return share_out(self.model, self.activity, self.charges)

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        waived = {key for rule in self.model.rules for key in rule.waives}
        found = [one for one in structural_violations(self.activity) if one.rule not in waived]
        for rule in self.model.rules:
            if (sites := rule.broken_at(self.activity)) is not None:
                found.append(Violation(rule.key, tuple(map(int, sites)), rule.breach))
        return tuple(found)

    def breaking(self, *keys: str) -> list[int]:
        """The sites that break any of these rules."""
        return sorted({site for one in self.violations if one.rule in keys for site in one.sites})

    def beats(self, other: "Evaluation | None") -> bool:
        """Whether this design keeps the rules, and costs less than another."""
        return (other is None or self.objective < other.objective) and not self.violations

    def _total(self, kind: str) -> float:
        return sum(cost for account, cost in self.costs.items() if account.kind == kind)
