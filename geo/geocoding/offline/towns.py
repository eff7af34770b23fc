"""Read an address as no more than a town, a district or a postcode."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from ...tables.projections import Floats
from ..lexicon import Role
from ..match import RESPELLED, Kind
from ..weights import AREA, GAIN, NAME, RADIUS
from .areas import Area
from .atlas import Atlas
from .candidates import Candidate, Level
from .context import Context
from .mentions import Mention
from .phrases import Text
from .space import Points

_MOST_NAMESAKES = 200
_SYLLABLE = 3


def town_candidates(text: Text, atlas: Atlas) -> list[Candidate]:
    """Return a candidate for each mentioned area that fits the others, but for the larger."""
    context = Context(text, atlas, set(), landmarks=False)
    found = [
        (mention, area, score)
        for mention in context.mentions
        for area, score in _agreeing(mention, context)
        if _may_stand_in(area, mention, context)
    ]
    if not found:
        return []
    top = max(score for _, _, score in found)
    likely = [each for each in found if each[2] > top - AREA.confirming]
    finest = min(likely, key=lambda each: round(each[1].radius_km, 6))[0]
    gain = GAIN.town + text.gain(text.country) * all(
        m.span != text.country for m in context.mentions
    )
    return [
        _candidate(context, mention, area, score + gain)
        for mention, area, score in found
        if mention is finest
    ]


def _agreeing(mention: Mention, context: Context) -> Iterator[tuple[Area, float]]:
    """Yield the senses that no other mention speaks strongly against, each with its score."""
    senses = [area for area in mention.senses if area.centre is not None][:_MOST_NAMESAKES]
    if any(area.is_firm for area in senses):
        senses = [area for area in senses if area.cells is None]
    if not senses:
        return
    points = Points(np.array([area.centre for area in senses]))
    cheapest = min(mention.senses.values())
    scores = np.array([mention.gain + cheapest - mention.senses[area] for area in senses])
    costs = {each: _cost_of(each, points) for each in context.mentions if each is not mention}
    for other, cost in costs.items():
        is_out = other.is_firm & (cost >= AREA.contradicting) & ~_outvoted(other, mention, costs)
        fit = np.maximum(other.gain - np.minimum(cost, other.most_cost), 0)
        scores += np.where(is_out, -np.inf, fit)
    yield from (pair for pair in zip(senses, scores.tolist(), strict=True) if pair[1] > -np.inf)


def _outvoted(other: Mention, mention: Mention, costs: dict[Mention, Floats]) -> NDArray[np.bool_]:
    """Say where a third area sides with `mention`, and `other` does not stand between the two.

    In "village, district, province" the village is often missing, and has a namesake elsewhere.
    """
    outvoted = np.zeros(len(costs[other]), dtype=bool)
    for third, cost in costs.items():
        first, last = sorted([mention.span.start, third.span.start])
        if third.is_firm and not first <= other.span.start <= last:
            outvoted |= cost < AREA.confirming
    return outvoted


def _cost_of(mention: Mention, points: Points) -> Floats:
    """Say how strongly a mention speaks against some towns. A province does not spill over."""
    cost = mention.meaning.cost(points)
    if not any(area.is_wide and area.outline for area in mention.senses):
        return cost

    def meets(test: Callable[[Area, Floats], bool]) -> list[bool]:
        return [any(test(area, point) for area in mention.senses) for point in points.space]

    beyond = np.where(meets(Area.borders_on), AREA.outside, np.maximum(cost, AREA.contradicting))
    return np.where(meets(Area.holds), 0, beyond)


def _may_stand_in(area: Area, mention: Mention, context: Context) -> bool:
    """Say whether an area is a fair answer, given the words that were not understood.

    An unknown district is never passed off as its province, as the city of the province's name,
    or as a district whose name it merely contains.
    """
    text = context.text
    assert area.centre is not None
    here, others, unread = Points(area.centre[None]), [], list(context.unknown)
    costs = {each: _cost_of(each, here) for each in context.mentions if each is not mention}
    for other, cost in costs.items():
        if cost[0] < AREA.contradicting:
            others.append(other)
        elif not other.is_whole:  # it merely resembles the name of a place elsewhere
            unread += other.span
        elif not _outvoted(other, mention, costs)[0]:
            others.append(other)
    unknown = [i for i in unread if text.is_content(i) or Role.CAPITAL in text.roles[i]]
    is_whole = mention.is_whole and not any(
        i in unknown and i not in context.unknown and not text.is_closed(mention.span, i)
        for i in text.neighbours(mention.span)
    )
    if area.kind == "country" or _may_be_another_district(mention, text):
        return False
    names_province = _names_province(mention)
    finer = [other for other in others if other.is_local and other.is_firm]
    if area.is_wide:
        return not unknown and not finer and not any(map(text.is_type, context.unknown))
    if names_province and not all(map(_names_province, finer)):
        return False
    if not unknown:
        return True
    is_administrative = any(each.kind in ("region", "district") for each in mention.senses)
    if not is_whole and (is_administrative or not (others or area.is_firm)):
        return False
    if not (area.is_firm or others or area.cells is not None or area.outline is not None):
        return False
    if area.kind in ("city", "town") and Role.DISTRICT in text.levels(unread):
        return bool(text.levels(mention.span))
    if any(other.is_whole and _names_province(other) for other in others):
        return True
    return not names_province or all(
        _is_in_a_street(text, i) or i > mention.span.start for i in unknown
    )


def _may_be_another_district(mention: Mention, text: Text) -> bool:
    """Short names of districts often differ by one letter, so that is no typing error."""
    letters = sum(len(text.words[i].text) for i in mention.span if text.is_content(i))
    is_slip = all(
        each.likeness.cost >= NAME.slip
        for each in text.of_kind("place")
        if each.span == mention.span
    )
    is_district = any(area.kind == "district" for area in mention.senses)
    return is_slip and is_district and letters < NAME.district_letters


def _names_province(mention: Mention) -> bool:
    return any(area.kind == "region" for area in mention.senses)


def _is_in_a_street(text: Text, position: int) -> bool:
    """A type of three letters proves nothing: `Nam` and `Pho` are also syllables of names."""
    return any(
        word.is_number or (text.is_type(i) and (word.cut or len(word.text) != _SYLLABLE))
        for i in text.part_of(position)
        for word in [text.words[i]]
    )


def _candidate(context: Context, mention: Mention, area: Area, score: float) -> Candidate:
    """A town and the district named after it are one answer, as wide as the district."""
    assert area.centre is not None
    text = context.text
    cost = mention.senses[area] + AREA.larger_namesake + NAME.capital / 2
    around = [
        each
        for each, price in mention.senses.items()
        if not each.is_wide and price < cost and each.holds(area.centre)
    ]
    radius_km = max(each.radius_km for each in [area, *around])
    # Houses show only the part of an area that the map holds. A street that it lacks lies beyond.
    unknown = context.unknown
    has_street = any(text.is_content(i) or text.is_type(i) for i in unknown if i < mention.span[0])
    has_postcode = any(map(text.is_unmapped_postcode, unknown))
    if area.cells is not None and (has_street or has_postcode):
        is_postcode = area.kind == "postcode"
        radius_km += RADIUS.other_street_km if is_postcode else RADIUS.unknown_km
    elif area.outline is None and has_street and has_postcode:
        radius_km = max(radius_km, RADIUS.unknown_km)
    respelled = all(p.likeness.respelled for p in text.phrases if p.span == mention.span)

    def describe() -> tuple[Kind, str]:
        return "place", area.label + RESPELLED * respelled

    return Candidate(
        score,
        Level.AREA,
        describe,
        area.centre,
        max(radius_km, RADIUS.shop_km),
        RADIUS.same_town_km,
        holds=area.borders_on,
    )
