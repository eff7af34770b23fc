"""Step sizes for PDHG: a diagonal preconditioner, and the balance of primal and dual steps."""

import numpy as np

from depotwise.optimize.model.arrays import Floats

from ...plan import Plan
from ..tuning import STEPS
from .layout import LOAD, Iterate, Program, StepSizes
from .network import StopNetwork


class Preconditioner:
    """Pock and Chambolle's diagonal steps, with each row scaled by the likely size of its dual.

    PDHG converges fast only if its steps suit the sizes of the duals, so those are estimated from
    a plan and from the retailers' Lagrange multipliers.

    Attributes:
        unit: About what the tours cost for each retailer.
        dc_unit: The same for each DC.
        weight: The primal weight. A larger one lengthens dual steps, and shortens primal ones.
    """

    def __init__(self, network: StopNetwork, plan: Plan, prices: Floats) -> None:
        self._network = network
        retailers_per_dc = max(network.retailers / (len(plan.open_dcs) + 1), 1)
        mean_price = float(prices.mean())
        tours = plan.costs.tours * network.has_tours
        self.unit = max(tours / network.retailers, STEPS.least_unit * mean_price) or 1.0
        self.dc_unit = self.unit * retailers_per_dc
        # Where DCs are many, many commodities share each edge's cost, so each has less of it.
        self.weight = min(STEPS.weight_per_retailer * retailers_per_dc, STEPS.most_first_weight)
        self._weights = self.weight / STEPS.weight_range, self.weight * STEPS.weight_range
        self._sizes = np.full(network.commodities, self.unit)
        if mean_price:
            relative = np.clip(prices / mean_price, 1 / STEPS.widest_ratio, STEPS.widest_ratio)
            self._sizes[: network.retailers] *= np.sqrt(relative)
        self._sizes[LOAD] = STEPS.load_potential * self.dc_unit

    def step_sizes(self, program: Program, start: Iterate) -> StepSizes:
        """A variable's mass is the sum of the sizes in its column; a dual's step is its size over
        the sum of its row.

        Prices stay below a ceiling for one epoch. Shares that cost more then stay 0, and need not
        be counted in any row, which makes the steps of the prices several times longer.
        """
        network, stops = self._network, len(program.own)
        sizes, dc_size = self.weight * self._sizes, self.weight * self.dc_unit
        degree_size = STEPS.degree_dual * dc_size * network.has_tours
        capacity_size = STEPS.capacity_dual * self.weight * self.unit
        is_cut = np.arange(len(program.least)) >= network.count_rows
        row_sizes = dc_size * np.where(is_cut, STEPS.cut_dual, STEPS.count_dual)
        load_size = capacity_size + sizes[LOAD] * network.trucks_per_load
        share_mass = sizes * (STEPS.price + network.has_tours) + load_size * network.demand
        entries = abs(program.row_entries)
        mass = np.zeros(len(program.cost))
        np.add.at(mass, program.row_variables, row_sizes[program.row_numbers] * entries)
        mass[:stops] += degree_size + capacity_size * program.room + share_mass[program.own]
        mass[stops:] += 2 * degree_size

        ceiling = STEPS.price_growth * abs(start.prices) + self._sizes.astype(np.float32)
        near = (start.shares > 0) | (program.service < ceiling)
        loads = np.einsum("ij,j->i", near, program.demand) + program.room + 1
        degree = np.bincount(np.append(program.tail, program.head), minlength=stops) + 2
        row_sums = np.bincount(program.row_numbers, entries, len(program.least)) + 1
        return StepSizes(
            mass=mass,
            share_mass=share_mass.astype(np.float32),
            share_step=(1 / share_mass).astype(np.float32),
            flow_mass=(2 * sizes).astype(np.float32),
            flow_step=(1 / (2 * sizes)).astype(np.float32),
            prices=(STEPS.price * sizes / (near.sum(axis=0) + 1)).astype(np.float32),
            price_ceiling=ceiling,
            potentials=1 / (2 * degree),
            degree_duals=degree_size / degree,
            capacity_duals=capacity_size / loads * (program.room < network.demand.sum()),
            row_duals=row_sizes / row_sums,
        )

    def rebalance(self, steps: StepSizes, start: Iterate, end: Iterate) -> None:
        """Shift the weight towards the one at which primal and dual values move equally far."""
        moved = Iterate._make(np.square(np.subtract(end[n], start[n])) for n in range(len(end)))
        primal = moved.values @ steps.mass + moved.shares.sum(axis=0) @ steps.share_mass
        primal += moved.flows.sum(axis=0) @ steps.flow_mass
        dual = np.einsum("ij,i,j->", moved.potentials, 1 / steps.potentials, steps.flow_step)
        for name in ("prices", "degree_duals", "capacity_duals", "row_duals"):
            squares, step = getattr(moved, name), getattr(steps, name)
            dual += (squares[step > 0] / step[step > 0]).sum()
        if primal > 0 and dual > 0:
            ratio = np.clip(
                STEPS.balance * dual / primal, 1 / STEPS.most_imbalance, STEPS.most_imbalance
            )
            self.weight = float(np.clip(self.weight * ratio**STEPS.adaptation, *self._weights))
