"""What a network and a router ask of a cache. The pipeline has one that keeps arrays on disk."""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

Arrays = TypeVar("Arrays", bound=tuple[Any, ...])


class Cache(Protocol):
    """Keeps named tuples of arrays that were made from one map, for one vehicle."""

    def keep(
        self, name: str, kind: type[Arrays], make: Callable[[], Arrays], *inputs: object
    ) -> Arrays:
        """Return what `make` gave for these `inputs` and repeat its warnings, or else call it."""


class _NoCache:
    def keep(
        self, name: str, kind: type[Arrays], make: Callable[[], Arrays], *inputs: object
    ) -> Arrays:
        return make()

    def __repr__(self) -> str:
        return "NO_CACHE"


NO_CACHE: Cache = _NoCache()
