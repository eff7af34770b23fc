"""How far the access tags and the signed limits of a road or a barrier admit one vehicle."""

import re
from collections.abc import Iterable, Iterator, Mapping
from enum import IntEnum

from ...config.profile import Profile
from . import quantities
from .conditions import PURPOSES, When, clauses

Tags = Mapping[str, str]

#: Each limit's figure in the profile, and how to read it.
LIMITS = {
    **dict.fromkeys(
        ("maxweight", "maxweightrating", "maxgcweight", "maxgcweightrating"),
        ("weight_t", quantities.weight_t),
    ),
    "maxaxleload": ("heaviest_axle_t", quantities.weight_t),
    **dict.fromkeys(("maxheight", "maxheight:physical"), ("height_m", quantities.size_m)),
    **dict.fromkeys(("maxwidth", "maxwidth:physical"), ("width_m", quantities.size_m)),
    "maxlength": ("length_m", quantities.size_m),
}
#: The endings that make a key state an exception.
EXCEPTIONS = ("conditional", *PURPOSES)

_GRANTED = ("yes", "designated", "permissive")
_NO_LIMIT = ("none", "no", "unlimited")


class Access(IntEnum):
    """How far a vehicle is admitted, from least to most."""

    CLOSED = 0
    #: Unfit or unreliable. It serves the sites along it, and trips that have no other way.
    LAST_RESORT = 1
    #: Private, or for deliveries. It also serves a site at its mouth.
    TRIP_ENDS = 2
    OPEN = 3


def access_keys(profile: Profile) -> list[str]:
    """Return the keys that admit or bar the vehicle, the most specific first."""
    return [*profile.classes, "access"]


def keys_for(stem: str, profile: Profile) -> list[str]:
    """Return keys such as `maxspeed:hgv` and `maxspeed`, the most specific first."""
    return [*(f"{stem}:{name}" for name in profile.classes), stem]


def binding_keys(profile: Profile, stem: str = "") -> list[str]:
    """Return the keys of a limit, or without a `stem` of access, the most specific first.

    Signs for all goods vehicles are mapped as `goods`, the key of vans. They bind a lorry too.
    """
    classes = list(profile.classes)
    if "hgv" in classes and "goods" not in classes:
        classes.insert(classes.index("hgv") + 1, "goods")
    return [*(f"{stem}:{name}" if stem else name for name in classes), stem or "access"]


def first(tags: Tags, keys: Iterable[str], direction: str = "", ending: str = "") -> str:
    """Return the value of the first key that is present, for this direction or for both."""
    for key in keys:
        if value := tags.get(f"{key}:{direction}{ending}") or tags.get(key + ending):
            return value
    return ""


def values(text: str) -> set[str]:
    """Split a list, which some mappers write with commas."""
    return {value.strip() for value in re.split("[;,]", text.lower())}


def stated_access(tags: Tags, profile: Profile, direction: str, usual: Access) -> Access:
    """Apply the access tags to what is `usual` here. A more specific key overrides the others.

    An exception that holds only at times or for deliveries opens a road to trip ends, and no
    further. A closure for most of the working week leaves as much, since a delivery can wait.
    """
    access = usual
    present = {key.partition(":")[0] for key in tags}
    for key in reversed(binding_keys(profile)):
        if key.partition(":")[0] not in present:
            continue
        before = access
        if stated := first(tags, [key], direction):
            access = _access(stated, profile)
        for value, when in _exceptions(tags, key, profile, direction):
            then = _access(value, profile)
            if when == When.ALWAYS:
                access = then
            elif then > access:
                most = Access.LAST_RESORT if when == When.IN_A_SEASON else Access.TRIP_ENDS
                access = max(access, min(then, most))
            elif when == When.IN_A_SEASON:
                access = min(access, then or Access.LAST_RESORT)
            elif when == When.MOST_HOURS:
                access = min(access, Access.TRIP_ENDS)
        if key not in access_keys(profile):  # What admits a van does not admit a lorry.
            access = min(access, before)
    return access


def grants(
    tags: Tags, keys: Iterable[str], profile: Profile, direction: str, only: Iterable[str] = ()
) -> bool:
    """Say whether any of these keys admits a delivery in so many words, at least at times."""
    words = set(only) or {*_GRANTED, *PURPOSES}
    for key in keys:
        exceptions = (value for value, _ in _exceptions(tags, key, profile, direction))
        if any(words & values(text) for text in (first(tags, [key], direction), *exceptions)):
            return True
    return False


def within_limits(tags: Tags, profile: Profile, direction: str) -> Access:
    """Return what the signed limits of weight and size leave to the vehicle."""
    access = Access.OPEN
    signed = {key.partition(":")[0] for key in tags}
    for stem, (figure, read) in LIMITS.items():
        if stem.partition(":")[0] not in signed:
            continue
        keys, own = binding_keys(profile, stem), getattr(profile, figure)
        limit = read(first(tags, keys, direction))
        fit = Access.CLOSED if limit and limit < own else Access.OPEN
        for key in reversed(keys):
            for value, when in _exceptions(tags, key, profile, direction):
                limit = read(value)
                if limit and limit < own:
                    fit = min(fit, _UNDER_A_LIMIT.get(when, Access.OPEN))
                elif limit or value in _NO_LIMIT:
                    fit = Access.OPEN if when == When.ALWAYS else max(fit, Access.TRIP_ENDS)
        if not fit and figure == "weight_t" and _excepts_deliveries(tags, profile, direction):
            fit = Access.TRIP_ENDS
        access = min(access, fit)
    return access


def barrier_keys(profile: Profile) -> list[str]:
    """Return the keys that can make a node an obstacle."""
    return ["barrier", *(key for stem in ("", *LIMITS) for key in binding_keys(profile, stem))]


def barrier_access(tags: Tags, profile: Profile) -> Access:
    """Return how far the vehicle may pass a node."""
    barrier = tags.get("barrier", "no")
    if barrier == "toll_booth" and "tolls" in profile.avoid:
        return Access.CLOSED
    is_low_kerb = barrier == "kerb" and (
        tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing"
    )
    is_passable = values(barrier).issubset(profile.passable_barriers)
    usual = Access.CLOSED
    if is_passable or is_low_kerb or tags.get("bollard") == "rising":
        usual = Access.TRIP_ENDS if tags.get("locked") == "yes" else Access.OPEN
    return min(stated_access(tags, profile, "", usual), within_limits(tags, profile, ""))


#: What is left of a road where the vehicle exceeds a limit that does not always hold.
_UNDER_A_LIMIT = {
    When.ALWAYS: Access.CLOSED,
    When.IN_A_SEASON: Access.LAST_RESORT,
    When.MOST_HOURS: Access.TRIP_ENDS,
}


def _access(stated: str, profile: Profile) -> Access:
    """Of several values, the most generous counts."""
    kinds = (
        (profile.closed, Access.CLOSED),
        (profile.last_resort, Access.LAST_RESORT),
        (profile.trip_ends_only, Access.TRIP_ENDS),
    )
    return max(
        next((access for words, access in kinds if value in words), Access.OPEN)
        for value in values(stated) - {""} or {""}
    )


def _exceptions(
    tags: Tags, key: str, profile: Profile, direction: str
) -> Iterator[tuple[str, When]]:
    """Yield the clauses of `key:conditional`, and those that `key:delivery` stands for."""
    if text := first(tags, [key], direction, ":conditional"):
        yield from clauses(text, profile)
    for purpose in PURPOSES:
        if value := tags.get(f"{key}:{purpose}"):
            yield value, When.DELIVERING


def _excepts_deliveries(tags: Tags, profile: Profile, direction: str) -> bool:
    """Recognise a weight limit "except for access" that is mapped as an access tag for lorries.

    On a bridge, the limit is more likely what it can bear.
    """
    is_by_weight = any(
        "weight" in tags.get(f"{key}:conditional", "") for key in access_keys(profile)
    )
    for_goods = {"hgv", "goods"}.intersection(binding_keys(profile))
    keys = access_keys(profile) if is_by_weight else for_goods
    return tags.get("bridge", "no") == "no" and grants(tags, keys, profile, direction, PURPOSES)
