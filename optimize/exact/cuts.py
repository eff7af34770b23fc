"""Rows that every plan keeps and a given solution of the relaxation breaks. See docs/proof.md."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..arrays import Floats
from .model import Model
from .program import Rows
from .rounding import forbidden_walks
from .service_cuts import service_cuts
from .support import BREACH, Support

#: The weight of the newest solution in the average, and how many solutions that holds.
_MIX = 0.3
_MEMORY = 8
#: See `service_cuts`.
_GRAIN = 0.2
#: A cut must promise this share of the gap, divided among the retailers.
_LEAST_GAIN = 0.02
#: With fewer cuts than this, the next and dearer kind is tried too.
_FEW = 10


class Separator:
    """Looks for cuts first at an average of the latest solutions, which gives deeper ones."""

    def __init__(self, model: Model, first: Floats) -> None:
        self._model = model
        self._latest = deque([first[: model.first_border]] if first.any() else [], _MEMORY)

    def find(self, values: Floats, gap: float | None) -> list[Rows]:
        """Find cuts that matter beside `gap`. For a whole solution give None: any counts."""
        model = self._model
        values = values[: model.first_border]
        blocks = list(_open_server_cuts(model, values))
        if gap is None:
            return blocks + self._flow_cuts(values, 1e-6, 0) + list(_walk_cuts(model, values))
        self._latest.appendleft(values)
        weights = (1 - _MIX) ** np.arange(len(self._latest))
        weights[:-1] *= _MIX
        average = np.einsum("i,ij->j", weights, np.array(self._latest))
        tolerance = max(_LEAST_GAIN * gap / max(len(model.pays), 1), 1e-6)
        found = self._flow_cuts(average, _MIX * tolerance, _GRAIN)
        if _count(found) < _FEW:
            found += self._flow_cuts(values, tolerance, _GRAIN / 2)
        return blocks + found

    def _flow_cuts(self, values: Floats, tolerance: float, grain: float) -> list[Rows]:
        model = self._model
        blocks: list[Rows] = []
        for layered in (False, True)[: model.layers if model.supplier is None else 1]:
            support = Support(model, values, layered=layered)
            blocks += service_cuts(model, support, values[model.pays], tolerance, grain)
            if model.supplier is None:
                blocks += _visit_cuts(model, support)
                blocks += _truck_cuts(model, support, values)
            if _count(blocks) >= _FEW:
                break
        return blocks


def _count(blocks: list[Rows]) -> int:
    return sum(len(rows.lower) for rows in blocks)


def _visit_cuts(model: Model, support: Support) -> Iterator[Rows]:
    """Tours enter any set that holds a DC."""
    nodes = np.argsort(-support.share, kind="stable")
    sent, cut_at = support.send(nodes[:, None], support.share[nodes, None])
    broken = np.flatnonzero(sent[:, 0] < support.share[nodes] - BREACH)
    for view, owner in enumerate(support.owner):
        rows = broken[support.view[nodes[broken]] == view]
        borders = model.border_columns(support.layers[view], cut_at[rows][:, owner] == 0)
        borders, first = np.unique(borders, return_index=True)
        visits = support.visits[view, support.site[nodes[rows[first]]]]
        if len(borders):
            each = np.arange(len(borders))
            yield model.rows(len(each), (each, borders, 1), (each, visits, -1), lower=0)


def _truck_cuts(model: Model, support: Support, values: Floats) -> Iterator[Rows]:
    """Tours enter a set at least once for each truckload that its DCs serve."""
    truck = (model.problem.tour_capacity + model.problem.load_slack) / model.load_unit
    if not model.carries.size or truck == np.inf:
        return
    carries = model.carries.reshape(len(support.layers), -1, model.count)
    loads = values[carries].sum(axis=1)[support.view, support.site] / truck
    sent, cut_at = support.send(np.arange(support.size)[None], loads[None], np.inf)
    for view, owner in enumerate(support.owner):
        if (loads - sent[0])[support.view == view].sum() > BREACH:
            inside = cut_at[:, owner] < support.size
            border = model.border_columns(support.layers[view], inside)
            carried = (0, carries[view][:, inside[0]], -1 / truck)
            yield model.rows(1, (0, border, 1), carried, lower=0)


def _open_server_cuts(model: Model, values: Floats) -> Iterator[Rows]:
    """No retailer uses a DC more than it is open."""
    _, stop, column = model.pairs
    at_dc = stop < model.count
    uses, opens = column[at_dc], model.opens[stop[at_dc]]
    broken = values[uses] > values[opens] + BREACH
    if count := int(broken.sum()):
        each = np.arange(count)
        yield model.rows(count, (each, opens[broken], 1), (each, uses[broken], -1), lower=0)


def _walk_cuts(model: Model, values: Floats) -> Iterator[Rows]:
    """No plan drives every leg of a walk that is too long, or that ends at another facility."""
    for columns in forbidden_walks(model, values):
        yield model.rows(1, (0, columns, -1), lower=1 - len(columns))
