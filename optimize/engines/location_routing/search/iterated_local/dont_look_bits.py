"""Don't-look bits: the descent looks only at nodes whose surroundings have changed.

Those *active* nodes wait in a circular queue, each at most once.
"""

from depotwise.config.kernel import inline, inner

from ..data import SearchData
from ..state import State, is_open
from ..tuning import LOCAL


@inline
def activate(state: State, node: int) -> None:
    """Put a node at the end of the queue, unless it is waiting already."""
    run = state.run
    if not state.marks[node].active:
        state.marks[node].active = True
        tail = run.head + run.waiting
        state.queue[tail if tail < len(state.queue) else tail - len(state.queue)] = node
        run.waiting += 1


@inline
def next_active(state: State) -> int:
    """Take the first node off the queue, which must not be empty."""
    run = state.run
    node = state.queue[run.head]
    run.head = run.head + 1 if run.head + 1 < len(state.queue) else 0
    run.waiting -= 1
    state.marks[node].active = False
    return int(node)


@inline
def activate_beside_retailer(data: SearchData, state: State, retailer: int) -> None:
    """Activate the closed candidates nearest to a retailer: more where retailers are scarce."""
    for rank in range(
        min(1 + data.rules.servers // len(state.retailers), data.near_servers.shape[1])
    ):
        server = data.near_servers[retailer, rank]
        if not is_open(state, server):
            activate(state, server)


@inner
def activate_around(data: SearchData, state: State, node: int) -> None:
    """Activate a node whose legs have changed, and closed candidates that could replace it."""
    activate(state, node)
    state.run.stale = True
    if data.rules.has_choice:
        for rank in range(min(LOCAL.reactivated, data.near_stops.shape[1])):
            server = data.near_stops[data.nodes[node].server, rank]
            if not is_open(state, server):
                activate(state, server)
