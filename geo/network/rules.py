"""What the tags of a road, a ferry or a turn restriction mean for one vehicle."""

from typing import NamedTuple

from ...config.profile import Profile
from . import quantities
from .access import (
    EXCEPTIONS,
    LIMITS,
    Access,
    Tags,
    access_keys,
    binding_keys,
    first,
    grants,
    keys_for,
    stated_access,
    values,
    within_limits,
)

FERRY = "ferry"
#: The class of a road from a graph or a layer that states none.
PLAIN_ROAD = "unclassified"

_BY_IMPORTANCE = (
    ("motorway", "trunk"),
    ("primary",),
    ("secondary",),
    ("tertiary",),
    ("unclassified", "residential", "living_street"),
)
#: The rank of service roads, tracks and the like.
MINOR_RANK = len(_BY_IMPORTANCE)

_DIRECTIONS = ("forward", "backward")
_ALONG, _AGAINST = ("yes", "true", "1"), ("-1", "reverse")
_PLAIN_KEYS = (
    *("highway", "route", "area", "service", "construction", "impassable", "junction"),
    *("surface", "smoothness", "tracktype", "width", "tunnel", "bridge", "motorroad"),
    *("4wd_only", "hov", "seasonal", "ice_road", "winter_road"),
    *("ferry", "duration", "foot", "bicycle", "motorcycle", "hgv"),
)
_FOR_WALKERS = ("footway", "path", "pedestrian", "cycleway", "bridleway", "steps")
#: The limit on a track or a footway is the law's default, and no guide. It may raise the speed
#: only to this many times the usual one.
_MOST_TIMES_USUAL = 3
#: A typical speed is an average, so it stays below the signed limit: at most this share of it.
_MOST_OF_LIMIT = 0.9
_CYCLE_LANES = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")


class RoadRule(NamedTuple):
    """How a vehicle may use a road. Pairs are along the road, then against it."""

    highway: str
    access: tuple[Access, Access]
    #: The free-flow speed.
    kmh: tuple[float, float]
    #: The row of the profile's typical speeds, or "" where `cap_kmh` is the typical speed itself.
    speed_class: str
    #: The most that the signed limit, the surface and the vehicle leave of the typical speed.
    cap_kmh: tuple[float, float]
    toll: bool
    tunnel: bool
    bridge: bool
    motorway: bool
    untagged_ferry: bool
    #: The stated time of a whole crossing, or 0.
    duration_s: float


def rank_of(highway: str) -> int:
    """Return 0 for the greatest classes of road, and up to `MINOR_RANK` for lesser ones."""
    name = highway.removesuffix("_link")
    return next((rank for rank, names in enumerate(_BY_IMPORTANCE) if name in names), MINOR_RANK)


def road_keys(profile: Profile) -> frozenset[str]:
    """Return every key that `road_rule` reads."""
    binding = [key for stem in ("", *LIMITS) for key in binding_keys(profile, stem)]
    others = [key for stem in ("oneway", "toll", "maxspeed") for key in keys_for(stem, profile)]
    directed = [f"{key}:{direction}" for key in binding + others for direction in _DIRECTIONS]
    excepted = [f"{key}:{ending}" for key in binding for ending in EXCEPTIONS]
    both = [f"{key}:{direction}:conditional" for key in binding for direction in _DIRECTIONS]
    if "bicycle" in profile.classes:
        others += [*_CYCLE_LANES, *(f"{key}:oneway" for key in _CYCLE_LANES)]
    return frozenset([*_PLAIN_KEYS, *binding, *others, *directed, *excepted, *both])


def restriction_keys(profile: Profile) -> list[str]:
    """Return the keys that can bind the vehicle to a turn restriction, the most specific first."""
    return keys_for("restriction", profile)


def road_rule(tags: Tags, profile: Profile) -> RoadRule | None:
    """Return how the vehicle may use a way, or None if it may not."""
    is_ferry = tags.get("route") in ("ferry", "shuttle_train")
    highway = FERRY if is_ferry else tags.get("highway", "")
    toll = first(tags, keys_for("toll", profile)) == "yes"
    avoided = (is_ferry and "ferries" in profile.avoid) or (toll and "tolls" in profile.avoid)
    if avoided or _is_unusable(tags):
        return None
    # Few roads have tags for one direction, so the two are mostly judged at once.
    is_directed = any(f":{direction}" in key for key in tags for direction in _DIRECTIONS)
    judged = _DIRECTIONS if is_directed else _DIRECTIONS[:1]
    access = [_road_access(tags, highway, profile, direction) for direction in judged]
    forth, back = _directions(tags, profile)
    along, against = access[0] if forth else Access.CLOSED, access[-1] if back else Access.CLOSED
    if not (along or against):
        return None
    speed_class = _speed_class(tags, highway, profile)
    speeds = [_kmh(tags, highway, profile, direction) for direction in judged]
    kmh, cap_kmh = zip(speeds[0], speeds[-1], strict=True)
    return RoadRule(
        highway,
        (along, against),
        kmh,
        speed_class,
        cap_kmh if speed_class else kmh,
        toll,
        tunnel=tags.get("tunnel") == "yes",
        bridge=tags.get("bridge", "no") not in ("no", "F"),  # Geofabrik's Shapefiles write F.
        motorway=highway in ("motorway", "motorway_link") or tags.get("motorroad") == "yes",
        untagged_ferry=is_ferry and not _carries_vehicles(tags, profile, "forward"),
        duration_s=(is_ferry and quantities.duration_s(tags.get("duration", ""))) or 0.0,
    )


def restriction_kind(tags: Tags, profile: Profile) -> str | None:
    """Return a value such as `no_left_turn`, if the relation binds the vehicle."""
    kind = first(tags, restriction_keys(profile))
    exempt = values(tags.get("except", ""))
    # A truck obeys what binds cars, but an exception for cars is not one for trucks.
    if "hgv" in profile.classes:
        exempt.discard("motorcar")
    binds = kind.startswith(("no_", "only_")) and not kind.endswith("_on_red")
    return kind if binds and exempt.isdisjoint(profile.classes) else None


def _is_unusable(tags: Tags) -> bool:
    return (
        "yes" in (tags.get("area"), tags.get("impassable"))
        or tags.get("smoothness") == "impassable"
        or tags.get("service") == "emergency_access"
        or tags.get("construction", "no") not in ("no", "minor", "widening")
    )


def _is_last_resort(tags: Tags, profile: Profile) -> bool:
    """Say whether a way is no road to plan on, though nothing plainly forbids it."""
    width = quantities.size_m(tags["width"]) if "width" in tags else None  # Often just a guess
    return (
        tags.get("4wd_only") == "yes"
        or tags.get("smoothness") == "very_horrible"
        or tags.get("hov") == "designated"
        or tags.get("service") in ("drive-through", "drive_through")
        or any(tags.get(key, "no") != "no" for key in ("seasonal", "ice_road", "winter_road"))
        or tags.get("surface") in ("ice", "snow")
        or (width is not None and width < profile.width_m)
    )


def _directions(tags: Tags, profile: Profile) -> tuple[bool, bool]:
    oneway = first(tags, keys_for("oneway", profile))
    if oneway == "reversible":  # Its direction changes by the hour, so neither can be relied on.
        return False, False
    if oneway in _AGAINST:
        return _has_contraflow(tags, profile, _ALONG), True
    is_ring = tags.get("junction") in ("roundabout", "circular")
    implied = is_ring or tags.get("highway") == "motorway"
    is_one_way = oneway in _ALONG or (implied and oneway not in ("no", "false", "0"))
    return True, not is_one_way or _has_contraflow(tags, profile, _AGAINST)


def _has_contraflow(tags: Tags, profile: Profile, against: tuple[str, ...]) -> bool:
    """Say whether a cycle lane lets a bike ride against a one-way street.

    `against` holds the values of `oneway` that mean that direction.
    """
    if "bicycle" not in profile.classes or "oneway:bicycle" in tags:
        return False
    return any(
        tags.get(key, "").startswith("opposite")
        or (
            tags.get(key) not in ("no", "separate")
            and tags.get(f"{key}:oneway") in (*against, "no")
        )
        for key in _CYCLE_LANES
    )


def _road_access(tags: Tags, highway: str, profile: Profile, direction: str) -> Access:
    usual = Access.OPEN
    if highway == FERRY:
        admitted = _carries_vehicles(tags, profile, direction) or not _is_for_walkers(tags)
    elif highway in profile.by_permission_kmh:
        if highway not in ("track", "road"):
            tags = _without_walkers_access(tags)
        admitted, usual = grants(tags, access_keys(profile), profile, direction), Access.CLOSED
    else:
        admitted = highway in profile.road_kmh
        if "bicycle" in profile.classes and tags.get("motorroad") == "yes":
            admitted = admitted and grants(tags, ["bicycle"], profile, direction)
    if not admitted:
        return Access.CLOSED
    return min(
        stated_access(tags, profile, direction, usual),
        within_limits(tags, profile, direction),
        Access.LAST_RESORT if _is_last_resort(tags, profile) else Access.OPEN,
        Access.TRIP_ENDS if tags.get("service") == "parking_aisle" else Access.OPEN,
    )


def _without_walkers_access(tags: Tags) -> Tags:
    """On a footway, `access` speaks of walkers, unless it names deliveries."""
    return {
        key: value
        for key, value in tags.items()
        if not key.startswith("access") or "delivery" in key + value
    }


def _carries_vehicles(tags: Tags, profile: Profile, direction: str) -> bool:
    """Say whether a tag of a ferry speaks of cars or lorries, or makes it part of a road."""
    return (
        any(first(tags, profile.classes, direction, ending) for ending in ("", ":conditional"))
        or tags.get("hgv", "no") != "no"
        or not profile.road_kmh.keys().isdisjoint([tags.get("ferry"), tags.get("highway")])
        or tags.get("route") == "shuttle_train"
    )


def _is_for_walkers(tags: Tags) -> bool:
    """A ferry that names walkers or riders, and no vehicle, carries none."""
    named = any(tags.get(key) in ("yes", "designated") for key in ("foot", "bicycle", "motorcycle"))
    return named or tags.get("ferry") in _FOR_WALKERS or tags.get("highway") in _FOR_WALKERS


def _speed_class(tags: Tags, highway: str, profile: Profile) -> str:
    if highway == FERRY or highway in profile.by_permission_kmh:
        return ""
    names = [highway]
    if tags.get("junction") in ("roundabout", "circular"):
        names.insert(0, f"{highway}_roundabout")
    elif highway == "service" and tags.get("service") in ("driveway", "alley", "parking_aisle"):
        names.insert(0, tags["service"])
    return next((name for name in names if name in profile.typical_kmh), "")


def _kmh(tags: Tags, highway: str, profile: Profile, direction: str) -> tuple[float, float]:
    """Return the free-flow speed, and the cap on the typical one."""
    if highway == FERRY:
        return profile.ferry_kmh, profile.ferry_kmh
    limit = quantities.speed_kmh(first(tags, keys_for("maxspeed", profile), direction))
    usual = profile.by_permission_kmh.get(highway) or profile.road_kmh[highway]
    top = profile.top_speed_kmh
    cap = min(
        top,
        _MOST_TIMES_USUAL * usual if highway in profile.by_permission_kmh else top,
        profile.surface_kmh.get(tags.get("surface", ""), top),
        profile.smoothness_kmh.get(tags.get("smoothness", ""), top),
        profile.tracktype_kmh.get(tags.get("tracktype", ""), top),
    )
    if not limit:
        return min(usual, cap), cap
    return min(limit * profile.share_of_limit, cap), min(limit * _MOST_OF_LIMIT, cap)
