"""The linear relaxation in HiGHS, which holds only the columns and cuts that matter so far.

Nothing that HiGHS says is taken on trust. Its duals are turned into a Lagrangian bound here, over
every column of the model, and any duals at all give a valid one.
"""

from typing import Any, NamedTuple

import highspy
import numpy as np
from scipy import sparse

from ....model.arrays import Floats, Ints
from ...clock import Clock
from .formulation import ALL_LAYERS, Formulation
from .program import Rows
from .tuning import BRANCHING, SIMPLEX, TOLERANCES

_Status = highspy.HighsModelStatus
_BASIC = highspy.HighsBasisStatus.kBasic
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "threads": 1,
}


class VariableBounds(NamedTuple):
    """Bounds on the columns at one node of the search tree."""

    lower: Floats
    upper: Floats

    def least_terms(self, cost: Floats) -> Floats:
        """Return what each column costs at its cheaper end."""
        return cost * np.where(cost > 0, self.lower, self.upper)


class LpResult(NamedTuple):
    """One solve of the relaxation.

    Attributes:
        bound: No plan of the node costs less, in the model's units. It may be infinite.
        reduced: What each column adds to `bound` for each unit that it moves from its better end.
        values: The solution, or None if HiGHS has none.
        objective: The cost of `values`. It is a bound only once no missing column would lower it.
    """

    bound: float
    reduced: Floats
    values: Floats | None
    objective: float


class Relaxation:
    """The restricted linear program. Its rows are the model's fixed rows, and then the cuts.

    Attributes:
        columns: The model's number for each column that HiGHS holds, in HiGHS's order.
    """

    def __init__(self, model: Formulation, clock: Clock) -> None:
        self.model, self._clock = model, clock
        self.columns = np.zeros(0, np.int64)
        self._bounds = VariableBounds(np.zeros(0), np.zeros(0))
        self._fixed = sparse.csc_array(model.fixed_rows.matrix)
        self._cuts = model.rows(0, (self.columns, 0, 0))
        # For each of `_cuts`: the cut-set column that it defines or -1, and solves since it bound.
        self._defines = np.zeros(0, np.int64)
        self._idle = np.zeros(0, np.int64)
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        _, lower, upper = model.fixed_rows
        self._add_rows(Rows(sparse.csr_array((len(lower), 0)), lower, upper))

    def add_columns(self, columns: Ints) -> int:
        """Bring in those of `columns` that are missing, and return how many that is."""
        model, columns = self.model, np.setdiff1d(columns, self.columns)
        if not len(columns):
            return 0
        static = columns[columns < model.first_cut_set]
        known = self._fixed[:, static]
        starts = np.pad(known.indptr, (0, len(columns) - len(static)), "edge")
        fixed = sparse.csc_array(
            (known.data, known.indices, starts), (known.shape[0], len(columns))
        )
        cuts = self._entries(self._cuts.matrix, self._defines, columns)
        matrix = sparse.vstack([fixed, cuts.tocsc()], format="csc")
        lower, upper = model.lower[columns], model.upper[columns]
        self._highs.addCols(
            len(columns), model.cost[columns], lower, upper, matrix.nnz, *_packed(matrix)
        )
        self.columns = np.append(self.columns, columns)
        self._bounds = VariableBounds(
            np.append(self._bounds.lower, lower), np.append(self._bounds.upper, upper)
        )
        return len(columns)

    def add_cuts(self, blocks: list[Rows]) -> None:
        """Add cuts, and a column and its defining row for each new cut set that they use."""
        model = self.model
        cuts = model.stack(blocks)
        used = np.unique(cuts.matrix.indices)
        cut_sets = np.setdiff1d(used[used >= model.first_cut_set], self.columns)
        self._cuts = model.stack([self._cuts])
        self.add_columns(cut_sets)
        definitions = model.cut_set_rows(cut_sets)
        defines = np.append(cut_sets, np.full(len(cuts.lower), -1))
        rows = model.stack([definitions, cuts])
        self._add_rows(rows._replace(matrix=self._entries(rows.matrix, defines, self.columns)))
        self._cuts = model.stack([self._cuts, rows])
        self._defines = np.append(self._defines, defines)
        self._idle = np.append(self._idle, np.zeros_like(defines))

    def solve(self, bounds: VariableBounds) -> LpResult:
        """Solve one node by the dual simplex method, from the basis of the last solve."""
        model, highs = self.model, self._highs
        if (bounds.lower > bounds.upper).any():
            return LpResult(np.inf, np.zeros(model.width), None, np.inf)
        self._restrict(bounds)
        status = self._run()
        if status == _Status.kInfeasible:
            return self._refute(bounds)
        solution = highs.getSolution()
        duals = np.array(solution.row_dual)
        bound, reduced = self._bound(duals, model.cost, bounds)
        bound += model.scale * model.problem.base_cost
        if status != _Status.kOptimal:
            highs.clearSolver()
            return LpResult(bound, reduced, None, -np.inf)
        self._idle = np.where(duals[self._fixed.shape[0] :] != 0, 0, self._idle + 1)
        values = np.zeros(model.width)
        values[self.columns] = solution.col_value
        return LpResult(bound, reduced, values, self._objective())

    def strong_branch(self, column: int, ranges: list[tuple[float, float]]) -> list[float]:
        """Estimate the objective with the column held to each range in turn. It is no bound."""
        highs, basis = self._highs, self._highs.getBasis()
        place = int(np.flatnonzero(self.columns == column)[0])
        estimates = []
        for lower, upper in ranges:
            highs.changeColBounds(place, lower, upper)
            infeasible = self._iterate(BRANCHING.strong_iterations) == _Status.kInfeasible
            estimates.append(np.inf if infeasible else self._objective())
            highs.setBasis(basis)
        highs.changeColBounds(place, self._bounds.lower[place], self._bounds.upper[place])
        return estimates

    def purge(self, spare: Ints, age_limit: int) -> None:
        """Drop `spare` columns, cuts idle for `age_limit` solves, and cut sets that no cut uses."""
        basis, start = self._highs.getBasis(), self._fixed.shape[0]
        if not basis.valid:
            return
        row_status, column_status = np.array(basis.row_status), np.array(basis.col_status)
        slack, basic = row_status[start:] == _BASIC, column_status == _BASIC
        rows = (self._defines < 0) & slack & (self._idle >= age_limit)
        used = self._cuts.matrix[~rows & (self._defines < 0)].indices
        # The basis stays square only if exactly one of a cut set's row and column is basic.
        square = slack != np.isin(self._defines, self.columns[basic])
        cut_sets = (self._defines >= 0) & square & ~np.isin(self._defines, used)
        rows |= cut_sets
        columns = np.isin(self.columns, self._defines[cut_sets])
        columns |= np.isin(self.columns, spare) & ~basic

        self._highs.deleteRows(int(rows.sum()), start + np.flatnonzero(rows))
        self._highs.deleteCols(int(columns.sum()), np.flatnonzero(columns))
        basis.row_status = np.delete(row_status, start + np.flatnonzero(rows)).tolist()
        basis.col_status = column_status[~columns].tolist()
        self._highs.setBasis(basis)
        self._cuts = Rows(*(part[~rows] for part in self._cuts))
        self._defines, self._idle = self._defines[~rows], self._idle[~rows]
        self.columns = self.columns[~columns]
        self._bounds = VariableBounds(*(ends[~columns] for ends in self._bounds))

    def _add_rows(self, rows: Rows) -> None:
        matrix, lower, upper = rows
        self._highs.addRows(len(lower), lower, upper, matrix.nnz, *_packed(matrix))

    def _entries(self, matrix: sparse.csr_array, defines: Ints, columns: Ints) -> sparse.csr_array:
        """Select these columns, and enter each leg in the cut sets that hold both its ends."""
        entries = sparse.csr_array(matrix[:, columns])
        model, rows = self.model, np.flatnonzero(defines >= 0)
        if not len(rows):
            return entries
        leg = columns - model.first_leg
        places = np.flatnonzero((leg >= 0) & (leg < len(model.drives)))
        leg, legs = leg[places], model.legs
        layer, inside = model.cut_set_table(defines[rows])
        crosses = inside[:, legs.tail[leg]] & inside[:, legs.head[leg]]
        crosses &= (layer[:, None] == ALL_LAYERS) | (layer[:, None] == legs.layer[leg])
        row, place = np.nonzero(crosses)
        times = legs.times[leg[place]].astype(np.float64)
        return entries - sparse.csr_array((times, (rows[row], places[place])), shape=entries.shape)

    def _restrict(self, bounds: VariableBounds) -> None:
        self.add_columns(np.flatnonzero(bounds.lower))
        lower, upper = bounds.lower[self.columns], bounds.upper[self.columns]
        moved = np.flatnonzero((lower != self._bounds.lower) | (upper != self._bounds.upper))
        self._highs.changeColsBounds(len(moved), moved, lower[moved], upper[moved])
        self._bounds = VariableBounds(lower, upper)

    def _run(self) -> highspy.HighsModelStatus:
        """Pause by iterations, not by time, to look at the clock: the path stays repeatable."""
        affordable = SIMPLEX.work / (self._highs.getNumNz() + 1)
        iterations = int(np.clip(affordable, SIMPLEX.fewest_iterations, SIMPLEX.most_iterations))
        while (status := self._iterate(iterations)) == _Status.kIterationLimit:
            if self._clock.expired:
                break
        return status

    def _iterate(self, iterations: int) -> highspy.HighsModelStatus:
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.setOptionValue("time_limit", highs.getRunTime() + self._clock.remaining)
        highs.run()
        return highs.getModelStatus()

    def _objective(self) -> float:
        base = self.model.scale * self.model.problem.base_cost
        return float(self._highs.getObjectiveValue() + base)

    def _refute(self, bounds: VariableBounds) -> LpResult:
        """Check HiGHS's Farkas certificate of infeasibility: with no costs, a bound above 0."""
        _, found, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
        free = np.zeros(self.model.width)
        if not found or not np.any(ray):
            return LpResult(-np.inf, free, None, np.inf)
        excess, reduced = self._bound(np.array(ray) / abs(ray).max(), free, bounds)
        return LpResult(np.inf if excess > TOLERANCES.zero else -np.inf, reduced, None, np.inf)

    def _bound(self, duals: Floats, cost: Floats, bounds: VariableBounds) -> tuple[float, Floats]:
        """Return the Lagrangian bound for these duals, and every column's reduced cost.

        Each row moves into the objective at its dual, and each column then takes its cheaper end.
        A dual of the wrong sign counts as 0.
        """
        model, start = self.model, self._fixed.shape[0]
        lower = np.append(model.fixed_rows.lower, self._cuts.lower)
        upper = np.append(model.fixed_rows.upper, self._cuts.upper)
        if len(duals) != len(lower) or not np.isfinite(duals).all():
            duals = np.zeros(len(lower))
        side = np.where(duals > 0, lower, upper)
        duals, side = (np.where(np.isfinite(side), part, 0) for part in (duals, side))
        reduced = cost.copy()
        reduced[: model.first_cut_set] -= model.fixed_rows.matrix.T @ duals[:start]
        reduced[: self._cuts.matrix.shape[1]] -= self._cuts.matrix.T @ duals[start:]
        priced = (self._defines >= 0) & (duals[start:] != 0)
        if priced.any():
            reduced[model.drives] += model.arc_duals(self._defines[priced], duals[start:][priced])
        terms = np.append(duals * side, bounds.least_terms(reduced))
        return float(terms.sum() - TOLERANCES.rounding * abs(terms).sum()), reduced


def _packed(matrix: sparse.csr_array | sparse.csc_array) -> tuple[Any, Any, Floats]:
    return matrix.indptr[:-1], matrix.indices, matrix.data
