"""What it costs to have a DC, to open one, and to close one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Floats, Ints
from ..model.given import Given
from ..model.program import FlowProgram
from ..model.rule import Account, Charge, Rule

_OPENING = Account("opening", "opening DCs", "one_off")
_CLOSING = Account("closing", "closing DCs", "one_off")


@dataclass(frozen=True, eq=False)
class FixedCost(Rule):
    fixed_cost: Floats  # For each site.

    key = "fixed_cost"
    accounts = (Account("fixed", "running the DCs"),)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.by_site("fixed_cost") * given.settings.fixed_cost_factor)

    def charges(self, activity: Activity) -> Iterator[Charge]:
        yield Charge(self.accounts[0], "sites", self.fixed_cost * _at(activity, activity.open_dcs))

    def constrain(self, program: FlowProgram) -> None:
        program.charge_opening(self.fixed_cost)


@dataclass(frozen=True, eq=False)
class MovingCost(Rule):
    """One period's share of opening a DC at a new site, and of closing one of today's."""

    open_cost: float
    close_cost: float

    key = "open_cost"
    accounts = (_OPENING, _CLOSING)

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        settings = given.settings
        return cls(settings.open_cost / settings.horizon, settings.close_cost / settings.horizon)

    def charges(self, activity: Activity) -> Iterator[Charge]:
        if self.open_cost:
            yield Charge(_OPENING, "sites", self.open_cost * _at(activity, activity.new_dcs))
        if self.close_cost:
            yield Charge(_CLOSING, "sites", self.close_cost * _at(activity, activity.closed_dcs))

    def constrain(self, program: FlowProgram) -> None:
        """All of today's DCs are charged as closed, and each that stays earns that back."""
        today = program.network.current_dcs
        cost = np.full(program.network.size, float(self.open_cost))
        cost[today] = -self.close_cost
        program.charge_opening(cost, self.close_cost * len(today))


def _at(activity: Activity, sites: Ints) -> Floats:
    """For each site: 1 if it is among these, and else 0."""
    return np.bincount(sites, minlength=activity.network.size).astype(np.float64)
