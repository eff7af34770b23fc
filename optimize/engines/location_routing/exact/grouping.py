"""Pick the best few members of each group."""

import numpy as np

from ....model.arrays import Floats, Ints


def least_in_groups(groups: Ints, values: Floats, count: int) -> Ints:
    """Return the places of the `count` least values in each group."""
    order = np.lexsort((values, groups))
    sorted_groups = groups[order]
    return order[np.arange(len(order)) - np.searchsorted(sorted_groups, sorted_groups) < count]
