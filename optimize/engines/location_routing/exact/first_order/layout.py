"""The arrays that PDHG reads and writes. Each retailer is a commodity, laid out along the rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from depotwise.optimize.model.arrays import Floats, Ints

Singles = NDArray[np.float32]

#: The last two commodities are no retailers: the trucks' loads, and the direction of travel.
LOAD, DIRECTION = -2, -1


class Program(NamedTuple):
    """A restricted linear program. Its variables are a value for each stop, then for each edge."""

    candidates: int  #: The first so many stops are candidates, and the others facilities.
    cost: Floats  #: Of each variable.
    lower: Floats
    upper: Floats
    service: Singles  #: Stop by commodity; infinite where it is barred, and for `own`.
    own: Ints  #: The retailer on each stop's site, whose share is the stop's value; or -1.
    need: Singles  #: 1 for each commodity that is a retailer.
    demand: Singles  #: Of each commodity.
    room: Floats  #: The greatest load of each stop.
    trucks_per_load: float  #: Turns a load into a supply of the commodity `LOAD`.
    tail: Ints  #: The ends of each edge.
    head: Ints
    skew: Singles  #: The cost of each edge from tail to head, less that from head to tail.
    fewest_tours: Floats  #: For each stop: its edges less its own value, or a facility's tours.
    most_tours: Floats
    #: Further constraints, `rows @ values >= least`: the row, variable and value of each entry.
    row_numbers: Ints
    row_variables: Ints
    row_entries: Floats
    least: Floats


class Iterate(NamedTuple):
    """The primal and dual values of a `Program`."""

    values: Floats  #: How far each stop is open; then half of how often each edge is driven.
    shares: Singles  #: Stop by commodity: the share of the retailer that the stop serves.
    flows: Singles  #: Edge by commodity, from tail to head.
    prices: Singles  #: The dual of serving each retailer once.
    potentials: Singles  #: Stop by commodity: the duals of flow conservation.
    degree_duals: Floats
    capacity_duals: Floats
    row_duals: Floats


class StepSizes(NamedTuple):
    """A diagonal preconditioner. A mass is the inverse of a primal step size."""

    mass: Floats  #: Of each variable.
    share_mass: Singles  #: By commodity, as are the next five.
    share_step: Singles
    flow_mass: Singles
    flow_step: Singles
    prices: Singles
    price_ceiling: Singles  #: No step takes a price above it.
    potentials: Floats  #: By stop; times the commodity's `flow_mass`.
    degree_duals: Floats
    capacity_duals: Floats
    row_duals: Floats
