"""The towns, postcodes and landmarks that an address mentions, as evidence of where it lies.

None is a veto. Each costs a position more, the further outside it that lies, up to a limit that
grows with how well the map knows the place.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...tables.projections import Floats
from ..lexicon import Role
from ..weights import AREA, GAIN, NAME
from .areas import Area, Areas
from .phrases import Phrase, Text
from .schema import CLASSES
from .space import Points

#: Namesakes this many ranks below the highest are unlikely to be meant.
_LOWER_RANKS = 2
_COST_PER_DOUBLING_OF_CELLS = 0.3


@dataclass(eq=False)
class Mention:
    """Words that name an area.

    Attributes:
        senses: Each area that they could mean, and the cost of taking them so.
        names: The filed names of these areas.
        is_whole: False if a neighbouring word may belong to the name, or it is misspelt.
    """

    span: range
    gain: float
    senses: dict[Area, float]
    names: list[str]
    is_whole: bool

    @cached_property
    def is_firm(self) -> bool:
        """Whether it can speak against a position, not merely fail to speak for it."""
        return self.is_whole and any(area.is_firm for area in self.senses)

    @cached_property
    def is_local(self) -> bool:
        """Whether it may be something smaller than a province."""
        return not all(area.is_wide for area in self.senses)

    @cached_property
    def most_cost(self) -> float:
        """The most that it can count against a position."""
        if self.is_firm:
            return AREA.most_firm
        cells = max(1 if area.cells is None else len(area.cells) for area in self.senses)
        return AREA.most_loose + _COST_PER_DOUBLING_OF_CELLS * math.log2(cells)

    def cost(self, points: Points, areas: Areas) -> Floats:
        """Say how strongly it speaks against each point."""
        return np.asarray(np.minimum(self.full_cost(points, areas), self.most_cost))

    def full_cost(self, points: Points, areas: Areas) -> Floats:
        """The same if it were surely meant. A house's own `addr:city` counts too."""
        cheapest = min(self.senses.values())
        cost = np.min(
            [areas.cost(area, points) + extra - cheapest for area, extra in self.senses.items()],
            axis=0,
        )
        is_town = any(area.cells is not None and area.kind != "postcode" for area in self.senses)
        if points.towns is not None and is_town:
            same = np.any([points.towns == name for name in self.names], axis=0)
            other = (points.towns != "") & (same.any() | (cost > 0))
            cost = cost + np.where(other, AREA.tagged_otherwise, AREA.untagged * same.any())
            cost[same] = 0
        return np.asarray(cost)


def mentions(text: Text, areas: Areas, taken: set[int]) -> list[Mention]:
    """Read the words outside `taken` as areas, the most telling first."""
    by_span: dict[range, list[Phrase]] = {}
    for phrase in text.of_kind("place", "postcode"):
        if taken.isdisjoint(phrase.span) and not _names_a_street(text, phrase.span, taken):
            by_span.setdefault(phrase.span, []).append(phrase)
    senses_of = {span: _senses(text, areas, phrases) for span, phrases in by_span.items()}
    gains = {
        span: max(text.gain(span), GAIN.word) - min(senses.values())
        for span, senses in senses_of.items()
        if senses
    }
    while True:
        chosen = _best_cover(gains)
        covered = taken.union(*chosen)
        if not (stranding := [span for span in chosen if text.strands_a_level(span, covered)]):
            break
        del gains[stranding[0]]
    taken = covered
    taken.update(text.country)
    found = []
    for span in sorted(chosen, key=lambda span: -round(gains[span], 6)):
        gain, senses, phrases = gains[span], senses_of[span], by_span[span]
        crowded = any(
            i not in taken
            and (text.is_content(i) or Role.TITLE in text.roles[i])
            and not text.is_type(i)
            for i in text.neighbours(span)
        )
        is_whole = not crowded and not all(phrase.likeness.respelled for phrase in phrases)
        found.append(Mention(span, gain, senses, [phrase.filed for phrase in phrases], is_whole))
    return found


def _best_cover(gains: dict[range, float]) -> list[range]:
    """Choose the spans that gain most together without overlapping; of equals, the fewest."""
    best: dict[int, tuple[float, list[range]]] = {0: (0, [])}  # by the word that they end before
    for span in sorted(gains, key=lambda span: (span.stop, span.start)):
        total, spans = best[max(stop for stop in best if stop <= span.start)]
        total += gains[span] - NAME.small_word / 2
        if total > best[max(best)][0] + 1e-6:
            best[span.stop] = total, [*spans, span]
    return best[max(best)][1]


def _names_a_street(text: Text, span: range, taken: set[int]) -> bool:
    """`Rue Altdorf` and `Altdorf Road` are streets; `Mill Road Altdorf` ends in a town."""
    for beside in text.neighbours(span):
        if beside not in taken and Role.TYPE in text.roles[beside] and text.is_type(beside):
            beyond = [i for i in text.neighbours(range(beside, beside + 1)) if i not in span]
            if not beyond or text.words[beyond[0]].is_number:
                return True
    return False


def _senses(text: Text, areas: Areas, phrases: list[Phrase]) -> dict[Area, float]:
    """Price each area that a run of words could mean, by its spelling, its level and its size."""
    levels = text.levels(phrases[0].span)
    costs: dict[Area, float] = {}
    for phrase in phrases:
        for area in areas.named(phrase.kind, phrase.filed):
            if _has_level(area, levels):
                costs[area] = min(phrase.likeness.cost, costs.get(area, math.inf))
    if phrases[0].span == text.country and len(phrases[0].span) < len(text.words):
        # `Malta` at the end is the country, and not the island. `Monaco` may be the city.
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


def _has_level(area: Area, levels: set[Role]) -> bool:
    """Say whether an area can be what the typed `Province` or `District` says it is."""
    if not levels:
        return True
    if area.level:
        return area.level in levels
    if Role.PROVINCE in levels:
        return area.kind in ("region", "district")
    return not area.is_wide
