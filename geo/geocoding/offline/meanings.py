"""Which areas the name of a town or postcode can mean, and how well each point fits them."""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...tables.projections import Floats
from ..lexicon import Role
from ..weights import AREA, NAME
from .areas import Area, Areas
from .schema import CLASSES, NameKind
from .space import Points

#: Namesakes this many ranks below the highest are unlikely to be meant.
_LOWER_RANKS = 2
_COST_PER_DOUBLING_OF_CELLS = 0.3


class Wording(NamedTuple):
    """All that decides what a run of words means. The rows of a list repeat it."""

    names: tuple[tuple[NameKind, str, float], ...]  # each filed name that fits, and at what cost
    levels: frozenset[Role]  # from words such as `District`
    is_country: bool  # it names a country, after other words


class Meaning:
    """The areas that a wording can stand for.

    Attributes:
        senses: Each of them, and the cost of taking the words so.
        cost: Says how strongly they speak against each of some points, if surely meant.
    """

    def __init__(self, areas: Areas, wording: Wording) -> None:
        self.senses = _senses(areas, wording)
        self.is_firm = any(area.is_firm for area in self.senses)
        self.is_local = not all(area.is_wide for area in self.senses)
        self._areas, self._names = areas, [filed for _, filed, _ in wording.names]
        self.cost = lru_cache(maxsize=300)(self._cost)

    @cached_property
    def most_loose_cost(self) -> float:
        """The most that they count against a position if they are not firm."""
        cells = max(1 if area.cells is None else len(area.cells) for area in self.senses)
        return AREA.most_loose + _COST_PER_DOUBLING_OF_CELLS * math.log2(cells)

    def _cost(self, points: Points) -> Floats:
        """Take the sense that fits each point best. A house's own `addr:city` counts too."""
        cheapest = min(self.senses.values())
        costs = [self._areas.cost(a, points) + extra - cheapest for a, extra in self.senses.items()]
        cost = np.min(costs, axis=0)
        is_town = any(area.cells is not None and area.kind != "postcode" for area in self.senses)
        if points.towns is not None and is_town:
            same = np.any([points.towns == name for name in self._names], axis=0)
            other = (points.towns != "") & (same.any() | (cost > 0))
            cost = cost + np.where(other, AREA.tagged_otherwise, AREA.untagged * same.any())
            cost[same] = 0
        return np.asarray(cost)


def _senses(areas: Areas, wording: Wording) -> dict[Area, float]:
    """Price each area that a wording could mean, by its spelling, its level and its size."""
    levels = wording.levels
    costs: dict[Area, float] = {}
    for kind, filed, cost in wording.names:
        for area in areas.named(kind, filed):
            if _has_level(area, levels):
                costs[area] = min(cost, costs.get(area, math.inf))
    if wording.is_country:  # `Malta` is then the country, not the island. `Monaco` may be the city.
        costs = {area: cost for area, cost in costs.items() if area.kind in ("country", "city")}
    if not costs:
        return costs
    cheapest = min(costs.values())
    costs = {area: cost for area, cost in costs.items() if cost < cheapest + NAME.title}
    if any(area.is_firm for area in costs):
        costs = {area: cost for area, cost in costs.items() if area.centre is not None}
    top = max(CLASSES[area.kind].rank for area in costs)
    outlined = [area for area in costs if area.outline is not None]
    towns = [area for area in costs if area.kind not in ("country", "region", "district")]
    for area in list(costs):
        if area not in towns:
            costs[area] += AREA.larger_namesake * (bool(towns) and not levels)
        elif area.outline is None and area.cells is None and _outlined_by(area, outlined, towns):
            del costs[area]
        elif CLASSES[area.kind].rank <= top - _LOWER_RANKS and area.outline is None:
            costs[area] += AREA.smaller_namesake * (area.cells is None)
    return costs


def _outlined_by(town: Area, outlined: list[Area], towns: list[Area]) -> bool:
    """Say whether a town's point is the centre of its own outline, which then stands for it."""
    return town.centre is not None and any(
        area in towns and area.centre is not None and np.array_equal(area.centre, town.centre)
        for area in outlined
    )


def _has_level(area: Area, levels: frozenset[Role]) -> bool:
    """Say whether an area can be what the typed `Province` or `District` says it is."""
    if not levels:
        return True
    if area.level:
        return area.level in levels
    if Role.PROVINCE in levels:
        return area.kind in ("region", "district")
    return not area.is_wide
