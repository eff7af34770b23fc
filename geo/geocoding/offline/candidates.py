"""What one address could mean, and the choice among its candidates."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...tables.projections import Floats
from ..match import Kind, Match, ambiguous
from ..weights import RADIUS
from .space import distances, position, quantile

#: Candidates that score this much below the best have no say.
NEGLIGIBLE = 7.0
_MOST_LISTED = 50


class Level(Enum):
    """What a candidate takes the address for. Only candidates of one level are rivals."""

    HOUSE = auto()
    STREET = auto()
    SHOP = auto()
    AREA = auto()


@dataclass(eq=False)
class Candidate:
    """One way to understand an address.

    Attributes:
        score: The logarithm of its odds; see `weights.py`.
        describe: Returns its kind of match and its text.
        point: Its position, in space.
        radius_km: How far the address may lie from `point`, or from each point of `cloud`.
        same_km: A rival this near is no other answer; it only widens the accuracy.
        cloud: Where else the address may lie under this candidate: points, and their shares.
        holds: Says whether another candidate's point is in truth the same answer.
    """

    score: float
    level: Level
    describe: Callable[[], tuple[Kind, str]]
    point: Floats
    radius_km: float
    same_km: float
    cloud: tuple[Floats, Floats] | None = None
    holds: Callable[[Floats], bool] = lambda _point: False

    def match(self) -> Match:
        """Return it as an answer, without an accuracy."""
        return Match(*self.describe(), *position(self.point))


def choose(candidates: Sequence[Candidate]) -> Match:
    """Take the likeliest candidate, unless others of its level, elsewhere, are nearly as likely.

    The accuracy covers most of the likelihood of all candidates, those of the rivals too.
    """
    if not candidates:
        return Match("none")
    ranked = sorted(candidates, key=lambda each: (-round(each.score, 6), position(each.point)))
    best = ranked[0]
    ranked = [each for each in ranked if each.score > best.score - NEGLIGIBLE]
    apart = [best]
    for each in ranked[1:_MOST_LISTED]:
        if each.level is best.level and not any(_is_same(each, other) for other in apart):
            apart.append(each)
    if len(apart) > 1 and round(math.exp(apart[1].score - best.score), 6) >= RADIUS.rival_odds:
        return ambiguous([each.match() for each in apart])
    match = best.match()
    if match.kind == "address" and any(_is_twin(each, best) for each in ranked):
        match = match._replace(kind="street")
    return match.within(_accuracy_km(best, ranked))


def _is_twin(one: Candidate, best: Candidate) -> bool:
    """Say whether a second house of the same address, along the street, is about as likely."""
    is_likely = round(math.exp(one.score - best.score), 6) >= RADIUS.rival_odds
    is_apart = math.dist(one.point, best.point) >= RADIUS.same_house_km
    return one.level is Level.HOUSE and is_likely and is_apart


def _is_same(one: Candidate, other: Candidate) -> bool:
    is_near = math.dist(one.point, other.point) < max(one.same_km, other.same_km)
    return is_near or one.holds(other.point) or other.holds(one.point)


def _accuracy_km(best: Candidate, candidates: list[Candidate]) -> float:
    if len(candidates) == 1 and best.cloud is None:
        return best.radius_km
    km, weights = [], []
    for each in candidates:
        space, shares = each.cloud or (each.point[None], np.ones(1))
        km.append(distances(space, best.point) + each.radius_km)
        weights.append(shares * math.exp(each.score - best.score))
    return quantile(np.concatenate(km), np.concatenate(weights), RADIUS.confidence)
