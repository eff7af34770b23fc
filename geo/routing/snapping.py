"""Choose where each site joins the roads."""

from functools import cache

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.messages import counted, listed
from ..network.arrays import Bools, Floats, Ints
from ..network.roads import Roads
from ..sites.faults import describe
from .nearest import RoadIndex, Spots

#: A site farther than this from the line of a tunnel stands above it, not in it.
IN_TUNNEL_M = 2

_PARTS_TO_TRY = 3
_WORTH_A_NOTE_M = 0.5
#: A street above a tunnel is the site's own street, and no cause for a warning, within this.
_ABOVE_TUNNEL_M = 50


def snap(
    roads: Roads, part: Ints, sites: pd.DataFrame, max_snap_km: float
) -> tuple[Spots, list[str]]:
    """Return each site's spot, and a note where a nearer road was passed over."""
    lon_lat, limit_m = sites[["lon", "lat"]].to_numpy(dtype=float), 1000 * max_snap_km
    index = RoadIndex(roads, np.flatnonzero(~roads.is_ferry))
    nearest = index.nearest(lon_lat)
    if (too_far := nearest.distance_m > limit_m).any():
        raise _too_far(sites, nearest.distance_m, too_far, index, max_snap_km)
    del index

    above_tunnel = roads.tunnel[nearest.edge] & (nearest.distance_m > IN_TUNNEL_M)
    spots = _Parts(roads, part, lon_lat, nearest, above_tunnel).join(limit_m)
    notes = [""] * len(sites)
    unremarkable_m = np.where(above_tunnel, _ABOVE_TUNNEL_M, _WORTH_A_NOTE_M)
    for site in np.flatnonzero(spots.distance_m > nearest.distance_m + unremarkable_m).tolist():
        why = "is a tunnel" if above_tunnel[site] else "lacks a way to or from the other sites"
        notes[site] = f"the nearest road, {nearest.distance_m[site]:,.0f} m away, {why}"
    return spots, notes


class _Parts:
    """Gathers sites on parts of the network within which every road leads to every other."""

    def __init__(
        self, roads: Roads, part: Ints, lon_lat: Floats, nearest: Spots, above_tunnel: Bools
    ) -> None:
        self.roads, self.lon_lat, self.nearest = roads, lon_lat, nearest
        self.parts = part.reshape(-1, 2)
        self.site_parts = np.where(above_tunnel[:, None], -1, self.parts[nearest.edge])
        lengths = np.bincount(part + 1, np.repeat(roads.length_m, 2), minlength=2)[1:]
        self.greatest = int(lengths.argmax())
        self.index = cache(self._index)

    def join(self, limit_m: float) -> Spots:
        """Fill the part that suits most sites, then the next for those out of its reach."""
        spots = Spots._make(column.copy() for column in self.nearest)
        waiting = np.arange(len(self.lon_lat))
        while len(waiting):
            offers = {part: self._spots_on(part, waiting) for part in self._likely(waiting)}
            best = min(offers, key=lambda part: self._burden(part, offers[part], limit_m))
            joins = offers[best].distance_m <= limit_m
            if not joins.any():
                break
            for column, offered in zip(spots, offers[best], strict=True):
                column[waiting[joins]] = offered[joins]
            waiting = waiting[~joins]
        return spots

    def _likely(self, sites: Ints) -> list[int]:
        own = self.site_parts[sites]
        parts, votes = np.unique(own[own >= 0], return_counts=True)
        popular: list[int] = parts[np.argsort(-votes, kind="stable")[:_PARTS_TO_TRY]].tolist()
        return [self.greatest, *(part for part in popular if part != self.greatest)]

    def _burden(self, part: int, offer: Spots, limit_m: float) -> tuple[int, float]:
        """Count the sites left out, then the metres to the road. Near ties favour the greatest."""
        within = offer.distance_m <= limit_m
        weight = 1 if part == self.greatest else 2
        return int((~within).sum()), weight * float(offer.distance_m[within].sum())

    def _spots_on(self, part: int, sites: Ints) -> Spots:
        spots = Spots._make(column[sites] for column in self.nearest)
        elsewhere = (self.site_parts[sites] != part).all(axis=1)
        if elsewhere.any():
            spots.distance_m[elsewhere] = np.inf
            if index := self.index(part):
                found = index.nearest(self.lon_lat[sites[elsewhere]])
                for column, values in zip(spots, found, strict=True):
                    column[elsewhere] = values
        return spots

    def _index(self, part: int) -> RoadIndex | None:
        usable = (self.parts == part).any(axis=1) & ~self.roads.is_ferry & ~self.roads.tunnel
        return RoadIndex(self.roads, np.flatnonzero(usable)) if usable.any() else None


def _too_far(
    sites: pd.DataFrame, distance_m: Floats, too_far: Bools, index: RoadIndex, max_snap_km: float
) -> InputError:
    rows = np.flatnonzero(too_far)
    swapped = sites[["lat", "lon"]].to_numpy(dtype=float)[rows]
    fits_swapped = np.abs(swapped[:, 1]) <= 90
    fits_swapped &= index.nearest(swapped).distance_m <= 1000 * max_snap_km
    lines = [
        f"{describe(sites, row)}, id {sites['id'].iloc[row]}: the nearest road is "
        f"{distance_m[row] / 1000:,.{1 if distance_m[row] > 10_000 else 3}f} km away; "
        f"the limit is {max_snap_km:g} km."
        + (" Its latitude and longitude seem swapped." if fits else "")
        for row, fits in zip(rows.tolist(), fits_swapped, strict=True)
    ]
    if fits_swapped.all():
        remedy = "Swap the two values, or name the columns with --column lat=... --column lon=..."
    elif too_far.all():
        remedy = "No site is on this map. Use a map that covers them, or raise --max-snap."
    else:
        remedy = "Check each position, use a map that covers it, or raise --max-snap."
    heading = f"{counted(len(rows), 'site')} cannot be joined to the roads:"
    return InputError("\n".join([heading, listed(lines, 50, "\n"), remedy]))
