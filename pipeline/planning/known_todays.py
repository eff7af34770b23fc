"""Today's network as earlier solves measured it, so that a what-if need not measure it again."""

from collections.abc import Mapping

from ...config.scenario import SolverSettings
from ...optimize.analysis.today import Today

Key = tuple[object, ...]

#: Each holds a model's tables, so only those of the latest calls are kept.
_MOST_CALLS = 3


class KnownTodays:
    """By `Sweep.today_key`, for one set of sites and measures."""

    def __init__(self) -> None:
        self._calls: list[tuple[SolverSettings, Mapping[Key, Today]]] = []

    def get(self, key: Key, settings: SolverSettings) -> Today | None:
        """Return today, if it was measured in the same way and with no less time."""
        for used, todays in reversed(self._calls):
            alike = used.model_copy(update={"time_limit": settings.time_limit}) == settings
            if key in todays and alike and used.time_limit >= settings.time_limit:
                return todays[key]
        return None

    def add(self, todays: Mapping[Key, Today], settings: SolverSettings) -> None:
        """The first call stays, since the later ones are mostly what-ifs that set out from it."""
        if todays:
            first, later = self._calls[:1], [*self._calls[1:], (settings, todays)]
            self._calls = first + later[1 - _MOST_CALLS :]
