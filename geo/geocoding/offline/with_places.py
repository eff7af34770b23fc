"""Combine the map with lists of postcodes and towns. What the map knows goes first."""

import math
from collections.abc import Callable

import numpy as np

from ...sites.strays import in_space
from ..match import RESPELLED, UNKNOWN_TOWN, Match, km_apart
from ..places.geocoder import Answer, PlaceGeocoder
from ..weights import PLACES
from .areas import Area
from .atlas import Atlas
from .context import Context
from .matching import find_address
from .phrases import Text, address_words
from .plus_codes import find_plus_code


def find_with_places(
    address: str, open_atlas: Callable[[], Atlas], places: PlaceGeocoder, has_squares: bool
) -> Match:
    """Look an address up on the map, within the area that the lists give it.

    The map is not opened for an address that is only a postcode with its town.
    """

    def find(text: str) -> Match:
        return find_with_places(text, open_atlas, places, has_squares)

    if found := find_plus_code(address, find):
        return found
    answer = places.answer(address, lambda: open_atlas().squares if has_squares else None)
    listed = answer.match
    if answer.is_postcode and answer.is_complete:
        return listed
    atlas = open_atlas()
    if atlas.is_empty:
        return listed
    match = find_address(address, atlas)
    if math.isnan(listed.lat) or (listed.text.endswith(RESPELLED) and not answer.is_confirmed):
        return listed if match.kind == "none" else match
    if match.kind == "address" and _agree(match, listed):
        return match
    text = Text(address_words(address, atlas.index), atlas.index)
    context = Context(text, atlas, set(), landmarks=False)
    knows_town = any(mention.is_local for mention in context.mentions)
    if _stands(match, answer, context):
        return match
    if answer.is_postcode or not knows_town or answer.is_confirmed:
        narrowed = find_address(address, atlas, _area(answer))
        if _agree(narrowed, listed):
            return _finer(narrowed, answer, was_ambiguous=match.kind == "ambiguous")
        if narrowed.kind == "ambiguous" and not answer.is_postcode and not knows_town:
            return narrowed
    if match.kind == "none" or UNKNOWN_TOWN in match.text:
        return listed
    if answer.is_postcode and not (knows_town and match.accuracy_km < listed.accuracy_km):
        return listed
    return listed if answer.is_confirmed and match.kind != "ambiguous" else match


def _stands(match: Match, answer: Answer, context: Context) -> bool:
    """Say whether the map has weighed all that the lists know, so that its match needs no help."""
    mentions, listed = context.mentions, answer.match
    if answer.is_postcode:
        is_known = any(area.kind == "postcode" for each in mentions for area in each.senses)
        return is_known and match.accuracy_km <= listed.accuracy_km and _agree(match, listed)
    if math.isnan(match.lat) or not any(mention.is_local for mention in mentions):
        return False
    last = max(mention.span.start for mention in mentions)
    has_unread_state = any(
        i > last and not context.text.words[i].is_number for i in context.unknown
    )
    return _agree(match, listed) or not has_unread_state


def _finer(match: Match, answer: Answer, *, was_ambiguous: bool) -> Match:
    """Choose between a listed area and what the map has in it."""
    listed = answer.match
    km = km_apart(match, listed)
    if not answer.is_postcode:
        # A common name may have a further street in the part of the town that the map lacks.
        is_common = was_ambiguous and match.kind == "street"
        return match.within(max(match.accuracy_km, 2 * km)) if is_common else match
    if match.accuracy_km <= listed.accuracy_km:
        return match
    if match.kind == "place" or match.text.endswith(RESPELLED) or km > listed.accuracy_km:
        return listed
    return match.within(min(match.accuracy_km, km + listed.accuracy_km))


def _agree(match: Match, listed: Match) -> bool:
    """Say whether the map's match has a position in or near the listed area."""
    own_km = match.accuracy_km if match.kind == "place" else 0
    return km_apart(match, listed) < listed.accuracy_km + own_km + PLACES.spill_km


def _area(answer: Answer) -> Area:
    listed = answer.match
    centre = in_space(np.array([listed.lat]), np.array([listed.lon]))[0]
    area = Area(listed.text, "postcode" if answer.is_postcode else "town", centre)
    area.radius_km = listed.accuracy_km
    return area
