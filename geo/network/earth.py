"""Lengths on the WGS 84 ellipsoid. There is no projection, so no zone border and no seam."""

import numpy as np

from .arrays import Floats

_EQUATOR_RADIUS_M = 6_378_137.0
_MEAN_RADIUS_M = 6_371_008.8
_ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def in_space(lon_lat: Floats) -> Floats:
    """Turn rows of degrees into metres from the Earth's centre."""
    east, north = np.radians(lon_lat[..., 0]), np.radians(lon_lat[..., 1])
    sine = np.sin(north)
    radius = _EQUATOR_RADIUS_M / np.sqrt(1 - _ECCENTRICITY_SQUARED * sine**2)
    from_axis, up = radius * np.cos(north), radius * (1 - _ECCENTRICITY_SQUARED) * sine
    return np.stack([from_axis * np.cos(east), from_axis * np.sin(east), up], axis=-1)


def over_ground_m(steps: Floats) -> Floats:
    """Measure differences between points in space along the ground."""
    chord = np.sqrt(np.einsum("...i,...i", steps, steps))
    return np.asarray(2 * _MEAN_RADIUS_M * np.arcsin(np.minimum(chord / (2 * _MEAN_RADIUS_M), 1)))


def distance_m(start: Floats, end: Floats) -> Floats:
    """Measure between rows of longitude and latitude."""
    return over_ground_m(in_space(end) - in_space(start))


def wrapped(lon_lat: Floats) -> Floats:
    """Bring longitudes, or differences between them, within 180 degrees of zero."""
    return lon_lat - 360 * np.round(lon_lat / 360)


def metres_per_degree(lat: Floats) -> Floats:
    """Return rows of the lengths of a degree eastward and northward."""
    north = np.radians(lat)
    squeeze = 1 - _ECCENTRICITY_SQUARED * np.sin(north) ** 2
    degree = np.radians(_EQUATOR_RADIUS_M) / np.sqrt(squeeze)
    return np.stack([degree * np.cos(north), degree * (1 - _ECCENTRICITY_SQUARED) / squeeze], -1)
