"""Fetch a small area from Overpass through osmnx, and keep it as an ordinary .osm file."""

import hashlib
import math
import socket
import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import osmium
import osmnx
import pandas as pd
import requests
import shapely

# osmnx's public functions return graphs, from which turn restrictions are already gone.
from osmnx._overpass import _make_overpass_polygon_coord_strs, _overpass_request

from ...config.errors import InputError
from ...config.files import whole_file
from ...config.messages import log, progress
from .. import _http
from .._http import ServiceError
from .catalogue import KM_PER_DEGREE
from .choosing import margin_km

LARGEST_KM2 = 10_000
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
_settings_lock = threading.Lock()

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
    elements: Elements = {}
    try:
        with _safe_osmnx(url):
            tiles = _make_overpass_polygon_coord_strs(area)
            with progress(f"Fetching roads from {_http.host(url)}", len(tiles)) as advance:
                for tile in tiles:
                    elements |= _elements(_ask(url, _query(wanted, tile)), url)
                    advance(1)
        if not elements:
            raise ServiceError(f"{_http.host(url)} has no roads around the sites.")
    except ServiceError as error:
        raise ServiceError(f"{error}\n{_REMEDY}") from error
    with whole_file(path) as scratch, osmium.SimpleWriter(scratch) as writer:
        for key_in_order in sorted(elements):
            writer.add(elements[key_in_order])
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


def _query(wanted: tuple[str, ...], tile: str) -> str:
    """Barriers come as tags of the ways' nodes. Only numbers enter the query, no user's text."""
    selection = "".join(f'{selector}(poly:"{tile}");' for selector in wanted)
    return (
        f"[out:json][timeout:{_QUERY_S}];({selection})->.found;"
        '(.found;node(w.found);relation(bw.found)["type"~"^restriction"];);out body;'
    )


@contextmanager
def _safe_osmnx(url: str) -> Iterator[None]:
    """Turn off what osmnx does without bound or behind our back, and put everything back after."""
    _http.host(url)
    ours = {
        "overpass_url": url.rstrip("/").removesuffix("/interpreter"),
        "overpass_rate_limit": False,  # it would poll the status page without end
        "doh_url_template": None,
        "use_cache": False,
        "max_query_area_size": 2.5e9,
        "http_user_agent": _http.user_agent(),
        "http_referer": _http.user_agent(),
        "requests_timeout": (_http.CONNECT_S, _QUERY_S + 20),
        "requests_kwargs": {"stream": True, "hooks": {"response": _inspect}},
    }
    with _settings_lock:
        theirs = {name: getattr(osmnx.settings, name) for name in ours}
        resolver = socket.getaddrinfo  # osmnx replaces it for the whole process
        vars(osmnx.settings).update(ours)
        try:
            yield
        finally:
            vars(osmnx.settings).update(theirs)
            socket.getaddrinfo = resolver


def _inspect(response: requests.Response, **_options: object) -> None:
    """See each response before osmnx does: it would retry for ever, and read any amount."""
    if not response.ok:
        response.close()
        response.raise_for_status()
    response._content = _http.body(response, _LARGEST_REPLY, 600)


def _ask(url: str, query: str) -> dict[str, Any]:
    for attempt in count(1):
        try:
            reply = _overpass_request(OrderedDict(data=query))
            break
        except requests.HTTPError as error:
            _http.wait_or_give_up(_http.host(url), error.response, attempt)
        except requests.RequestException as error:
            raise _http.unreachable(url, error) from error
        except ServiceError:
            raise
        except (ValueError, RecursionError) as error:
            raise _garbled(url) from error
    if "remark" in reply:
        raise ServiceError(
            f"{_http.host(url)} sent only part of the area: {reply['remark']!s:.300}"
        )
    return reply


def _garbled(url: str) -> ServiceError:
    return ServiceError(f"{_http.host(url)} sent a reply that is cut short, or not from Overpass.")


def _elements(reply: dict[str, Any], url: str) -> Elements:
    try:
        found = {
            (_KINDS.index(item["type"]), int(item["id"])): _osm_object(item)
            for item in reply["elements"]
        }
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        raise _garbled(url) from error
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
