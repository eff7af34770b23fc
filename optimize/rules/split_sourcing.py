"""A retailer may have several servers."""

from dataclasses import dataclass
from typing import Self

from ..model.given import Given
from ..model.program import FlowProgram
from ..model.rule import Rule


@dataclass(frozen=True, eq=False)
class SplitSourcing(Rule):
    """Each server meets a share of the demand, at that share of the retailer's cost there."""

    key = "sourcing"
    waives = ("sourcing",)

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        return cls() if given.settings.sourcing == "split" else None

    def constrain(self, program: FlowProgram) -> None:
        program.allow_splitting()
