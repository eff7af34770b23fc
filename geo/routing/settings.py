"""The tuning numbers of snapping, routing and the audit. docs/roads.md states those users meet."""

from typing import NamedTuple

from ..network.surroundings import REACH_M


class Settings(NamedTuple):
    """Each number, under the step that reads it. Lengths are in metres unless named otherwise."""

    # Snapping
    #: The speed on the straight leg between a site and its road.
    leg_kmh: float = 20
    #: A site this near the centre line of a tunnel, bridge or motorway was placed on it.
    on_line_m: float = 2
    #: A road that can have a door replaces a motorway or a bridge if it lies within
    #: `door_within_m` of the site, and at most `door_farther_m` farther.
    door_within_m: float = 1000
    door_farther_m: float = 500
    #: A site this near a node stands at it, on every link that meets there.
    at_node_m: float = 0.1
    #: How many of the components that hold most sites compete with the greatest one.
    rival_components: int = 3
    #: Snap distances on a rival count this many times, so that near ties favour the greatest.
    rival_weight: float = 2

    # The turn-expanded graph
    #: Within this distance of a restricted turn, a vehicle turns round only at a dead end.
    #: Farther off it may use a junction, which keeps the graph a third of the size.
    no_u_turn_m: float = 500

    # Engines
    #: Up to this many searches times arcs, networkx is done before numba has loaded.
    small_job: int = 1_000_000
    #: Building the networkx graph costs as much as this many searches.
    searches_for_setup: int = 10
    #: A search for one path settles about this share of what a search for a whole row does.
    path_share_of_row: float = 0.1
    #: Drive-time areas are seldom asked for alone, so the engine is chosen as for this many rows.
    searches_for_reach: int = 200
    #: A witness search gives up after settling this many vertices, and the shortcut is added.
    most_settled: int = 200
    #: Contraction stops at a core this small or this dense: searching it is cheaper.
    core_vertices: int = 100
    core_degree: int = 40
    #: The share of the remaining vertices, the least important, that a round may contract.
    share_eligible: float = 0.5
    #: How much a vertex's level adds to its importance. It spreads contraction evenly.
    level_weight: float = 0.5
    #: A larger table is measured again sooner than it is written to the cache and read back.
    most_cached_cells: int = 10_000_000
    #: So many routes are traced together.
    paths_at_once: int = 5_000

    # Selected pairs
    #: Tracing one route takes about as long as so many cells of a table.
    cells_per_path: int = 5_000
    #: A tile of origins is sized for at least the first number of cells, and measured in parts of
    #: at most the second.
    least_tile_cells: int = 250_000
    most_tile_cells: int = 4_000_000
    #: For each nearest destination that is wanted, so many are tried first, by the straight line.
    neighbours_tried: int = 3

    # The part of a large map that is read
    #: The first margin around the sites, by kind of route: a share of their diagonal, plus metres.
    #: A quickest route may stray farther, to reach a motorway.
    shortest_margin: tuple[float, float] = (0.25, 5_000)
    fastest_margin: tuple[float, float] = (0.7, 25_000)
    #: A route must keep this far from the edge, where turn restrictions may be missing and the
    #: surroundings look less built-up than they are.
    edge_slack_m: float = REACH_M

    # The audit
    #: A site is noted as moved if its road is this much farther than the nearest one.
    moved_m: float = 0.5
    #: Passing over a tunnel, bridge or motorway is noted only if it adds more than this.
    passed_over_m: float = 50
    #: A leg from a cut-off road that is longer than this may cross water.
    long_leg_m: float = 100
    far_snap_km: float = 0.5
    #: A route is implausible if it is longer than this many straight lines, plus `detour_km`.
    detour_factor: float = 4
    detour_km: float = 2
    #: How many of a site's nearest neighbours are looked at for detours.
    neighbours: int = 8
    #: At most this many routes are traced to find out which ferries a table uses.
    ferry_routes: int = 2_000


SETTINGS = Settings()
