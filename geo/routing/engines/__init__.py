"""Shortest-path engines. Both search the same graph of moves, and must find the same costs."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, Protocol

from ...network.arrays import Ints
from ..stands import Seeds


class Path(NamedTuple):
    """A cheapest route: its cost, the state that it starts at, its arcs, and its last state."""

    cost: int
    first_state: int
    arcs: Ints
    last_state: int


class Engine(Protocol):
    """Finds cheapest routes from the seeds of origins to the seeds of destinations."""

    def table(self, origins: Seeds, destinations: Seeds) -> Callable[[range], Ints]:
        """Return a function that gives the costs from some origins. Threads may share it."""

    def paths(self, origins: Seeds, destinations: Seeds) -> Iterator[Path | None]:
        """Yield the route from each origin to the destination with the same number."""
