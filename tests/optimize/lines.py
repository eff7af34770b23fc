"""Sites along one straight road, so that a reader can work every distance out."""

import numpy as np

from depotwise.optimize import Problem


def on_a_line(*km, **rules):
    """The first site is the facility, unless `facilities` says otherwise."""
    places = np.array(km, dtype=float)
    return Problem(abs(places[:, None] - places), **{"facilities": [0], **rules})
