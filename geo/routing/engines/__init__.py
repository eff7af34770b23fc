"""Shortest-path engines. Both search the same turn-expanded graph, and must find the same costs."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ...network.arrays import Bools, Ints
from ..offsets import Seeds


class Paths(NamedTuple):
    """The cheapest path of each pair of an origin and a destination."""

    # By pair. Without a path, the cost is `NO_ROUTE` and the length 0.
    cost: Ints
    first_state: Ints
    last_state: Ints
    length: Ints

    #: The arcs of all paths, in the order driven.
    arcs: Ints


class Tables(Protocol):
    """Finds the costs from the seeds of origins to the seeds of destinations."""

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        """Return a function that gives the rows of some origins. Threads may share it."""


class Engine(Tables, Protocol):
    """Finds tables and paths on a turn-expanded graph."""

    def paths(self, origins: Seeds, destinations: Seeds) -> Paths:
        """Find the path from each origin to the destination with the same number."""

    def reversed(self) -> Tables:
        """Search against the arcs: a row then holds the costs of reaching one destination."""

    def marking(self, arcs: Bools) -> "Engine":
        """Charge one unit more for these arcs, so that a pair costs more only if it needs one."""
