"""Primal-dual hybrid gradient (PDHG) steps on the flow relaxation.

The steps are reflected and drawn towards their starting point, as in the restarted Halpern PDHG of
Lu and Yang (2024). Each retailer is a commodity, and arrays have the commodities along their rows,
so that every inner loop uses SIMD. The constraints "a retailer's share is at most the site's" and
"a flow is at most the edge's capacity" are kept by projection, and the others have duals.

Nothing here needs to be exact: `dual_bound` makes a valid bound of whatever duals come out.
"""

from typing import NamedTuple

import numpy as np

from depotwise.config.kernel import kernel, vectorised
from depotwise.optimize.model.arrays import Floats

from .layout import DIRECTION, LOAD, Iterate, Program, Singles, StepSizes

#: A projection takes at most so many Newton steps, and ends when one is this small a part of all.
_NEWTON_STEPS, _NEWTON_TOLERANCE = 20, 0.02
#: That of single-precision numbers near 1.
_PRECISION = 1e-7

_single = np.float32


class _Scratch(NamedTuple):
    gradient: Floats  #: Of each variable.
    latest: Floats  #: Each variable after its latest step.
    reflected: Floats  #: That step taken twice.
    surplus: Singles  #: Stop by commodity: what is served or flows in, less what flows out.
    served: Singles  #: By commodity.
    degree: Floats  #: By stop.
    shortfall: Floats  #: By row.
    trial: Singles  #: One row of shares or flows, before its projection.


#: The weights of the reflected point, the present point and the anchor in the next point.
_Mix = tuple[np.float32, np.float32, np.float32]


def run_epoch(program: Program, steps: StepSizes, anchor: Iterate, iterations: int) -> Iterate:
    """Take so many steps from `anchor`, which is left as it is."""
    point = Iterate(*(part.copy() for part in anchor))  # type: ignore[arg-type]
    scratch = _Scratch(
        gradient=np.zeros_like(anchor.values),
        latest=anchor.values.copy(),
        reflected=np.zeros_like(anchor.values),
        surplus=np.zeros_like(anchor.shares),
        served=np.zeros_like(anchor.prices),
        degree=np.zeros_like(anchor.degree_duals),
        shortfall=np.zeros_like(anchor.row_duals),
        trial=np.zeros_like(anchor.prices),
    )
    _iterate(program, steps, point, anchor, scratch, iterations)
    return point._replace(values=scratch.latest)


def prepare() -> None:
    """Compile the kernel, by a run of no steps on arrays of the right types."""
    floats, ints = np.zeros(0), np.zeros(0, np.int64)
    row, table = np.zeros(0, np.float32), np.zeros((0, 0), np.float32)
    stops = floats, floats, floats, table, ints, row, row, floats
    edges = ints, ints, row, floats, floats
    program = Program(0, *stops, 0.0, *edges, ints, ints, floats, floats)
    steps = StepSizes(floats, row, row, row, row, row, row, floats, floats, floats, floats)
    run_epoch(program, steps, Iterate(floats, table, table, row, table, floats, floats, floats), 0)


@kernel
def _iterate(
    program: Program,
    steps: StepSizes,
    point: Iterate,
    anchor: Iterate,
    scratch: _Scratch,
    iterations: int,
) -> None:
    for iteration in range(iterations):
        pull = 1 / (iteration + 2)
        mix = _single(1 - pull), _single(0), _single(1) - _single(1 - pull)
        if iteration == iterations - 1:  # End on a plain step, which keeps every bound.
            mix = _single(0.5), _single(0.5), _single(0)
        _step(program, steps, point, anchor, scratch, mix)


@vectorised
def _step(
    program: Program, steps: StepSizes, point: Iterate, anchor: Iterate, work: _Scratch, mix: _Mix
) -> None:
    """Move the primal values against the duals, then the duals by the reflected primal values."""
    for variable in range(len(program.cost)):
        work.gradient[variable] = program.cost[variable]
    for entry, row in enumerate(program.row_numbers):
        paid = program.row_entries[entry] * point.row_duals[row]
        work.gradient[program.row_variables[entry]] -= paid
    for k in range(len(work.served)):
        work.served[k] = 0
    for stop in range(len(program.own)):
        _step_stop(program, steps, point, anchor, work, mix, stop)
    for edge in range(len(program.tail)):
        _step_edge(program, steps, point, anchor, work, mix, edge)
    if len(program.tail):
        _step_potentials(program, steps, point, anchor, work, mix)
    _step_other_duals(program, steps, point, anchor, work, mix)


@vectorised
def _step_stop(
    program: Program,
    steps: StepSizes,
    point: Iterate,
    anchor: Iterate,
    work: _Scratch,
    mix: _Mix,
    stop: int,
) -> None:
    """Move a stop's value, its shares and the dual of its capacity."""
    shares, first_shares, trial = point.shares[stop], anchor.shares[stop], work.trial
    service, potentials, surplus = program.service[stop], point.potentials[stop], work.surplus[stop]
    prices, demand, step, served = point.prices, program.demand, steps.share_step, work.served
    capacity_dual, own = point.capacity_duals[stop], program.own[stop]
    load_price = _single(capacity_dual + potentials[LOAD] * program.trucks_per_load)
    for k in range(len(trial)):
        reduced = service[k] - prices[k] + potentials[k] + load_price * demand[k]
        trial[k] = max(shares[k] - step[k] * reduced, _single(0))
    is_candidate = stop < program.candidates
    work.gradient[stop] += point.degree_duals[stop] - capacity_dual * program.room[stop]
    if own >= 0:
        work.gradient[stop] += potentials[own] - prices[own] + load_price * demand[own]
    cap = _step_variable(program, steps, point, anchor, work, mix, stop, steps.share_mass)
    opened, load = work.reflected[stop], _single(0)
    for k in range(len(trial)):
        trial[k] = _single(2) * min(trial[k], cap) - shares[k]
        shares[k] = _mixed(mix, trial[k], shares[k], first_shares[k])
    if own >= 0:
        trial[own] = opened
    for k in range(len(trial)):
        surplus[k] = trial[k]
        served[k] += trial[k]
        load += trial[k] * demand[k]
    excess = load - program.room[stop] * opened
    surplus[LOAD] = (load if is_candidate else excess) * program.trucks_per_load
    work.degree[stop] = -opened if is_candidate else 0.0
    moved = 2 * max(capacity_dual + steps.capacity_duals[stop] * excess, 0.0) - capacity_dual
    point.capacity_duals[stop] = _mixed(mix, moved, capacity_dual, anchor.capacity_duals[stop])


@vectorised
def _step_edge(
    program: Program,
    steps: StepSizes,
    point: Iterate,
    anchor: Iterate,
    work: _Scratch,
    mix: _Mix,
    edge: int,
) -> None:
    """Move an edge's capacity and its flows."""
    tail, head, variable = program.tail[edge], program.head[edge], len(program.own) + edge
    flows, first_flows, trial, step = (
        point.flows[edge],
        anchor.flows[edge],
        work.trial,
        steps.flow_step,
    )
    at_tail, at_head = point.potentials[tail], point.potentials[head]
    for k in range(len(trial)):
        trial[k] = flows[k] + step[k] * (at_tail[k] - at_head[k])
    trial[DIRECTION] -= step[DIRECTION] * program.skew[edge]
    work.gradient[variable] -= point.degree_duals[tail] + point.degree_duals[head]
    was_idle = point.values[variable] == 0 and anchor.values[variable] == 0
    cap = _step_variable(program, steps, point, anchor, work, mix, variable, steps.flow_mass)
    if was_idle and cap == 0:
        return
    work.degree[tail] += work.reflected[variable]
    work.degree[head] += work.reflected[variable]
    for k in range(len(trial)):
        trial[k] = _single(2) * max(min(trial[k], cap), -cap) - flows[k]
        flows[k] = _mixed(mix, trial[k], flows[k], first_flows[k])
    leaves, enters = work.surplus[tail], work.surplus[head]
    for k in range(len(trial)):
        leaves[k] -= trial[k]
        enters[k] += trial[k]


@vectorised
def _step_variable(
    program: Program,
    steps: StepSizes,
    point: Iterate,
    anchor: Iterate,
    work: _Scratch,
    mix: _Mix,
    variable: int,
    masses: Singles,
) -> np.float32:
    """Move a variable that caps the size of every entry of `work.trial`, and return its value.

    Projecting both onto that cone gives the weighted mean of the variable and of the entries that
    exceed the result. Newton's method finds it, mostly in a step or two from the last result.
    """
    trial, present, mass = work.trial, point.values[variable], steps.mass[variable]
    moment = mass * present - work.gradient[variable]
    start = value = work.latest[variable]
    for _ in range(_NEWTON_STEPS):
        cap, pull, weight = _single(value), _single(0), _single(0)
        for k in range(len(trial)):
            size, entry_mass = abs(trial[k]), masses[k]
            counted = entry_mass if size > cap else _single(0)
            pull += counted * size
            weight += counted
        earlier, mean = value, (moment + pull) / (mass + weight)
        value = min(max(mean, program.lower[variable]), program.upper[variable])
        if abs(value - earlier) <= _PRECISION + _NEWTON_TOLERANCE * abs(value - start):
            break
    work.latest[variable], work.reflected[variable] = value, 2 * value - present
    point.values[variable] = _mixed(mix, 2 * value - present, present, anchor.values[variable])
    return _single(value)


@vectorised
def _step_potentials(
    program: Program, steps: StepSizes, point: Iterate, anchor: Iterate, work: _Scratch, mix: _Mix
) -> None:
    """Facilities absorb any flow of a retailer, so those potentials stay 0."""
    masses, commodities = steps.flow_mass, len(steps.flow_mass)
    for stop in range(len(program.own)):
        now, first, surplus = point.potentials[stop], anchor.potentials[stop], work.surplus[stop]
        step = _single(steps.potentials[stop])
        # Only the direction is conserved exactly, and so has a dual of either sign.
        moved = now[DIRECTION] + _single(2) * step * masses[DIRECTION] * surplus[DIRECTION]
        direction = _mixed(mix, moved, now[DIRECTION], first[DIRECTION])
        if stop >= program.candidates:
            for k in range(commodities + LOAD):
                surplus[k] = 0
        for k in range(commodities):
            moved = _single(2) * max(now[k] + step * masses[k] * surplus[k], _single(0)) - now[k]
            now[k] = _mixed(mix, moved, now[k], first[k])
        now[DIRECTION] = direction


@vectorised
def _step_other_duals(
    program: Program, steps: StepSizes, point: Iterate, anchor: Iterate, work: _Scratch, mix: _Mix
) -> None:
    for k in range(len(point.prices)):
        price = point.prices[k]
        new = price + steps.prices[k] * (program.need[k] - work.served[k])
        moved = _single(2) * min(new, steps.price_ceiling[k]) - price
        point.prices[k] = _mixed(mix, moved, price, anchor.prices[k])
    for stop in range(len(program.own)):
        dual, step, degree = point.degree_duals[stop], steps.degree_duals[stop], work.degree[stop]
        new = max(dual + step * (program.fewest_tours[stop] - degree), 0.0)
        new += min(dual + step * (program.most_tours[stop] - degree), 0.0)
        point.degree_duals[stop] = _mixed(mix, 2 * new - dual, dual, anchor.degree_duals[stop])
    for row in range(len(program.least)):
        work.shortfall[row] = program.least[row]
    for entry, row in enumerate(program.row_numbers):
        value = work.reflected[program.row_variables[entry]]
        work.shortfall[row] -= program.row_entries[entry] * value
    for row in range(len(program.least)):
        dual = point.row_duals[row]
        new = max(dual + steps.row_duals[row] * work.shortfall[row], 0.0)
        point.row_duals[row] = _mixed(mix, 2 * new - dual, dual, anchor.row_duals[row])


@vectorised
def _mixed(mix: _Mix, reflected: float, present: float, anchor: float) -> float:
    return mix[0] * reflected + mix[1] * present + mix[2] * anchor  # type: ignore[return-value]
