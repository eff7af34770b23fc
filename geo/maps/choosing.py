"""Choose the extracts that cover some sites. No position or address leaves the machine.

This is a set cover. Its elements are the sites, the regions that addresses name, and sample points
of the ground that routes may cross; its sets are the extracts, and its cost is their size.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from ...config.errors import InputError
from ...config.messages import listed, log
from ..tables.projections import Floats
from .catalogue import Extract
from .naming import Names
from .needs import around_seas, ground, margin_km, rings

Bools = NDArray[np.bool_]

_VAST_KM2 = 5_000_000
#: Where smaller extracts fill this share of an outline, the rest of it is taken for sea.
_SUBDIVIDED = 2 / 3


class Cover(NamedTuple):
    """What the maps must hold, and the extracts that may serve."""

    extracts: list[Extract]  # smallest first
    holds: Bools  # (needs, extracts): each row needs one of its extracts
    anchors: Floats  # longitude and latitude of the sites, and of the middles of named regions
    margin_km: float
    beyond: Floats  # longitude and latitude of land within the margin that is not required

    def cheapest(self, costs: Floats) -> list[Extract]:
        """Return the set of least total cost, largest first. It is empty if all cost infinity."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        usable = np.flatnonzero(np.isfinite(costs))
        if not self.holds[:, usable].any(axis=1).all():
            return []
        # The constant keeps out an extract that is free but adds nothing.
        scaled = 1e6 * costs[usable] / max(costs[usable].max(), 1) + 1e-3
        solution = milp(
            scaled,
            constraints=LinearConstraint(self.holds[:, usable].astype(float), lb=1),
            integrality=np.ones(len(usable), int),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        return [self.extracts[index] for index in usable[np.asarray(solution.x) > 0.5][::-1]]

    def needless(self) -> Bools:
        """Mark each extract in which a part of it holds all that the whole does."""
        holds, extracts = self.holds, self.extracts
        return np.array(
            [
                any(
                    (holds[:, small] >= holds[:, large]).all() and whole.includes(extracts[small])
                    for small in range(large)
                )
                for large, whole in enumerate(extracts)
            ]
        )

    def warn_of_gaps(self, chosen: Sequence[Extract]) -> None:
        """Say where routes may leave the chosen maps."""
        names = listed([extract.name for extract in chosen])
        if not _holding(chosen, self.beyond).any(axis=1).all():
            log.warning(
                f"Some sites lie within {self.margin_km:.0f} km of the edge of the map of {names}, "
                "so routes that leave it are missed. If they matter, name it and its neighbours "
                "with --roads."
            )
        pieces = shapely.get_parts(shapely.union_all([each.outline for each in chosen]))
        linked = any(shapely.intersects_xy(piece, self.anchors).all() for piece in pieces)
        if len(chosen) > 1 and not linked:
            log.warning(
                f"The maps of {names} do not all touch, so only a ferry can link them. If a road "
                "goes round, give a wider map with --roads."
            )


def covering(extracts: Sequence[Extract], sites: pd.DataFrame) -> Cover:
    """State what maps of the sites must hold. `extracts` come smallest first."""
    atlas = _Atlas(extracts)
    placed = np.unique(sites[["lon", "lat"]].dropna().to_numpy(float), axis=0)
    addresses = sites.loc[sites["lat"].isna(), "address"].tolist()
    named = atlas.names.named_by(addresses) if addresses else []
    if not named and not len(placed):
        raise InputError(
            "No site has a position, and the addresses name no country or region that has a "
            "published map.\nAdd a column `country` with its name, give one site lat and "
            "lon, or name an OpenStreetMap file with --roads.",
            key="roads",
        )
    including = [[extract.includes(part) for extract in extracts] for part in named]
    core = np.vstack([_holding(extracts, placed), *including])
    if not core.any(axis=1).all():
        raise InputError(
            "No published map covers all the sites.\nCheck their positions, or give --roads FILE.",
            key="roads",
        )
    anchors = np.vstack([placed, _middles(named)])
    margin = margin_km(anchors[:, 1], anchors[:, 0])
    ring = rings(placed, margin)
    around = _holding(extracts, ring)
    ashore, home = atlas.is_land(around), atlas.home(core, around)
    needs = np.vstack([around[ashore], atlas.ground_to_cover(anchors, margin, home)])
    if home is not None:
        needs = needs[needs[:, home]]
    holds = _distinct(np.vstack([core, needs]))
    used = np.flatnonzero(holds.any(axis=0)).tolist()
    beyond = ring[ashore | atlas.continents[around.argmax(axis=1)]]
    return Cover([extracts[index] for index in used], holds[:, used], anchors, margin, beyond)


class _Atlas:
    """What the outlines tell of countries, land and sea.

    The arrays that its methods take have a row for each point and a column for each extract.
    """

    def __init__(self, extracts: Sequence[Extract]) -> None:
        self.extracts = extracts
        self.names = Names(extracts)
        self.vast = np.array([extract.area_km2 > _VAST_KM2 for extract in extracts])

    @cached_property
    def continents(self) -> Bools:
        """Mark the vast extracts that are neither a country nor a part of one."""
        countries = self.names.countries.values()
        return np.array(
            [
                vast and not any(country.includes(extract) for country in countries)
                for vast, extract in zip(self.vast, self.extracts, strict=True)
            ]
        )

    def home(self, core: Bools, around: Bools) -> int | None:
        """Find the one extract, if any, beyond which no ground is asked for.

        That is the smallest that holds the sites with their margin, short of a continent. Failing
        that it is their country: a study of Poland does not need seven neighbours.
        """
        holds_sites = core.all(axis=0)
        roomy = holds_sites & around.all(axis=0) & ~self.continents
        urls = {country.url for country in self.names.countries.values()}
        national = holds_sites & np.array([extract.url in urls for extract in self.extracts])
        return next((int(found.argmax()) for found in (roomy, national) if found.any()), None)

    def is_land(self, holds: Bools) -> Bools:
        """Mark the points that lie in an extract of the finest kind, as nearly all land does."""
        smallest = holds.argmax(axis=1)
        finest = [index for index in np.unique(smallest) if not self._is_subdivided(index)]
        return np.asarray(holds.any(axis=1) & np.isin(smallest, finest))

    def ground_to_cover(self, sites: Floats, margin: float, home: int | None) -> Bools:
        """Return the rows of the points that routes between the sites may pass."""
        points = ground(sites, margin, _middles(self.extracts))
        holds = _holding(self.extracts, points.lon_lat)
        land = self.is_land(holds)
        needed = land & (points.near | around_seas(points, land))
        if home is not None and not self.vast[home]:
            # A gap between the parts of one country may be land that has no extract of its own.
            needed |= points.between & holds[:, home]
        return np.asarray(holds[needed])

    def _is_subdivided(self, index: int) -> bool:
        if self.continents[index]:
            return True
        whole = self.extracts[index].outline
        parts = [each.outline for each in self.extracts[:index] if whole.intersects(each.outline)]
        return bool(shapely.union_all(parts).intersection(whole).area > _SUBDIVIDED * whole.area)


def _holding(extracts: Sequence[Extract], lon_lat: Floats) -> Bools:
    """Say which point lies in which extract, in the shape (points, extracts)."""
    holds = np.zeros((len(lon_lat), len(extracts)), bool)
    tree = shapely.STRtree(np.asarray(shapely.points(lon_lat)))
    extract, point = tree.query([each.outline for each in extracts], predicate="intersects")
    holds[point, extract] = True
    return holds


def _middles(extracts: Sequence[Extract]) -> Floats:
    outlines = np.array([extract.outline for extract in extracts], dtype=object)
    return shapely.get_coordinates(shapely.point_on_surface(outlines))


def _distinct(rows: Bools) -> Bools:
    packed = np.unique(np.packbits(rows, axis=1), axis=0)
    return np.unpackbits(packed, axis=1, count=rows.shape[1]).astype(bool)
