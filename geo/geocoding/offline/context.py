"""What the rest of an address says, once some of its words are taken for a street or a shop."""

from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from ...tables.projections import Floats
from ..match import UNKNOWN_TOWN
from ..weights import AREA, GAIN, NAME
from .atlas import Atlas
from .mentions import mentions
from .phrases import Phrase, Text
from .space import Points

#: A shop or a second street this near to a position speaks for it in full.
_BESIDE_KM = 0.1
_SHORTEST_TOWN = 3


class Context:
    """The areas and landmarks that the other words name, and the words that name nothing.

    Attributes:
        unknown: The positions of the words that nothing explains.
    """

    def __init__(self, text: Text, atlas: Atlas, taken: set[int], *, landmarks: bool) -> None:
        self.text, self._atlas = text, atlas
        self.mentions = mentions(text, atlas, taken)
        explained = taken.union(*(mention.span for mention in self.mentions))
        self._gain = text.gain(set(text.country) - explained) + GAIN.word * bool(text.within)
        explained.update(text.country)
        self._landmarks = self._find_landmarks(explained) if landmarks else []
        explained.update(*(phrase.span for phrase in self._landmarks))
        self.unknown = [i for i in range(len(text.words)) if i not in explained]

    @property
    def most_score(self) -> float:
        """What the other words gain for a point that fits them all."""
        landmarks = sum(self.text.gain(phrase.span) for phrase in self._landmarks)
        return self._gain + sum(each.gain for each in self.mentions) + landmarks

    def cost(self, points: Points) -> Floats:
        """Add up what the mentioned areas hold against each point."""
        costs = (mention.cost(points) for mention in self.mentions)
        within = self.text.within
        return sum(costs, within.cost(points) if within else np.zeros(len(points.space)))

    def score(self, points: Points) -> Floats:
        """Return what the other words gain for each point."""
        score = self._gain + sum(each.gain for each in self.mentions) - self.cost(points)
        for phrase, tree in zip(self._landmarks, self._landmark_trees, strict=True):
            gain = self.text.gain(phrase.span) - phrase.likeness.cost
            score += np.maximum(
                gain - np.maximum(tree.query(points.space)[0] / _BESIDE_KM - 1, 0), 0
            )
        return score

    def confirms(self, points: Points, row: int) -> bool:
        """Say whether a town or postcode speaks for one of the points."""
        return any(cost < AREA.most_loose for cost in self._local_costs(points, row))

    def contradicts(self, points: Points, row: int) -> bool:
        """Say whether a town speaks strongly against one of the points.

        One that is misspelt or little known does so only if it stands alone against the house's.
        """
        if any(
            mention.is_firm and mention.cost(points)[row] >= AREA.contradicting
            for mention in self.mentions
        ):
            return True
        costs = self._local_costs(points, row)
        has_town = points.towns is not None and bool(points.towns[row])
        return has_town and min(costs, default=0) >= AREA.contradicting + AREA.tagged_otherwise

    def has_other_postcode(self, points: Points, row: int) -> bool:
        """Say whether the address has a postcode that the map lacks, or has only elsewhere."""
        if self.text.within and self.text.within.kind == "postcode":
            return bool(self.text.within.cost(points)[row] >= AREA.most_loose)
        return any(self.text.is_unmapped_postcode(i) for i in self.unknown) or any(
            mention.meaning.cost(points)[row] >= AREA.most_loose
            for mention in self.mentions
            if all(area.kind == "postcode" for area in mention.senses)
        )

    def _local_costs(self, points: Points, row: int) -> list[float]:
        local = (mention for mention in self.mentions if mention.is_local)
        costs = [each.meaning.cost(points)[row] for each in local]
        return [*costs, self.text.within.cost(points)[row]] if self.text.within else costs

    def unknown_town(self, after: int, points: Points, row: int) -> str:
        """Return a note of the words that may name a town, if no known one speaks for the point.

        They stand from the word `after` on. Earlier words count only where the address names no
        other area, and they are not marked as a firm's name.
        """
        text = self.text
        unknown = [
            i
            for i in self.unknown
            if text.is_content(i) and len(text.words[i].text) >= _SHORTEST_TOWN
        ]
        later = [i for i in unknown if i >= after]
        if not later and not any(mention.is_local for mention in self.mentions):
            later = [i for i in unknown if not text.is_in_a_firm(i)]
        if not later or self.confirms(points, row):
            return ""
        return f"{UNKNOWN_TOWN}{' '.join(text.words[i].text for i in later).title()})"

    def has_street_before(self, position: int) -> bool:
        """Say whether the words before one seem to name another street, on the map or not."""
        streets = (i for phrase in self._landmarks if phrase.kind == "street" for i in phrase.span)
        return any(i < position and self.text.is_type(i) for i in chain(self.unknown, streets))

    def _find_landmarks(self, explained: set[int]) -> list[Phrase]:
        """Choose further streets that are named in full, and shops that fill a part of the text."""
        text, free, found = self.text, set(range(len(self.text.words))) - explained, []
        for phrase in sorted(text.of_kind("street", "shop"), key=lambda p: -text.gain(p.span)):
            if phrase.kind == "street":
                is_clear = any(map(text.is_type, phrase.span))
            else:
                is_clear = not any(map(text.is_content, free & {*text.neighbours(phrase.span)}))
            is_exact = phrase.likeness.cost < NAME.title and text.gain(phrase.span) >= GAIN.word
            if is_clear and is_exact and free.issuperset(phrase.span) and self._points(phrase):
                free.difference_update(phrase.span)
                found.append(phrase)
        return found

    def _points(self, phrase: Phrase) -> Points | None:
        if phrase.kind == "shop":
            shops, points = self._atlas.shops(phrase.filed)
            return points if shops else None
        namesakes = self._atlas.namesakes(phrase.filed, False)
        return namesakes.coarse_points if namesakes else None

    @cached_property
    def _landmark_trees(self) -> list[KDTree]:
        return [KDTree(points.space) for points in map(self._points, self._landmarks) if points]
