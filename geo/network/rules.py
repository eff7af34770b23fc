"""What the tags of a road, a barrier or a turn restriction mean for one vehicle."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from ...config.profile import Profile
from . import quantities

Tags = Mapping[str, str]

FERRY = "ferry"
#: The class of a road from a graph or a layer that states none.
PLAIN_ROAD = "unclassified"

_DIRECTIONS = ("forward", "backward")
_ALONG, _AGAINST = ("yes", "true", "1"), ("-1", "reverse")
_GRANTED = ("yes", "designated", "permissive")
_LIMITS = {
    "maxweight": ("weight_t", quantities.weight_t),
    "maxweightrating": ("weight_t", quantities.weight_t),
    "maxheight": ("height_m", quantities.size_m),
    "maxheight:physical": ("height_m", quantities.size_m),
    "maxwidth": ("width_m", quantities.size_m),
    "maxwidth:physical": ("width_m", quantities.size_m),
    "maxlength": ("length_m", quantities.size_m),
}
_PLAIN_KEYS = (
    *("highway", "route", "area", "service", "construction", "impassable", "smoothness"),
    *("junction", "surface", "tunnel", "duration", "foot", "bicycle"),
)


class Access(IntEnum):
    """How far a vehicle is admitted, from least to most."""

    CLOSED = 0
    TRIP_ENDS = 1
    OPEN = 2


class Rule(NamedTuple):
    """How a vehicle may use a road. Pairs are along the road, then against it."""

    highway: str
    access: tuple[Access, Access]
    kmh: tuple[float, float]
    toll: bool = False
    tunnel: bool = False
    duration_s: float = 0


def road_keys(profile: Profile) -> frozenset[str]:
    """Return every key that `road_rule` reads."""
    stems = ["oneway", "toll", "maxspeed", *_LIMITS]
    keys = [*stems, *(f"{stem}:{name}" for stem in stems for name in profile.classes)]
    keys += _access_keys(profile)
    directed = [f"{key}:{direction}" for key in keys for direction in _DIRECTIONS]
    return frozenset([*_PLAIN_KEYS, *keys, *directed, *(f"{key}:conditional" for key in _LIMITS)])


def barrier_keys(profile: Profile) -> list[str]:
    """Return the keys that can make a node an obstacle."""
    return ["barrier", *_access_keys(profile), *_LIMITS]


def restriction_keys(profile: Profile) -> list[str]:
    """Return the keys that can bind the vehicle to a turn restriction, the most specific first."""
    return list(_keys_for("restriction", profile))


def road_rule(tags: Tags, profile: Profile) -> Rule | None:
    """Return how the vehicle may use a way, or None if it may not."""
    is_ferry = tags.get("route") in ("ferry", "shuttle_train")
    highway = FERRY if is_ferry else tags.get("highway", "")
    toll = _first(tags, _keys_for("toll", profile)) == "yes"
    avoided = (is_ferry and "ferries" in profile.avoid) or (toll and "tolls" in profile.avoid)
    if avoided or _is_unusable(tags):
        return None
    along, against = (
        _road_access(tags, highway, profile, direction) if driven else Access.CLOSED
        for direction, driven in zip(_DIRECTIONS, _directions(tags, profile), strict=True)
    )
    if not (along or against):
        return None
    return Rule(
        highway,
        (along, against),
        (_kmh(tags, highway, profile, "forward"), _kmh(tags, highway, profile, "backward")),
        toll,
        tunnel=tags.get("tunnel") == "yes",
        duration_s=is_ferry * (quantities.duration_s(tags.get("duration", "")) or 0),
    )


def barrier_access(tags: Tags, profile: Profile) -> Access:
    """Return how far the vehicle may pass a node."""
    barrier = tags.get("barrier", "no")
    if barrier == "toll_booth" and "tolls" in profile.avoid:
        return Access.CLOSED
    fits = _within_limits(tags, profile, "")
    if stated := _first(tags, _access_keys(profile)):
        return min(fits, _access(stated, profile))
    is_low_kerb = barrier == "kerb" and (
        tags.get("kerb") in ("lowered", "flush") or tags.get("highway") == "crossing"
    )
    if barrier in profile.passable_barriers or is_low_kerb or tags.get("bollard") == "rising":
        return min(fits, Access.TRIP_ENDS) if tags.get("locked") == "yes" else fits
    return Access.CLOSED


def restriction_kind(tags: Tags, profile: Profile) -> str | None:
    """Return a value such as `no_left_turn`, if the relation binds the vehicle."""
    kind = _first(tags, restriction_keys(profile))
    exempt = {name.strip() for name in tags.get("except", "").split(";")}
    # A truck obeys what binds cars, but an exception for cars is not one for trucks.
    if "hgv" in profile.classes:
        exempt.discard("motorcar")
    binds = kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")
    return kind if binds and exempt.isdisjoint(profile.classes) else None


def _access_keys(profile: Profile) -> list[str]:
    return [*profile.classes, "access"]


def _keys_for(stem: str, profile: Profile) -> Iterator[str]:
    yield from (f"{stem}:{name}" for name in profile.classes)
    yield stem


def _first(tags: Tags, keys: Iterator[str] | list[str], direction: str = "") -> str:
    for key in keys:
        if value := tags.get(f"{key}:{direction}") or tags.get(key):
            return value
    return ""


def _is_unusable(tags: Tags) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or tags.get("smoothness") == "impassable"
        or tags.get("service") == "emergency_access"
        or tags.get("construction", "no") not in ("no", "minor", "widening")
    )


def _directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    oneway = _first(tags, _keys_for("oneway", profile))
    if oneway == "reversible":  # Its direction changes by the hour, so neither can be relied on.
        return False, False
    if oneway in _AGAINST:
        return False, True
    implied = tags.get("highway") == "motorway" or tags.get("junction") in (
        "roundabout",
        "circular",
    )
    return True, not (oneway in _ALONG or (implied and oneway not in ("no", "false", "0")))


def _access(stated: str, profile: Profile) -> Access:
    """Of several values, the most generous counts."""
    values = {value.strip() for value in stated.split(";")}.difference(profile.closed)
    if not values:
        return Access.CLOSED
    return Access.TRIP_ENDS if values.issubset(profile.trip_ends_only) else Access.OPEN


def _road_access(tags: Tags, highway: str, profile: Profile, direction: str) -> Access:
    for_vehicles = _first(tags, list(profile.classes), direction)
    stated = for_vehicles or _first(tags, ["access"], direction)
    if highway == FERRY:
        # A ferry that names walkers or cyclists, and no vehicle, carries none.
        admitted = bool(for_vehicles) or "yes" not in (tags.get("foot"), tags.get("bicycle"))
    elif highway in profile.by_permission_kmh:
        # On a footway, a bare access=yes speaks of walkers.
        granted = highway in ("track", "road") and stated in _GRANTED
        admitted = granted or for_vehicles in (*_GRANTED, "delivery", "destination")
    else:
        admitted = highway in profile.road_kmh
    if not admitted:
        return Access.CLOSED
    return min(_access(stated, profile), _within_limits(tags, profile, direction))


def _within_limits(tags: Tags, profile: Profile, direction: str) -> Access:
    access = Access.OPEN
    for key, (figure, read) in _LIMITS.items():
        text = _first(tags, _keys_for(key, profile), direction)
        if text and (limit := read(text)) and limit < getattr(profile, figure):
            lifted, _, when = tags.get(f"{key}:conditional", "").partition("@")
            for_delivery = lifted.strip() == "none" and any(
                purpose in when for purpose in ("destination", "delivery")
            )
            access = min(access, Access.TRIP_ENDS if for_delivery else Access.CLOSED)
    return access


def _kmh(tags: Tags, highway: str, profile: Profile, direction: str) -> float:
    if highway == FERRY:
        return profile.ferry_kmh
    limit = quantities.speed_kmh(_first(tags, _keys_for("maxspeed", profile), direction))
    usual = profile.by_permission_kmh.get(highway) or profile.road_kmh[highway]
    speed = limit * profile.share_of_limit if limit else usual
    return min(
        speed, profile.top_speed_kmh, profile.surface_kmh.get(tags.get("surface", ""), speed)
    )
