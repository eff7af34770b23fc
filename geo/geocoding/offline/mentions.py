"""The towns, postcodes and landmarks that an address mentions, as evidence of where it lies.

None is a veto. Each costs a position more, the further outside it that lies, up to a limit that
grows with how well the map knows the place.
"""

from typing import NamedTuple

import numpy as np

from ...tables.projections import Floats
from ..lexicon import Role
from ..weights import AREA, GAIN, NAME
from .areas import Area
from .atlas import Atlas
from .meanings import Meaning, Wording
from .phrases import Phrase, Text
from .space import Points


class Mention(NamedTuple):
    """Words that name an area."""

    span: range
    gain: float
    meaning: Meaning
    is_whole: bool  # False if a neighbouring word may belong to the name, or it is misspelt

    @property
    def senses(self) -> dict[Area, float]:
        """Each area that the words could mean, and the cost of taking them so."""
        return self.meaning.senses

    @property
    def is_firm(self) -> bool:
        """Whether it can speak against a position, not merely fail to speak for it."""
        return self.is_whole and self.meaning.is_firm

    @property
    def is_local(self) -> bool:
        """Whether it may be something smaller than a province."""
        return self.meaning.is_local

    @property
    def most_cost(self) -> float:
        """The most that it can count against a position."""
        return AREA.most_firm if self.is_firm else self.meaning.most_loose_cost

    def cost(self, points: Points) -> Floats:
        """Say how strongly it speaks against each point."""
        return np.minimum(self.meaning.cost(points), self.most_cost)


def mentions(text: Text, atlas: Atlas, taken: set[int]) -> list[Mention]:
    """Read the words outside `taken` as areas, the most telling first."""
    by_span: dict[range, list[Phrase]] = {}
    for phrase in text.of_kind("place", "postcode"):
        if taken.isdisjoint(phrase.span) and not _names_a_street(text, phrase.span, taken):
            by_span.setdefault(phrase.span, []).append(phrase)
    meanings = {span: atlas.meaning(_wording(text, phrases)) for span, phrases in by_span.items()}
    gains = {
        span: max(text.gain(span), GAIN.word) - min(meaning.senses.values())
        for span, meaning in meanings.items()
        if meaning.senses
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
        crowded = any(
            i not in taken
            and (text.is_content(i) or Role.TITLE in text.roles[i])
            and not text.is_type(i)
            and not text.is_closed(span, i)
            for i in text.neighbours(span)
        )
        is_whole = not crowded and not all(phrase.likeness.respelled for phrase in by_span[span])
        found.append(Mention(span, gains[span], meanings[span], is_whole))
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


def _wording(text: Text, phrases: list[Phrase]) -> Wording:
    span = phrases[0].span
    names = tuple((phrase.kind, phrase.filed, phrase.likeness.cost) for phrase in phrases)
    is_country = span == text.country and len(span) < len(text.words)
    levels = text.levels(span)
    if not levels and Role.CAPITAL in text.roles[span.start]:
        levels = {Role.DISTRICT}
    return Wording(names, frozenset(levels), is_country)
