"""The list of published extracts, in the form of Geofabrik's index."""

import hashlib
import json
import math
import re
import time
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urljoin

import numpy as np
import shapely
from shapely.errors import ShapelyError
from shapely.geometry import shape

from ...config.files import whole_file
from .._http import ServiceError, body, host, request

_FRESH_S = 30 * 24 * 3600
_LARGEST_BYTES = 50_000_000
_MOSTLY = 0.9
KM_PER_DEGREE = 111.2


class Extract(NamedTuple):
    """One published map file."""

    name: str
    url: str
    outline: Any
    area_km2: float
    id: str  # such as `belgium` or `us/georgia`
    codes: tuple[str, ...]  # of the countries in it (ISO 3166-1), where the index gives them

    def includes(self, part: "Extract") -> bool:
        """Outlines are drawn loosely, so a province may stick out of its country a little."""
        if self.area_km2 < part.area_km2 or not self.outline.intersects(part.outline):
            return False
        return bool(part.outline.intersection(self.outline).area > _MOSTLY * part.outline.area)


class Catalogue(NamedTuple):
    """The extracts, smallest first. After a `failure` they are from a copy, and not fetched."""

    extracts: list[Extract]
    failure: ServiceError | None = None


def load_catalogue(url: str, cache_dir: Path) -> Catalogue:
    """Use a recent copy, else ask the server, else fall back on an old copy, if any."""
    path = cache_dir / "maps" / f"index-1-{hashlib.sha256(url.encode()).hexdigest()[:16]}.json"
    kept = _parse(path.read_bytes(), url) if path.is_file() else []
    if kept and time.time() - path.stat().st_mtime < _FRESH_S:
        return Catalogue(kept)
    try:
        data = body(request(url, patience_s=10), _LARGEST_BYTES)
        if not (extracts := _parse(data, url)):
            raise ServiceError(f"{host(url)} did not send a list of map extracts.")
    except ServiceError as error:
        return Catalogue(kept, error)
    with whole_file(path) as scratch:
        scratch.write_bytes(data)
    return Catalogue(extracts)


def _parse(data: bytes, base_url: str) -> list[Extract]:
    try:
        found = (_extract(feature, base_url) for feature in json.loads(data)["features"])
        return sorted(filter(None, found), key=lambda extract: extract.area_km2)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, ShapelyError):
        return []


def _extract(feature: Any, base_url: str) -> Extract | None:
    details = feature["properties"]
    url = details.get("pbf") or details.get("urls", {}).get("pbf")
    if not url or not feature.get("geometry"):
        return None
    outline = shapely.make_valid(shape(feature["geometry"]))
    name = str(details.get("name") or details["id"]).replace("<br />", " ")
    if re.fullmatch(r"[a-z]+/[a-z-]+", name):  # the US states go by their ids
        name = name.partition("/")[2].replace("-", " ").title().replace(" Of ", " of ")
    return Extract(
        name,
        urljoin(base_url, url),
        outline,
        _area_km2(outline),
        str(details.get("id") or name),
        tuple(details.get("iso3166-1:alpha2") or ()),
    )


def _area_km2(outline: Any) -> float:
    """Measure in an equal-area projection: square degrees overrate the far north."""
    flat = shapely.transform(outline, lambda xy: np.c_[xy[:, 0], np.sin(np.radians(xy[:, 1]))])
    return float(flat.area * math.degrees(1) * KM_PER_DEGREE**2)
