"""A mixed-integer program, gathered block by block and handed to HiGHS."""

from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import ArrayLike

from ...model.arrays import Floats, Ints
from ..clock import Clock
from ..location_routing.exact.program import Program, Rows, Terms

_STATUS = highspy.HighsModelStatus
_ROWWISE, _MINIMISE = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize)
_SUB_PROGRAMS = (
    *("mip_heuristic_run_rins", "mip_heuristic_run_rens", "mip_heuristic_run_root_reduced_cost"),
    "mip_allow_restart",
)
#: Costs are scaled so that a typical column has this one, since HiGHS's tolerances are absolute.
_TYPICAL_COST = 100.0


class Outcome(NamedTuple):
    """The best values found, if any, and a bound, which is infinite if there are none at all."""

    values: Floats | None
    bound: float
    reduced_costs: Floats | None = None


class MixedProgram(Program):
    def __init__(self, constant: float) -> None:
        super().__init__()
        self.constant = constant
        self.integers = np.zeros(0, np.int64)
        self._blocks: list[Rows] = []

    def make_whole(self, columns: Ints) -> Ints:
        self.integers = np.append(self.integers, columns)
        return columns

    def require(
        self, count: int, *terms: Terms, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> None:
        self._blocks.append(self.rows(count, *terms, lower=lower, upper=upper))

    def solve(
        self,
        clock: Clock,
        *,
        gap: float = 0.0,
        nodes: int | None = None,
        only_branch: bool = False,
        start: tuple[Ints, Floats] | None = None,
        on_values: Callable[[Floats], None] | None = None,
    ) -> Outcome:
        """Solve to within a relative `gap`. `start` gives the values of some columns.

        Where good solutions come easily, it is quicker to `only_branch`, and solve no sub-programs.
        """
        if clock.expired:
            return Outcome(None, -np.inf)
        paid = abs(self.cost[self.cost != 0])
        scale = _TYPICAL_COST / float(np.median(paid)) if len(paid) else 1.0
        scale = min(scale, 1e12 / paid.max(initial=1e-12))
        integers = self.integers[self.lower[self.integers] < self.upper[self.integers]]
        highs = self.loaded(scale, integers)
        options = {"time_limit": clock.remaining, "mip_rel_gap": gap, "mip_abs_gap": 0.0}
        options |= {"mip_max_nodes": nodes} if nodes else {}
        options |= dict.fromkeys(_SUB_PROGRAMS, not only_branch)
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if start and len(integers):
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])

        def interrupt(event: Any) -> None:
            if clock.expired:
                event.interrupt()

        highs.cbMipInterrupt.subscribe(interrupt)
        if on_values:
            highs.cbMipImprovingSolution.subscribe(
                lambda event: on_values(np.array(event.data_out.mip_solution))
            )
        highs.run()
        status, info, found = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return Outcome(None, np.inf)
        if not len(integers):
            if status != _STATUS.kOptimal:
                return Outcome(None, -np.inf)
            bound = info.objective_function_value / scale
            return Outcome(np.array(found.col_value), bound, np.array(found.col_dual) / scale)
        ended = _STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt, _STATUS.kSolutionLimit
        bound = info.mip_dual_bound / scale if status in ended else -np.inf
        is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return Outcome(np.array(found.col_value) if is_feasible else None, bound)

    def fix_integers(self, values: Floats) -> None:
        """Leave a linear program, whose vertex is free of the tolerances of branching."""
        self.lower[self.integers] = self.upper[self.integers] = np.rint(values[self.integers])

    def loaded(self, scale: float, integers: Ints) -> highspy.Highs:
        """Return a solver that holds the program, with its costs times `scale`."""
        matrix, lower, upper = self.stack(self._blocks)
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        options = {
            "output_flag": False,
            "threads": 1,
            "mip_feasibility_tolerance": 1e-8,
            "mip_heuristic_run_feasibility_jump": False,
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        kinds = np.zeros(self.width, np.int32)
        kinds[integers] = 1
        highs.passModel(
            self.width, len(lower), matrix.nnz, _ROWWISE, _MINIMISE,
            self.constant * scale, self.cost * scale, self.lower, self.upper, lower, upper,
            matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data, kinds,
        )  # fmt: skip
        return highs
