"""Convert positions from the user's coordinate system to WGS 84."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...config.errors import InputError
from ...config.messages import log

if TYPE_CHECKING:
    from pyproj import CRS

Floats = NDArray[np.float64]


def find_crs(name: "str | CRS") -> "CRS":
    """Look up a coordinate system such as `EPSG:32647` or `32647`."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(name)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{name}: is not a known coordinate system for maps.\n"
            "Give its code, as in --crs EPSG:32647.",
            key="crs",
        )
    return crs


def own_crs(stated: str | None, given: str | None, source: str) -> str | None:
    """Prefer the system that a file states to the one of `--crs`, and say so if they differ."""
    if stated and given and not find_crs(stated).equals(find_crs(given), ignore_axis_order=True):
        log.warning(f"{source}: says that it is in {find_crs(stated).name}, which outranks --crs.")
    return stated or given


def to_degrees(x: Floats, y: Floats, crs: "str | CRS") -> tuple[Floats, Floats]:
    """Return latitudes and longitudes. Blanks stay NaN, and impossible points become infinite."""
    from pyproj import Transformer

    transformer = Transformer.from_crs(find_crs(crs), "EPSG:4326", always_xy=True)
    lon, lat = transformer.transform(x.tolist(), y.tolist())
    return np.where(np.isnan(y), np.nan, lat), np.where(np.isnan(x), np.nan, lon)
