"""The kinds of van, where they are based, and when each site is open to them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from .arrays import Bools, Floats


class VanKinds(NamedTuple):
    """An entry for each kind of van. A limit that is not set is infinite."""

    names: tuple[str, ...]
    capacity: Floats
    #: Paid once in a round for each van, however many trips it makes.
    van_cost: Floats
    km_rate: Floats
    hour_rate: Floats
    #: These limit all of a van's trips together.
    max_km: Floats
    max_minutes: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Fleet:
    """What a study with windows, kinds of van or second trips adds to its network."""

    kinds: VanKinds
    #: Site by kind: the most vans that may be based there.
    count: Floats
    #: Site by kind: whether such a van may call there.
    admits: Bools
    #: Each site's window, in minutes after midnight. Without one it is from 0 to infinity.
    opens: Floats
    closes: Floats
    #: The time between two trips of a van, or None where it makes only one.
    reload_minutes: float | None = None

    @property
    def has_windows(self) -> bool:
        return bool(self.opens.any() or np.isfinite(self.closes).any())

    @property
    def uses_minutes(self) -> bool:
        """Whether a limit or a price depends on driving times."""
        kinds = self.kinds
        return bool(
            self.has_windows or kinds.hour_rate.any() or np.isfinite(kinds.max_minutes).any()
        )

    def without_windows(self) -> Self:
        return replace(self, opens=0 * self.opens, closes=np.full(len(self.closes), np.inf))
