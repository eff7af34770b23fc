"""Every number that steers a proof. They decide how fast a bound rises, never whether it holds."""

from typing import NamedTuple


class Tolerances(NamedTuple):
    """What counts as zero in floating point."""

    #: A value this near a whole number is whole.
    integrality: float = 1e-6
    #: A column is priced in if its reduced cost is further below 0 than this.
    reduced_cost: float = 1e-7
    #: A flow, or a dual ray's proof of infeasibility, must exceed this.
    zero: float = 1e-9
    #: Each bound is lowered by this share of the terms that were summed, for their rounding.
    rounding: float = 1e-13
    #: The same for sums of loads, and for sums over all retailers.
    long_sum_rounding: float = 1e-12


class Stages(NamedTuple):
    """Which stages of a proof run, and for how long."""

    #: The Lagrangian bound's greatest share of the remaining time: before a tree, and without one.
    lagrangian_share: float = 0.5
    lone_lagrangian_share: float = 0.8
    #: Branch and cut is tried up to this many pairs of a retailer and a stop, or of two stops.
    most_pairs: int = 4_000_000
    #: And up to this many retailers, since each has a row in the linear program.
    most_retailers: int = 20_000
    #: The flow relaxation is used where retailers times stops times DCs is above this.
    least_flow_size: int = 100_000
    #: With loads or limits on tours, its root hands over to the integer program up to this many.
    most_side_rule_pairs: int = 30_000
    #: Beyond this many legs, all facilities share one layer.
    most_layered_legs: int = 500_000
    #: HiGHS's tolerances are absolute, so costs are scaled to about this for each retailer or DC.
    usual_cost: float = 100


class Subgradient(NamedTuple):
    """The subgradient method that raises the Lagrangian bound."""

    most_steps: int = 3000
    #: The step factor starts here, halves after `patience` steps without gain, and ends there.
    first_factor: float = 0.3
    last_factor: float = 3e-4
    patience: int = 20
    #: A smaller share of the bound is no gain.
    least_gain: float = 1e-7
    #: The weight of the newest subgradient in the direction. Averaging damps the zigzag.
    newest_weight: float = 0.3
    #: Polyak's step aims at the incumbent, but at most at this multiple of the bound...
    furthest_target: float = 1.1
    #: ...and at least this share above it.
    nearest_target: float = 1e-4
    #: A retailer's steps grow with the spread of its costs, up to this ratio to the mean spread.
    widest_ratio: float = 10
    #: A short direction counts as having this squared length, so that its step stays modest.
    least_length: float = 0.1
    #: A retailer's neighbour list holds this many candidates, and those of so many DCs more.
    least_neighbours: int = 200
    dcs_spanned: int = 6
    #: With very many retailers, the first part shrinks to this many entries in all.
    least_entries: int = 2_000_000
    #: No table of lists grows beyond this many entries.
    most_entries: int = 30_000_000


class Groups(NamedTuple):
    """Benders decomposition by groups of retailers, which finds the multipliers of a crowd."""

    #: It is used from so many retailers, in all and for each candidate, up to so many candidates.
    fewest_retailers: int = 2000
    retailers_per_candidate: int = 10
    most_candidates: int = 2000
    most_rounds: int = 60
    #: The weight of the newest solution in the separation point.
    newest_weight: float = 0.5
    #: It ends within this share of the relaxation's optimum.
    precision: float = 1e-6


class Pricing(NamedTuple):
    """How many columns the restricted linear program holds."""

    #: Legs at each end of each stop: to start with, and to add in one round.
    first_legs: int = 3
    new_legs: int = 2
    #: Servers of each retailer: to start with (and those of so many DCs more), and in one round.
    first_servers: int = 10
    first_dcs_spanned: int = 2
    new_servers: int = 5
    #: Unused columns are dropped beyond this many for each stop, and for each retailer.
    kept_legs: int = 6
    kept_servers: int = 30
    #: How closely dual smoothing seeks the best weight.
    smoothing_precision: float = 0.02


class Separation(NamedTuple):
    """How cuts are sought."""

    #: A cut must be violated by this much, in units of one DC or one leg.
    least_violation: float = 1e-4
    #: The weight of the newest solution in the separation point, and how many that holds.
    newest_weight: float = 0.3
    memory: int = 8
    #: A Benders cut takes in a wider set each time that this much more flow is lost.
    grain: float = 0.2
    #: A Benders cut must promise this share of the gap, divided among the retailers.
    least_gain: float = 0.02
    #: With fewer cuts than this, the next and dearer separation is tried too.
    few: int = 10


class CuttingRounds(NamedTuple):
    """When a node stops cutting and branches, and how soon idle cuts are dropped."""

    #: Cutting has tailed off once `rounds` in a row each close less than `gain` of the gap.
    rounds: int
    gain: float
    #: Every `purge_every` solves, cuts that have been slack for `age_limit` solves are dropped.
    purge_every: int
    age_limit: int
    #: The gap counts as at most this share of the bound, as it does with no incumbent.
    widest_gap: float = 0.05
    #: Only rounding errors could keep a node cutting for longer.
    most_rounds: int = 500


class Branching(NamedTuple):
    """Reliability branching."""

    #: Strong branching tries so many columns, each for this many simplex iterations.
    strong_candidates: int = 8
    strong_iterations: int = 60
    #: After this many trials on both sides, a column's pseudocosts stand in for a new trial.
    reliable: int = 2
    #: A branch's score is the product of its two gains, each counted as at least this.
    least_gain: float = 1e-3


class Simplex(NamedTuple):
    """HiGHS pauses for a look at the clock after this much work: iterations times non-zeros."""

    work: float = 1e9
    fewest_iterations: int = 200
    most_iterations: int = 5000


class Steps(NamedTuple):
    """The step sizes of PDHG. Sizes of duals are multiples of a retailer's or a DC's unit."""

    #: A retailer's unit is at least this share of the mean price.
    least_unit: float = 0.05
    #: A retailer's duals grow with the root of its price, up to this ratio to the mean price.
    widest_ratio: float = 4
    #: In retailer's units: the size of a price, and of a capacity's dual.
    price: float = 1
    capacity_dual: float = 0.3
    #: In DC's units: the size of a load's potential, and of the duals of three kinds of row.
    load_potential: float = 1
    degree_dual: float = 5
    count_dual: float = 0.3
    cut_dual: float = 3
    #: In one epoch a price rises to at most this multiple, and one unit more.
    price_growth: float = 1.2
    #: The first primal weight: so much for each retailer of a DC, but no more than that.
    weight_per_retailer: float = 0.06
    most_first_weight: float = 1.5
    #: At the root, each epoch multiplies the weight by the ratio of dual to primal movement,
    #: times `balance`, within `most_imbalance` and to the power of `adaptation`.
    balance: float = 0.5
    most_imbalance: float = 16
    adaptation: float = 0.1
    #: The weight stays within this factor of the first.
    weight_range: float = 3
    #: An epoch has fewer steps where they would update more values than this, but some at least.
    most_work: float = 4e8
    fewest_iterations: int = 20


class WorkingSet(NamedTuple):
    """The stops and edges that PDHG steps on. Reduced costs are in DC's units."""

    #: What is unused stays while its reduced cost is below this.
    kept_margin: float = 0.03
    #: An edge whose reduced cost is plainly above this is priced roughly.
    far: float = 0.1
    #: Edges brought in at each end of each stop, after an epoch.
    new_edges: int = 2


class Blossoms(NamedTuple):
    """The separation of blossom inequalities."""

    #: An edge this near a whole number counts as integer.
    least_fraction: float = 0.02
    least_violation: float = 0.05
    #: The most that one round adds.
    most_new: int = 20
    #: A blossom is passed over if better ones of its round have more than this share of its teeth.
    most_shared_teeth: float = 0.9


class Epochs(NamedTuple):
    """How long a node of the flow tree is worked on. An epoch is PDHG between two restarts."""

    #: Epochs grow from `first_iterations` steps by `growth` each, up to `iterations`.
    first_iterations: int
    growth: int
    iterations: int
    #: Blossoms are sought after every so many epochs.
    cut_every: int
    #: The node is done once the last `window` epochs, and the last `window_share` of all its
    #: epochs, have closed less than `gain` of the gap.
    window: int
    gain: float
    window_share: float = 0.25
    #: It waits at most so many epochs for its own bound to reach the one that it came with.
    most_below_parent: int = 30


class FlowSearch(NamedTuple):
    """Branching in the flow tree."""

    #: A number of tours, or another value, is fractional this far from a whole number.
    least_tour_fraction: float = 0.1
    least_fraction: float = 0.03
    #: Strong branching tries so many sites and edges, for so many steps on each side.
    trial_sites: int = 2
    trial_edges: int = 3
    trial_iterations: int = 60
    #: A branch's score is the product of its two gains, each at least this share of the gap.
    least_gain: float = 0.003
    #: A node with an integer point is solved again so often, since the duals may still lag.
    most_stalls: int = 2
    #: The integer program takes over after so many idle branches in a row, or where the gap is
    #: this small a share, which single precision cannot resolve.
    most_idle: int = 5
    precision: float = 3e-6
    #: Open nodes keep their points while those take no more memory than this.
    most_bytes: float = 3e8


TOLERANCES = Tolerances()
STAGES = Stages()
SUBGRADIENT = Subgradient()
GROUPS = Groups()
PRICING = Pricing()
SEPARATION = Separation()
AT_ROOT = CuttingRounds(rounds=3, gain=0.02, purge_every=1, age_limit=2)
BELOW_ROOT = CuttingRounds(rounds=2, gain=0.03, purge_every=4, age_limit=6)
BRANCHING = Branching()
SIMPLEX = Simplex()
STEPS = Steps()
WORKING_SET = WorkingSet()
BLOSSOMS = Blossoms()
FLOW_AT_ROOT = Epochs(
    first_iterations=20, growth=5, iterations=100, cut_every=4, window=10, gain=0.05
)
FLOW_BELOW_ROOT = Epochs(
    first_iterations=60, growth=0, iterations=60, cut_every=2, window=3, gain=0.1
)
FLOW_TREE = FlowSearch()
