"""The queue of nodes whose surroundings have changed. No other node is looked at."""

from ....config.kernel import inline, inner
from ..model import Model
from ..state import State, is_open


@inline
def wake(state: State, node: int) -> None:
    run = state.run
    if not state.marks[node].queued:
        state.marks[node].queued = True
        tail = run.head + run.waiting
        state.queue[tail if tail < len(state.queue) else tail - len(state.queue)] = node
        run.waiting += 1


@inline
def next_awake(state: State) -> int:
    run = state.run
    node = state.queue[run.head]
    run.head = run.head + 1 if run.head + 1 < len(state.queue) else 0
    run.waiting -= 1
    state.marks[node].queued = False
    return int(node)


@inline
def wake_beside_shop(model: Model, state: State, shop: int) -> None:
    """Wake the closed candidates nearest to a shop: more of them where shops are scarce."""
    for rank in range(
        min(1 + model.rules.servers // len(state.shops), model.near_servers.shape[1])
    ):
        server = model.near_servers[shop, rank]
        if not is_open(state, server):
            wake(state, server)


@inner
def wake_around(model: Model, state: State, node: int) -> None:
    """Wake a node whose legs have changed, and the closed candidates that could take its place."""
    wake(state, node)
    state.run.stale = True
    if model.rules.has_choice:
        for rank in range(min(5, model.near_stops.shape[1])):
            server = model.near_stops[model.nodes[node].server, rank]
            if not is_open(state, server):
                wake(state, server)
