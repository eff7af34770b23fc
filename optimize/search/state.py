"""What one worker changes as it searches.

The plan lies in one block of memory, so that keeping it or going back to it is a plain copy.
"""

import math
from typing import NamedTuple

import numpy as np

from ...config.kernel import inline, inner
from ..arrays import Floats, Ints
from ..compiled import Record, Records, uniform
from .model import Model


def _record(*, whole: str, real: str = "") -> np.dtype[np.void]:
    return np.dtype([(name, "i8") for name in whole.split()] + [(n, "f8") for n in real.split()])


#: DCs open; those at new sites; the end of the depots worth trying; what `weigh` last found.
TALLY = _record(whole="dcs moved horizon", real="cost excess_km excess_load rank")
#: A server's position in `opened`, or -1; what its shops would lose without it; their demand.
SERVER = _record(whole="slot", real="loss load")
#: A shop's server and the next best one, or -1, with their costs.
SHOP = _record(whole="first second", real="first_cost second_cost")
#: A node on its circular tour: see tours.py. The last four are totals, kept at the depot.
STOP = _record(whole="next previous depot place size", real="leg back ahead skew km km_skew load")
#: Notes on a node that are no part of the plan.
MARK = _record(whole="queued held in_guide", real="rebate")
#: A worker's own counters and settings.
RUN = np.dtype(
    [
        ("random", "u8"),
        *_record(
            whole="work steps done head waiting holding guided stale cheapest cheapest_new",
            real="most_work most_steps heat temperature km_fine load_fine km_fine_unit"
            " load_fine_unit tolerance kept_cost kept_km kept_load best_rank good_enough",
        ).descr,
    ]
)


class State(NamedTuple):
    run: Record
    tally: Record
    servers: Records
    opened: Ints  # The facilities, then the open DCs.
    shops: Records
    stops: Records
    memory: Ints  # The five above.
    saved: Ints  # Two rows of `memory`: KEPT and BEST.
    marks: Records
    queue: Ints
    scratch: Ints
    keys: Floats


KEPT, BEST = 0, 1


def new_state(model: Model, seed: np.uint64) -> State:
    """Make a state with no DC open, no shop served and every tour empty."""
    servers, nodes, shops = int(model.rules["servers"]), len(model.nodes), len(model.demand)
    # One spare server stands last, so that server -1, which is nobody, needs no special case.
    parts = [(TALLY, 1), (SERVER, servers + 1), (np.dtype("i8"), servers), (SHOP, shops)]
    parts.append((STOP, nodes))
    ends = np.cumsum([kind.itemsize // 8 * count for kind, count in parts])
    memory = np.zeros(ends[-1], np.int64)
    tally, server, opened, shop, stop = (
        part.view(kind) for part, (kind, _) in zip(np.split(memory, ends[:-1]), parts, strict=True)
    )
    facilities = np.arange(model.rules["candidates"], servers)
    tally["horizon"] = model.nodes["horizon"][0]
    server["slot"] = -1
    server["slot"][facilities] = np.arange(len(facilities))
    opened[: len(facilities)] = facilities
    shop["first"] = shop["second"] = -1
    shop["first_cost"] = shop["second_cost"] = model.rules["barred"]
    stop["next"] = stop["previous"] = stop["depot"] = np.arange(nodes)
    stop["depot"][:servers] = -1
    run = np.zeros(1, RUN)
    run["random"], run["stale"] = seed, True
    run["kept_cost"] = run["best_rank"] = np.inf
    saved = np.zeros((2, ends[-1] if model.rules["routed"] else ends[-2]), np.int64)
    room = nodes + shops + 2
    notes = np.zeros(nodes, MARK), np.zeros(room, "i8"), np.zeros(room, "i8"), np.zeros(room)
    return State(run[0], tally[0], server, opened, shop, stop, memory, saved, *notes)


@inline
def is_open(state: State, server: int) -> bool:
    return bool(state.servers[server].slot >= 0)


@inline
def first_dc(model: Model) -> int:
    """Return where the DCs begin in `opened`."""
    return int(model.rules.servers - model.rules.candidates)


@inline
def open_end(model: Model, state: State) -> int:
    return int(first_dc(model) + state.tally.dcs)


@inline
def enlist(model: Model, state: State, dc: int) -> None:
    slot = open_end(model, state)
    state.opened[slot] = dc
    state.servers[dc].slot = slot
    state.tally.dcs += 1
    state.tally.moved += model.nodes[dc].new


@inline
def delist(model: Model, state: State, dc: int) -> None:
    slot, last = state.servers[dc].slot, state.opened[open_end(model, state) - 1]
    state.opened[slot] = last
    state.servers[last].slot = slot
    state.servers[dc].slot = -1
    state.tally.dcs -= 1
    state.tally.moved -= model.nodes[dc].new


@inline
def may_add(model: Model, state: State, dc: int) -> bool:
    """Whether `most_moved` lets this closed candidate open."""
    return bool(state.tally.moved + model.nodes[dc].new <= model.rules.most_moved)


@inner
def copy(source: Ints, target: Ints) -> None:
    for index in range(min(len(source), len(target))):
        target[index] = source[index]


@inner
def weigh(model: Model, state: State) -> None:
    """Total the plan afresh, but for `excess_load`, and save it if it is the best so far.

    Its rank is its cost if it keeps every rule, and over half of `barred` if not.
    """
    rules, tally = model.rules, state.tally
    cost = excess_km = 0.0
    for shop in range(len(state.shops)):
        cost += state.shops[shop].first_cost
    for slot in range(first_dc(model), open_end(model, state)):
        cost += model.nodes[state.opened[slot]].price
    for depot in range(rules.servers, tally.horizon):
        cost += rules.tour_rate * state.stops[depot].km
        excess_km += max(state.stops[depot].km - rules.longest_km, 0.0)
    tally.cost, tally.excess_km, tally.rank = cost, excess_km, cost
    if excess_km > 0 or tally.excess_load > 0:
        run = state.run
        tally.rank += rules.barred + 100 * (
            run.km_fine_unit * excess_km + run.load_fine_unit * tally.excess_load
        )
    if tally.rank < state.run.best_rank:
        state.run.best_rank = tally.rank
        copy(state.memory, state.saved[BEST])
    state.run.work += len(state.shops) + len(state.saved[KEPT]) // 4


@inner
def keep_or_undo(state: State, fine_step: float) -> None:
    """Keep the weighed plan by the rule of simulated annealing, or return to the last one kept.

    A fine rises while the kept plan breaks its rule, and falls while it does not.
    """
    run, tally = state.run, state.tally
    worse = tally.cost - run.kept_cost
    worse += run.km_fine * (tally.excess_km - run.kept_km)
    worse += run.load_fine * (tally.excess_load - run.kept_load)
    if worse <= -run.temperature * math.log(1 - uniform(run)):
        run.kept_cost, run.kept_km, run.kept_load = tally.cost, tally.excess_km, tally.excess_load
        copy(state.memory, state.saved[KEPT])
    else:
        copy(state.saved[KEPT], state.memory)
    run.km_fine = _adjusted(run.km_fine, run.km_fine_unit, run.kept_km, fine_step)
    run.load_fine = _adjusted(run.load_fine, run.load_fine_unit, run.kept_load, fine_step)
    run.steps += 1


@inner
def _adjusted(fine: float, unit: float, excess: float, step: float) -> float:
    return min(fine * (1 + step), 1e6 * unit) if excess > 0 else max(fine / (1 + step), unit / 1e3)


@inner
def progress(run: Record) -> float:
    """Return the share of its steps or of its work that a run has used, whichever is more."""
    return float(max((run.steps + 1) / (run.most_steps + 1), run.work / run.most_work))
