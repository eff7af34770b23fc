"""What graphs and line layers share: attributes that stand for tags, and projected positions."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ....config.errors import InputError
from ....config.messages import counted, log
from ....config.profile import Profile
from ...tables.projections import to_degrees
from ..arrays import Floats, Ints
from ..roads import PER_DEGREE
from ..rules import FERRY, PLAIN_ROAD, RoadRule, road_keys, road_rule

_WORDS = {True: "yes", False: "no"}


class AttributeRules:
    """Judges the attributes of edges or features, each distinct set once.

    If `highways` holds no class of OpenStreetMap's, everything is a road. If it does, what lacks a
    class is a wall, a river or the like.
    """

    def __init__(self, profile: Profile, highways: Iterable[Any]) -> None:
        self.profile = profile
        known = {*profile.road_kmh, *profile.by_permission_kmh}
        self._has_classes = any(known.intersection(_texts(value)) for value in highways)
        self._keys = road_keys(profile) - (set() if self._has_classes else {"highway"})
        self._unclassed = 0
        self._known: dict[tuple[tuple[str, str], ...], RoadRule | None] = {}

    def rule(self, attributes: Mapping[str, Any]) -> RoadRule | None:
        """Where osmnx has merged roads, a value is a list, and the strictest part decides."""
        lists = {key: _texts(value) for key, value in attributes.items() if key in self._keys}
        first = {key: texts[0] for key, texts in lists.items() if texts}
        if self._has_classes and first.keys().isdisjoint({"highway", "route"}):
            self._unclassed += 1
            return None
        others = [first | {key: text} for key, texts in lists.items() for text in texts[1:]]
        rules = [self._rule(tags) for tags in (first, *others)]
        usable = [rule for rule in rules if rule]
        if len(usable) < len(rules):
            return None
        return min(usable, key=lambda rule: (rule.access, rule.kmh))

    def warn_of_unclassed(self, name: str, noun: str) -> None:
        """Say how much was taken not to be road."""
        if self._unclassed:
            log.warning(
                f"{name}: left out {counted(self._unclassed, noun)} without a highway class. "
                "If any is a road, give it one, such as residential."
            )

    def _rule(self, tags: dict[str, str]) -> RoadRule | None:
        key = tuple(tags.items())
        if key not in self._known:
            defaults = {"route": FERRY} if tags.get("highway") == FERRY else {}
            if not self._has_classes:
                defaults["highway"] = PLAIN_ROAD
            self._known[key] = road_rule(defaults | tags, self.profile)
        return self._known[key]


def _texts(value: Any) -> list[str]:
    if isinstance(value, list | tuple | set | np.ndarray):
        return sorted(text for part in value for text in _texts(part))
    if isinstance(value, bool):
        return [_WORDS[value]]
    text = "" if value is None else str(value).strip()
    return [] if text in ("", "nan", "<NA>") else [text]


def positive(value: Any) -> float:
    """Return a finite number above zero, or else NaN."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        return math.nan
    return number if 0 < number < math.inf else math.nan


def as_points(xy: Floats, crs: Any, name: str) -> Ints:
    """Convert coordinates to the points of `Roads`. Without a system, they must be degrees."""
    x, y = (xy[:, axis].astype(np.float64) for axis in (0, 1))
    lon_lat = np.column_stack(to_degrees(x, y, crs)[::-1]) if crs else xy
    if not (np.abs(lon_lat) <= [360, 90]).all():
        stated = "do not fit its coordinate system" if crs else "are not degrees"
        raise InputError(
            f"{name}: the coordinates {stated}.\n"
            "Set its true coordinate system (in QGIS: Assign Projection) and save it again."
        )
    lon = np.where(np.abs(lon_lat[:, 0]) > 180, (lon_lat[:, 0] + 180) % 360 - 180, lon_lat[:, 0])
    return np.asarray(np.rint(np.column_stack([lon, lon_lat[:, 1]]) * PER_DEGREE), np.int32)
