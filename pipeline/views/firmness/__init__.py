"""How firm the plan is, as tables and as a verdict. docs/firmness.md defines each figure."""

from functools import cached_property

import pandas as pd

from ...planning.results import Results
from ..parts import site_names
from ..units import Units
from .outages import outage_table, takeover_table
from .regret import RegretMatrix, regret_matrix, regret_table
from .sites import DcStanding, alternative_table, stand_in_table, standings
from .verdict import verdict


class FirmnessViews:
    """Each table is empty where its analysis was not asked for."""

    def __init__(self, results: Results, units: Units) -> None:
        self._results, self._units = results, units
        self._names = site_names(results)

    @cached_property
    def standings(self) -> list[DcStanding]:
        return standings(self._results, self._names)

    @cached_property
    def alternatives(self) -> pd.DataFrame:
        return alternative_table(self._results, self._names)

    @cached_property
    def stand_ins(self) -> pd.DataFrame:
        return stand_in_table(self.standings)

    @cached_property
    def takeovers(self) -> pd.DataFrame:
        return takeover_table(self._results, self._names)

    @cached_property
    def outages(self) -> pd.DataFrame:
        return outage_table(self._results, self._names, self.takeovers)

    @cached_property
    def regret(self) -> pd.DataFrame:
        return regret_table(self._results)

    @cached_property
    def regret_matrix(self) -> RegretMatrix | None:
        return regret_matrix(self._results)

    @cached_property
    def verdict(self) -> tuple[str, ...]:
        """At most three sentences."""
        parts = self.standings, self.outages, self.regret_matrix
        return verdict(self._results, *parts, self._units)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables that have rows, by name."""
        names = ("alternatives", "stand_ins", "outages", "takeovers", "regret")
        return {name: table for name in names if len(table := getattr(self, name))}
