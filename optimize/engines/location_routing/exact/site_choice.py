"""The last step of a Lagrangian bound: open the sites whose worth adds up to the least."""

from typing import NamedTuple

import numpy as np

from ....model.arrays import Bools, Floats
from ..problem import Problem


class SiteChoice(NamedTuple):
    """The best sites under the rules on how many open and how many are new."""

    total: float  #: Their worth; infinite if the rules cannot be kept.
    chosen: Bools  #: By candidate.
    penalty: Floats  #: The least that opening each candidate adds to `total`. They add up.
    dc_price: float  #: The worth at which a candidate would just be chosen.


class SiteChooser:
    """Chooses greedily, which is exact since the rules on the open sites form a matroid."""

    def __init__(self, problem: Problem) -> None:
        self._must_open = np.isin(problem.candidates, problem.must_open)
        self._new = ~np.isin(problem.candidates, problem.current_dcs)
        self._fewest, self._most = problem.min_dcs, problem.max_dcs
        self._most_new = self._most if problem.max_moved is None else problem.max_moved

    def __call__(self, worth: Floats, must_open: Bools | None = None) -> SiteChoice:
        """Choose by each candidate's `worth`. One of infinite worth may not open.

        `must_open` stands in for the problem's own, at a node of a tree.
        """
        must_open = self._must_open if must_open is None else must_open
        order = np.argsort(np.where(must_open, -np.inf, worth), kind="stable")
        new = self._new[order]
        order = order[~new | (np.cumsum(new) <= self._most_new)]
        wanted = int((must_open[order] | (worth[order] < 0)).sum())
        chosen = np.zeros(len(worth), np.bool_)
        chosen[order[: min(max(wanted, self._fewest), self._most)]] = True
        total = float(worth[chosen].sum())
        if total == np.inf or (must_open & ~chosen).any():
            return SiteChoice(np.inf, chosen, np.full(len(worth), np.inf), 0.0)
        # A site that is forced in replaces at best the worst chosen one, or else nothing.
        nothing = 0 if chosen.sum() < self._most else -np.inf
        replaced = float(worth[chosen & ~must_open].max(initial=nothing))
        penalty = np.where(chosen, 0, np.maximum(worth - replaced, 0))
        return SiteChoice(total, chosen, penalty, replaced if replaced > -np.inf else 0.0)
