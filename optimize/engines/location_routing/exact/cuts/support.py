"""The support graph: what a fractional solution uses. Violated cuts are minimum cuts in it."""

import numpy as np

from depotwise.optimize.model.arrays import Floats, Ints

from ..formulation import ALL_LAYERS, Formulation
from ..max_flow import Flows, build_graph, send
from ..tuning import TOLERANCES


class Support:
    """A node for each visited candidate, in each layer or in all together; facilities are the sink.

    An edge's capacity is half of how often it is driven, since a tour that enters a set also
    leaves it. Without tours, every node is joined straight to the sink.

    Attributes:
        layers: The layers that are kept apart, or just `ALL_LAYERS`.
        visits: The model's columns, with a row for each of `layers`.
        view, site, share: For each node: its row of `visits`, its candidate, and its value.
        owner: The node whose side of a cut each entry of `visits` takes. An unused candidate
            follows the nearest stop in use, so that the next solution cannot just step aside.
    """

    def __init__(self, model: Formulation, values: Floats, *, layered: bool) -> None:
        self.layers = list(range(model.layers)) if layered else [ALL_LAYERS]
        self.visits = model.visits if layered else model.opens[None]
        self.view, self.site = np.nonzero(values[self.visits] > TOLERANCES.integrality)
        self.share: Floats = values[self.visits[self.view, self.site]]
        self.size = sink = len(self.site)
        node = np.full((len(self.layers), len(model.stops)), -1)
        node[self.view, self.site] = np.arange(sink)
        node[model.legs.facility_layer * layered, np.arange(model.count, len(model.stops))] = sink

        if model.supplier is None:
            legs, used = model.legs, np.flatnonzero(values[model.drives] > TOLERANCES.zero)
            view = legs.layer[used] * layered
            tail, head = node[view, legs.tail[used]], node[view, legs.head[used]]
            capacity = values[model.drives[used]] * legs.times[used] / 2
        else:
            tail, head, capacity = np.arange(sink), np.full(sink, sink), np.ones(sink)
        joined = (tail >= 0) & (head >= 0)
        self._graph = build_graph(sink, tail[joined], head[joined], capacity[joined])
        self.owner = np.array([_owners(model, nodes) for nodes in node])

    def send(self, order: Ints, supply: Floats, need: float = 1.0) -> Flows:
        """Run a parametric maximum flow for each row of `order`: see `max_flow.send`."""
        return send(self._graph, order, supply, need)


def _owners(model: Formulation, node: Ints) -> Ints:
    used = np.flatnonzero(node >= 0)
    if not len(used):
        return np.zeros(model.count, np.int64)
    sites, stops = model.stops[: model.count], model.stops[used]
    km = model.problem.km[stops[:, None], sites] + model.problem.km[sites[:, None], stops].T
    own = node[: model.count]
    return np.where(own >= 0, own, node[used[km.argmin(axis=0)]])
