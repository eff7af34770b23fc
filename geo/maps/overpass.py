"""Fetch a small area from Overpass, tile by tile, and keep it as an ordinary .osm file."""

import hashlib
import json
import math
import shutil
import time
from contextlib import suppress
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import shapely

from ...config.errors import InputError
from ...config.files import osmium_scratch, raise_if_full, whole_file
from ...config.messages import log, progress
from .. import _http
from .._http import ServiceError
from .catalogue import KM_PER_DEGREE
from .needs import margin_km

LARGEST_KM2 = 10_000
#: The public servers block a client that asks again sooner after a 429.
COOL_OFF_S = 30
_TILE_KM = 50
#: Tiles of very different ages may disagree about the roads that cross between them.
_TILE_FRESH_S = 7 * 24 * 3600
_LARGEST_REPLY = 300_000_000
_QUERY_S = 180
_ROADS = ('way["highway"]', 'way["route"~"^(ferry|shuttle_train)$"]')
_ADDRESSES = (
    'nw["addr:housenumber"]',
    'node["place"]',
    'nw["shop"]["name"]',
    'nw["amenity"]["name"]',
)
_KINDS = ("node", "way", "relation")
_REMEDY = "Try again later, leave --roads out to use a published extract, or give --roads FILE."

Elements = dict[tuple[int, int], Any]


def fetch_overpass(sites: pd.DataFrame, *, url: str, cache_dir: Path) -> Path:
    """Return the roads around the sites, and the addresses too if some site needs them."""
    area = _area(sites)
    wanted = _ROADS + (_ADDRESSES if sites["lat"].isna().any() else ())
    key = hashlib.sha256(repr((1, url, area.bounds, wanted)).encode()).hexdigest()[:16]
    path = cache_dir / "maps" / f"overpass-{key}.osm"
    if path.is_file():
        log.info(f"Using the roads fetched earlier. To renew them, delete {path}.")
        return path
    kept_tiles = path.with_suffix(".tiles")
    tiles = _tiles(area)
    elements: Elements = {}
    with progress(f"Fetching roads from {_http.host(url)}", len(tiles)) as advance:
        for number, tile in enumerate(tiles):
            try:
                elements |= _tile(url, _query(wanted, tile), kept_tiles / f"{number}.json")
            except ServiceError as error:
                kept = (
                    f" {number} of {len(tiles)} tiles are kept for the next run." if number else ""
                )
                raise ServiceError(f"{error}{kept}\n{_REMEDY}", status=error.status) from error
            advance(1)
    if elements:
        _write(elements, path)
    shutil.rmtree(kept_tiles, ignore_errors=True)
    if not elements:
        raise ServiceError(f"{_http.host(url)} has no roads around the sites.\n{_REMEDY}")
    return path


def _area(sites: pd.DataFrame) -> shapely.Polygon:
    """Round the box outwards, so that it does not give away where the outermost sites are."""
    lat, lon = sites[["lat", "lon"]].dropna().to_numpy().T
    if not len(lat):
        raise InputError(
            "--roads overpass: no site has a position, so there is no area to fetch.\n"
            "Give lat and lon to the outermost sites, or leave --roads out."
        )
    shrink = math.cos(math.radians(lat.mean()))
    reach = margin_km(lat, lon) / KM_PER_DEGREE
    west, south = (
        math.floor(100 * x) / 100 for x in (lon.min() - reach / shrink, lat.min() - reach)
    )
    east, north = (
        math.ceil(100 * x) / 100 for x in (lon.max() + reach / shrink, lat.max() + reach)
    )
    km2 = (north - south) * (east - west) * shrink * KM_PER_DEGREE**2
    if km2 > LARGEST_KM2:
        raise InputError(
            f"--roads overpass: the sites span {km2:,.0f} km²; the limit is {LARGEST_KM2:,} km², "
            "as the servers are meant for small areas.\n"
            "Leave --roads out to use a published extract."
        )
    return shapely.box(max(west, -180), max(south, -90), min(east, 180), min(north, 90))


def _tiles(area: shapely.Polygon) -> list[str]:
    """Cut the box into equal tiles, each written as the corners of an Overpass polygon."""

    def spans(start: float, end: float, km_per_degree: float) -> list[tuple[float, float]]:
        count = math.ceil((end - start) * km_per_degree / _TILE_KM)
        return list(pairwise(np.linspace(start, end, count + 1).round(6).tolist()))

    west, south, east, north = area.bounds
    shrink = math.cos(math.radians((south + north) / 2))
    rows, columns = spans(south, north, KM_PER_DEGREE), spans(west, east, KM_PER_DEGREE * shrink)
    return [
        " ".join(f"{number:.6f}" for number in (s, w, s, e, n, e, n, w))
        for (s, n), (w, e) in product(rows, columns)
    ]


def _query(wanted: tuple[str, ...], tile: str) -> str:
    """Barriers come as tags of the ways' nodes. Only numbers enter the query, no user's text."""
    selection = "".join(f'{selector}(poly:"{tile}");' for selector in wanted)
    return (
        f"[out:json][timeout:{_QUERY_S}];({selection})->.found;"
        '(.found;node(w.found);relation(bw.found)["type"~"^restriction"];);out body;'
    )


def _tile(url: str, query: str, path: Path) -> Elements:
    """Read the reply that is kept at `path`, or else ask, and keep the reply if it is whole."""
    if path.is_file() and time.time() - path.stat().st_mtime < _TILE_FRESH_S:
        with suppress(ServiceError):
            return _elements(path.read_bytes(), url)
    reply = _ask(url, query, path.parent.with_name("overpass-refused"))
    elements = _elements(reply, url)
    with whole_file(path) as scratch:
        scratch.write_bytes(reply)
    return elements


def _ask(url: str, query: str, refused: Path) -> bytes:
    """Send a query. The file `refused` carries the pause after a last 429 into the next run."""
    if refused.is_file() and 0 <= (since_s := time.time() - refused.stat().st_mtime) < COOL_OFF_S:
        log.info(f"{_http.host(url)} was busy; waiting {COOL_OFF_S - since_s:.0f} s.")
        time.sleep(COOL_OFF_S - since_s)
    try:
        response = _http.request(
            url.rstrip("/").removesuffix("/interpreter") + "/interpreter",
            method="POST",
            form={"data": query},
            patience_s=_QUERY_S + 20,
            cool_off_s=COOL_OFF_S,
        )
    except ServiceError as error:
        if error.status == _http.TOO_MANY_REQUESTS:
            with whole_file(refused) as scratch:
                scratch.touch()
        raise
    return _http.body(response, _LARGEST_REPLY, 600)


def _write(elements: Elements, path: Path) -> None:
    with whole_file(path) as target, osmium_scratch(target.parent) as folder:
        try:
            with osmium.SimpleWriter(folder / "map.osm") as writer:
                for key in sorted(elements):
                    writer.add(elements[key])
        except RuntimeError as error:
            raise_if_full(folder, error)
            raise OSError(str(error)) from error
        shutil.move(folder / "map.osm", target)


def _garbled(url: str) -> ServiceError:
    return ServiceError(f"{_http.host(url)} sent a reply that is cut short, or not from Overpass.")


def _elements(data: bytes, url: str) -> Elements:
    try:
        reply = json.loads(data)
        remark = reply.get("remark")
        found = {
            (_KINDS.index(item["type"]), int(item["id"])): _osm_object(item)
            for item in ([] if remark else reply["elements"])
        }
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise _garbled(url) from error
    if remark:  # a query that ran out of time or memory still ends with status 200
        raise ServiceError(f"{_http.host(url)} sent only part of the area: {remark!s:.300}")
    cited = (node for (kind, _), way in found.items() if kind == 1 for node in way.nodes)
    if any((0, node) not in found for node in cited):
        raise _garbled(url)
    return found


def _osm_object(item: dict[str, Any]) -> Any:
    make = osmium.osm.mutable
    tags = {str(key): str(value) for key, value in item.get("tags", {}).items()}
    common: dict[str, Any] = {"id": int(item["id"]), "tags": tags}
    if item["type"] == "node":
        return make.Node(location=(float(item["lon"]), float(item["lat"])), **common)
    if item["type"] == "way":
        return make.Way(nodes=list(map(int, item["nodes"])), **common)
    members = [(each["type"][0], int(each["ref"]), str(each["role"])) for each in item["members"]]
    return make.Relation(members=members, **common)
