"""The numbers that steer the flow engine. None of them bears on whether a bound is valid."""

from typing import NamedTuple


class Sizes(NamedTuple):
    """Sizes of programs, in pairs of a server and a retailer."""

    #: Up to so many, HiGHS gets the whole program at once.
    small: int = 3000
    small_with_stock: int = 300
    #: Beyond so many, after reduced-cost fixing, HiGHS would not even solve the relaxation.
    provable: int = 120_000
    #: The servers that each retailer may choose from in a restricted program.
    choices: int = 5
    #: The most groups that retailers are merged into, when sites are chosen.
    groups: int = 400
    #: The unused pairs that are offered when a split assignment is made whole.
    spare: int = 300


class Ascent(NamedTuple):
    """The volume algorithm."""

    #: The most iterations before a first plan, after it, and after the fixing of some sites.
    first: int = 300
    iterations: int = 1500
    resumed: int = 75
    #: The iterations between two passes over all pairs.
    batch: int = 25
    #: It ends when so many batches together gain less than this share.
    patience: int = 4
    least_gain: float = 2e-5
    #: A step aims this share above the best bound, times a factor that adapts.
    aim: float = 0.05
    first_factor: float = 0.1
    #: The greatest weight of a new subgradient in the running mean.
    most_weight: float = 0.1
    #: After a batch, the factor on the scale of a multiplier that rose as far as it was let, that
    #: kept its course, and that turned back.
    rescaling: tuple[float, float, float] = (2.0, 1.2, 0.7)


class Effort(NamedTuple):
    """When HiGHS may stop on a restricted program. Nodes, unlike seconds, are repeatable."""

    gap: float = 1e-4
    nodes: int = 200
    #: How often the cost of stock is linearised afresh for one set of sites.
    tangents: int = 4


SIZES, ASCENT, EFFORT = Sizes(), Ascent(), Effort()
