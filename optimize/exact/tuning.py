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

    #: The Lagrangian bound's greatest share of the remaining time.
    lagrangian_share: float = 0.5
    #: Branch and cut is tried up to this many pairs of a retailer and a stop, or of two stops.
    most_pairs: int = 4_000_000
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
    #: A short direction counts as having this squared length, so that its step stays modest.
    least_length: float = 0.1
    #: A retailer's neighbour list holds this many candidates, and those of so many DCs more.
    least_neighbours: int = 200
    dcs_spanned: int = 6
    #: No table of lists grows beyond this many entries.
    most_entries: int = 30_000_000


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


TOLERANCES = Tolerances()
STAGES = Stages()
SUBGRADIENT = Subgradient()
PRICING = Pricing()
SEPARATION = Separation()
AT_ROOT = CuttingRounds(rounds=3, gain=0.02, purge_every=1, age_limit=2)
BELOW_ROOT = CuttingRounds(rounds=2, gain=0.03, purge_every=4, age_limit=6)
BRANCHING = Branching()
SIMPLEX = Simplex()
