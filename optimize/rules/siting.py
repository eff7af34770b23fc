"""How many DCs open, how many of them may be new, and where one must."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..model.activity import Activity
from ..model.arrays import Ints
from ..model.given import Given, limit
from ..model.model import Model
from ..model.network import Network
from ..model.program import FlowProgram
from ..model.rule import Loosening, Rule, saying, some
from ..model.words import Words


@dataclass(frozen=True, eq=False)
class DcCount(Rule):
    min_dcs: int
    max_dcs: int

    key = "dcs"
    breach = "another number of DCs than was asked for"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        """Allow any number. Each step of a sweep then sets its own."""
        return cls(0, len(given.network.candidates))

    def broken_at(self, activity: Activity) -> Ints | None:
        return None if self.min_dcs <= len(activity.open_dcs) <= self.max_dcs else activity.open_dcs

    def constrain(self, program: FlowProgram) -> None:
        program.limit_dcs(self.min_dcs, self.max_dcs)

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if self.max_dcs < len(network.candidates):
            yield Loosening(
                "dcs",
                "max_dcs",
                self.max_dcs,
                len(network.candidates),
                lambda activity: len(activity.open_dcs),
                saying("raise dcs to {}"),
                whole=True,
            )
        if self.min_dcs > 0:
            yield Loosening(
                "fewer_dcs",
                "min_dcs",
                0,
                self.min_dcs,
                lambda activity: self.min_dcs - len(activity.open_dcs),
                saying("lower dcs by {}"),
                lambda _present, fewer: self.min_dcs - fewer,
                whole=True,
            )


@dataclass(frozen=True, eq=False)
class MostMoved(Rule):
    """The most DCs that may open where none stands today."""

    max_moved: int | None

    key = "max_moved"
    breach = "more new DCs than max_moved allows"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        moves = given.settings.max_moved
        return cls(max(moves) if isinstance(moves, tuple) else moves)

    def broken_at(self, activity: Activity) -> Ints | None:
        return activity.new_dcs if len(activity.new_dcs) > limit(self.max_moved) else None

    def constrain(self, program: FlowProgram) -> None:
        is_new = np.ones(program.network.size)
        is_new[program.network.current_dcs] = 0
        program.require(opens=is_new, at_most=limit(self.max_moved))

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if self.max_moved is not None:
            yield Loosening(
                self.key,
                self.key,
                self.max_moved,
                len(network.candidates),
                lambda activity: len(activity.new_dcs),
                saying("raise max_moved to {}"),
                whole=True,
            )


@dataclass(frozen=True, eq=False)
class MustOpen(Rule):
    must_open: Ints

    key = "must"
    breach = "closed where a DC must be"

    @classmethod
    def from_settings(cls, given: Given) -> Self:
        return cls(given.must_open)

    def broken_at(self, activity: Activity) -> Ints | None:
        return some(self._closed(activity))

    def constrain(self, program: FlowProgram) -> None:
        program.open(self.must_open)

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        if len(self.must_open):
            yield Loosening(
                self.key,
                "must_open",
                0,
                1,
                lambda activity: len(self._closed(activity)) > 0,
                lambda _on, done: f"change `must` to `may` for {words.sites(self._closed(done))}",
                lambda _present, _on: self.must_open[:0],
                whole=True,
                is_switch=True,
            )

    def _closed(self, activity: Activity) -> Ints:
        return np.setdiff1d(self.must_open, activity.open_dcs)


def with_dcs(model: Model, dcs: Ints) -> Model:
    """Leave the solver every choice but that of the DCs."""
    count = len(dcs)
    return model.but(candidates=dcs, must_open=dcs, min_dcs=count, max_dcs=count, max_moved=None)
