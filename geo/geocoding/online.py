"""Nominatim and Photon. Both are opt-in, because every address is sent to the server."""

import hashlib
import json
import math
import os
import time
from abc import ABC, abstractmethod
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from ...config.files import whole_file
from ...config.messages import log
from .houses import house_numbers
from .lexicon import built_in
from .match import RESPELLED, Kind, Match, SlowAddressError, km_apart, one_of
from .weights import NAME, RADIUS
from .words import LONGEST_ADDRESS, is_spaceless, split

_FORMAT = 1
_LARGEST_REPLY = 5_000_000
_SAME_WITHIN_KM = {"address": 0.25, "street": 3, "place": 5}
#: The accuracy of a hit whose extent the service does not give.
_USUAL_KM = {"address": RADIUS.house_km, "street": 1.0, "place": 5.0}
_LONGEST_NAME = 6


class Hit(NamedTuple):
    """One result of a service, in our terms."""

    kind: Kind  # what the service says it is
    text: str
    lat: float
    lon: float
    name: str
    street: str
    number: str
    area: tuple[str, ...] = ()  # its postcode and town, where the service may have ignored ours
    radius_km: float | None = None  # from its position to the furthest corner of its extent


class _Service(ABC):
    """Asks once for each address, at a polite rate, and keeps each answer as it arrives."""

    public_url: str
    endpoint: str
    policy: str

    def __init__(
        self,
        url: str | None = None,
        *,
        cache_dir: str | os.PathLike[str] | None = None,
        pause_s: float = 1,
    ) -> None:
        self._url = (url or self.public_url).rstrip("/").removesuffix(self.endpoint) + self.endpoint
        self._is_public = self._url == self.public_url + self.endpoint
        self._pause_s = max(1, pause_s) if self._is_public else pause_s
        self._folder = None if cache_dir is None else Path(cache_dir, "geocoder")
        self._last_request: float | None = None

    @abstractmethod
    def _parameters(self, address: str) -> dict[str, str]: ...

    @abstractmethod
    def _hits(self, reply: Any) -> list[Hit]: ...

    @abstractmethod
    def _search(self, address: str) -> list[Hit]: ...

    def find(self, address: str) -> Match:
        """Look up one address. A refusal raises InputError, and is not remembered."""
        if not address.strip():
            return Match("none")
        matches = [_judged(hit, address) for hit in self._search(address[:LONGEST_ADDRESS])]
        if not matches:
            return Match("none")
        kind = "address" if any(match.kind == "address" for match in matches) else matches[0].kind
        return one_of([match for match in matches if match.kind == kind], _SAME_WITHIN_KM[kind])

    def _remembered(self, address: str, **options: str) -> list[Hit]:
        if self._folder is None:
            return self._ask(address, options)
        question = [_FORMAT, self._url, address, *options.values()]
        key = hashlib.sha256(json.dumps(question).encode()).hexdigest()
        path = self._folder / f"{key}.json"
        try:
            return [Hit(*hit) for hit in json.loads(path.read_bytes())["hits"]]
        except (OSError, ValueError, LookupError, TypeError):
            hits = self._ask(address, options)
        with whole_file(path) as scratch:
            scratch.write_text(json.dumps({"format": _FORMAT, "hits": hits}), encoding="utf-8")
        return hits

    def _ask(self, address: str, options: dict[str, str]) -> list[Hit]:
        from .._http import ServiceError, body, host, request

        if self._last_request is not None:
            time.sleep(max(0, self._last_request + self._pause_s - time.monotonic()))
        elif self._is_public:
            log.warning(f"Addresses are sent to {host(self._url)}. {self.policy}")
        try:
            accept = (200, 400) if options else (200,)  # a server may lack an optional language
            response = request(self._url, params=self._parameters(address) | options, accept=accept)
            reply = body(response, _LARGEST_REPLY, 60)
            try:
                hits = self._hits(json.loads(reply)) if response.ok else []
                if not all(abs(hit.lat) <= 90 and abs(hit.lon) <= 180 for hit in hits):
                    raise ValueError("not a position")
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
                name = type(self).__name__
                raise ServiceError(f"{host(self._url)} did not answer as {name} does.") from error
        except ServiceError as error:
            kept = "The answers so far are kept, so a later run resumes. " if self._folder else ""
            raise (SlowAddressError if error.timed_out else ServiceError)(
                f"{error}\n{kept}Check --geocoder-url, or geocode offline with --geocoder map.",
            ) from error
        finally:
            self._last_request = time.monotonic()
        return hits


class Nominatim(_Service):
    """A Nominatim server: the public one, or your own at `url`."""

    public_url = "https://nominatim.openstreetmap.org"
    endpoint = "/search"
    policy = (
        "It allows one request a second, small one-off batches only, and no confidential data: "
        "https://operations.osmfoundation.org/policies/nominatim/"
    )

    def _parameters(self, address: str) -> dict[str, str]:
        return {"q": address, "format": "jsonv2", "addressdetails": "1", "limit": "5"}

    def _hits(self, reply: Any) -> list[Hit]:
        if not isinstance(reply, list):
            raise TypeError("not a list of results")
        weights = [float(item.get("importance") or 0) for item in reply]
        hits = []
        for item, weight in zip(reply, weights, strict=True):
            rank, parts = int(item["place_rank"]), item.get("address", {})
            # A province is too coarse to use, and a hamlet is no rival to the city of its name.
            if (rank >= 10 or item.get("addresstype") == "city") and weight > max(weights) - 0.2:
                kind: Kind = "address" if rank >= 28 else "street" if rank >= 26 else "place"
                position = float(item["lat"]), float(item["lon"])
                details = item.get("name"), parts.get("road"), parts.get("house_number")
                name, street, number = (str(detail or "") for detail in details)
                south, north, west, east = map(float, item.get("boundingbox") or [math.nan] * 4)
                hit = Hit(kind, str(item["display_name"]), *position, name, street, number)
                hits.append(_with_extent(hit, west, south, east, north))
        return hits

    def _search(self, address: str) -> list[Hit]:
        return self._remembered(address)  # it matches words exactly, in any of a place's languages


class Photon(_Service):
    """A Photon server: the public one, or your own at `url`."""

    public_url = "https://photon.komoot.io"
    endpoint = "/api"
    policy = "It is a demonstration server for moderate use: https://github.com/komoot/photon"

    def _parameters(self, address: str) -> dict[str, str]:
        return {"q": address, "limit": "5"}

    def _hits(self, reply: Any) -> list[Hit]:
        hits = []
        for feature in reply["features"]:
            lon, lat = map(float, feature["geometry"]["coordinates"][:2])
            tags = feature["properties"]
            keys = ("name", "street", "housenumber", "postcode", "city", "country")
            name, street, number, *area = (str(tags.get(key) or "") for key in keys)
            text = ", ".join(filter(None, [name, f"{street} {number}".strip(), *area]))
            is_street = tags.get("osm_key") == "highway"
            kind: Kind = "address" if number else "street" if is_street else "place"
            if tags.get("osm_value") not in ("country", "state"):
                towns = (*area[:2], str(tags.get("district") or ""))
                hit = Hit(kind, text, lat, lon, name, street, number, towns)
                hits.append(_with_extent(hit, *map(float, tags.get("extent") or [math.nan] * 4)))
        return hits

    def _search(self, address: str) -> list[Hit]:
        """Photon answers in local names. If none of them was typed, ask for the English ones."""
        hits = self._remembered(address)
        supported = self._supported(hits, address)
        if supported or not hits:
            return supported
        return self._supported(self._remembered(address, lang="en"), address)

    def _supported(self, hits: list[Hit], address: str) -> list[Hit]:
        """Photon pads its list with near misses, such as the same address in other towns."""

        def named(*names: str) -> bool:
            return any(_errors_naming(name, address) is not None for name in names)

        hits = [hit for hit in hits if named(hit.name, hit.street)]
        in_town = [hit for hit in hits if named(*hit.area)]
        typed = {word.text for word in split(address) if word.part and not word.is_number}
        return in_town or [
            hit for hit in hits if not any(hit.area) or typed <= {w.text for w in split(hit.text)}
        ]


def _judged(hit: Hit, address: str) -> Match:
    """Call a hit an address only if it has the house number that was asked for."""
    kind, text = hit.kind, hit.text
    if kind == "address":
        words = [word.text for word in split(address)]
        typed = set(words)
        for number, letter in pairwise(words):
            if number.isdecimal() and len(letter) == 1 and letter.isalpha():
                typed.add(number + letter)
        if not typed & house_numbers(hit.number, built_in()):
            kind = "street" if _errors_naming(hit.street, address) is not None else "place"
        elif _errors_naming(hit.street, address):
            text += RESPELLED
    # A house that stands in for its street says nothing about the street's length.
    radius_km = hit.radius_km if kind == hit.kind != "address" else None
    if kind == "street":  # a service gives the extent of one piece of it
        radius_km = max(radius_km or 0, _USUAL_KM[kind])
    return Match(kind, text, hit.lat, hit.lon).within(
        radius_km + RADIUS.shop_km if radius_km else _USUAL_KM[kind]
    )


def _with_extent(hit: Hit, lon: float, lat: float, other_lon: float, other_lat: float) -> Hit:
    centre = Match(hit.kind, "", hit.lat, hit.lon)
    corners = (Match(hit.kind, "", y, x) for y in (lat, other_lat) for x in (lon, other_lon))
    radius_km = max(km_apart(centre, corner) for corner in corners)
    return hit._replace(radius_km=radius_km) if math.isfinite(radius_km) else hit


def _errors_naming(name: str, address: str) -> int | None:
    """Return 0 if an address holds a name, 1 if it holds it misspelt, and None if it does not."""
    from . import names  # rapidfuzz is loaded only where an address is looked up

    lexicon = built_in()
    typed = [word.text + "." * word.cut for word in lexicon.words(address)]
    if not (words := [word.text for word in lexicon.words(name)]):
        return None
    known = names.parse(words, lexicon)
    if is_spaceless(known.stem) and known.stem in "".join(typed):
        return 0
    runs = (typed[i : i + size] for i in range(len(typed)) for size in range(1, _LONGEST_NAME + 1))
    found = (names.compare_streets(names.parse(run, lexicon), known, lexicon) for run in runs)
    close = [each for each in found if each and each.cost < NAME.doubtful]
    return min((int(each.respelled) for each in close), default=None)
