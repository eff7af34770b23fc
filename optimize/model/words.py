"""How an explanation names sites and writes amounts."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...config.messages import listed

#: A least change is sought to this step.
STEP = 0.001


def figure(value: float) -> str:
    """Write an amount, rounded up so that typing it back in is enough.

    From 1 up it has two decimals at most, since many readers take 1.998 for nearly two thousand.
    """
    if 0 < value < STEP / 10:
        return f"{value * (1 + STEP):.4g}"
    step = STEP if value < 1 else 10 * STEP
    return f"{math.ceil(value / step - 1e-6) * step:.3f}".rstrip("0").rstrip(".")


class Words(NamedTuple):
    """The name of each site, and how many km the reader's unit of distance has."""

    names: Sequence[str]
    km_per_unit: float

    def distance(self, km: float) -> str:
        return f"{figure(km / self.km_per_unit)} {'km' if self.km_per_unit == 1 else 'miles'}"

    def sites(self, sites: Iterable[int]) -> str:
        return listed([self.names[site] for site in sites])
