"""What the rest of an address says, once some of its words are taken for a street or a shop."""

from functools import cached_property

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
        self.mentions = mentions(text, atlas.areas, taken)
        explained = taken.union(*(mention.span for mention in self.mentions))
        self._country_gain = text.gain(set(text.country) - explained)
        explained.update(text.country)
        self._landmarks = self._find_landmarks(explained) if landmarks else []
        explained.update(*(phrase.span for phrase in self._landmarks))
        self.unknown = [i for i in range(len(text.words)) if i not in explained]

    def cost(self, points: Points) -> Floats:
        """Add up what the mentioned areas hold against each point."""
        costs = (mention.cost(points, self._atlas.areas) for mention in self.mentions)
        return sum(costs, np.zeros(len(points.space)))

    def score(self, points: Points) -> Floats:
        """Return what the other words gain for each point."""
        score = self._country_gain + sum(each.gain for each in self.mentions) - self.cost(points)
        for phrase, tree in zip(self._landmarks, self._landmark_trees, strict=True):
            gain = self.text.gain(phrase.span) - phrase.likeness.cost
            score += np.maximum(
                gain - np.maximum(tree.query(points.space)[0] / _BESIDE_KM - 1, 0), 0
            )
        return score

    def contradicts(self, points: Points, row: int) -> bool:
        """Say whether a well-known town speaks strongly against one of the points."""
        return any(
            mention.is_firm and mention.cost(points, self._atlas.areas)[row] >= AREA.contradicting
            for mention in self.mentions
        )

    def unknown_town(self, after: int, points: Points, row: int) -> str:
        """Return a note of the words that may name a town, if no known one speaks for the point."""
        text = self.text
        words = [
            text.words[i].text
            for i in self.unknown
            if i >= after and text.is_content(i) and len(text.words[i].text) >= _SHORTEST_TOWN
        ]
        if not words or any(
            mention.is_local and mention.cost(points, self._atlas.areas)[row] < AREA.most_loose
            for mention in self.mentions
        ):
            return ""
        return f"{UNKNOWN_TOWN}{' '.join(words).title()})"

    def _find_landmarks(self, explained: set[int]) -> list[Phrase]:
        """Choose further streets that are named in full, and shops that fill a part of the text."""
        text, free, found = self.text, set(range(len(self.text.words))) - explained, []
        for phrase in sorted(text.of_kind("street", "shop"), key=lambda p: -text.gain(p.span)):
            if phrase.kind == "street":
                is_clear = any(map(text.is_type, phrase.span))
            else:
                is_clear = free.isdisjoint(filter(text.is_content, text.neighbours(phrase.span)))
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
