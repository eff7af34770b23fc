"""Choose the extracts that cover some sites. No position or address leaves the machine."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from ...config.errors import InputError
from ...config.messages import log
from ..sites.strays import in_space
from ..sites.vocabulary import fold
from ..tables.projections import Floats
from .catalogue import KM_PER_DEGREE, Extract

_CONTINENT_KM2 = 5_000_000


def margin_km(lat: Floats, lon: Floats) -> float:
    """Allow for detours: a tenth of the sites' extent, but from 3 to 25 km."""
    extent = float(np.linalg.norm(np.ptp(in_space(lat, lon), axis=0)))
    return min(max(extent / 10, 3), 25)


def covering(extracts: Sequence[Extract], sites: pd.DataFrame) -> list[Extract]:
    """List the extracts that hold every site with a margin, smallest first."""
    lat, lon = sites[["lat", "lon"]].dropna().to_numpy().T
    named = _named_extracts(extracts, sites.loc[sites["lat"].isna(), "address"].tolist())
    if not named and not len(lat):
        raise InputError(
            "No site has a position, and the addresses name no country or region that has a "
            "published map.\nAdd a column `country` with its English name, give one site lat and "
            "lon, or name an OpenStreetMap file with --roads."
        )
    holding = [
        extract
        for extract in extracts
        if _holds(extract, lat, lon) and all(_includes(extract, part) for part in named)
    ]
    if not holding:
        raise InputError(
            "No published map covers all the sites.\nCheck their positions, or give --roads FILE."
        )
    if not len(lat):
        return holding
    margin = margin_km(lat, lon)
    around = _around(lat, lon, margin)
    roomy = [extract for extract in holding if _holds(extract, *around)]
    if roomy and (roomy[0] is holding[0] or roomy[0].area_km2 < _CONTINENT_KM2):
        return roomy
    log.warning(
        f"Some sites lie within {margin:.0f} km of the edge of the map of {holding[0].name}, so "
        "routes that leave it are missed. If they matter, give a wider map with --roads."
    )
    return holding


def _holds(extract: Extract, lat: Floats, lon: Floats) -> bool:
    # Most extracts fail on the first point, which saves preparing their outlines.
    return all(
        shapely.intersects_xy(extract.outline, lon[:count], lat[:count]).all()
        for count in (1, len(lat))
    )


def _includes(extract: Extract, part: Extract) -> bool:
    """Outlines are drawn loosely, so a province may stick out of its country a little."""
    if extract.area_km2 < part.area_km2 or not extract.outline.envelope.intersects(
        part.outline.envelope
    ):
        return False
    inner, outer = shapely.make_valid([part.outline, extract.outline])
    return bool(inner.intersection(outer).area > 0.9 * inner.area)


def _around(lat: Floats, lon: Floats, km: float) -> tuple[Floats, Floats]:
    """Return a ring of points about each site."""
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    north = lat + km / KM_PER_DEGREE * np.cos(angles)
    east = lon + km / KM_PER_DEGREE * np.sin(angles) / np.cos(np.radians(lat))
    return north.clip(-90, 90).ravel(), ((east + 180) % 360 - 180).ravel()


def _named_extracts(extracts: Sequence[Extract], addresses: list[str]) -> list[Extract]:
    """Find the extracts that addresses end with, such as `…, Malta`."""
    known: dict[str, list[Extract]] = defaultdict(list)
    for extract in extracts:
        bare = re.sub(r"\(.*\)", "", extract.name).rpartition("/")[2]
        for name in {fold(name) for name in (bare, *re.split(r",| and ", bare))} - {""}:
            known[name].append(extract)
    named: dict[str, Extract] = {}
    for ending in sorted({re.sub(r"\d", "", address.rpartition(",")[2]) for address in addresses}):
        words = ending.split()
        tails = (
            fold("".join(words[start:])) for start in range(max(0, len(words) - 4), len(words))
        )
        found = next((known[tail] for tail in tails if tail in known), [])
        if found and all(_includes(other, found[0]) for other in found[1:]):  # two Georgias
            named[found[0].url] = found[0]
    return list(named.values())
