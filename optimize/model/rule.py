"""What a rule is: its settings, its share of an evaluation and of a program, and its loosening.

docs/adding-a-rule.md walks through one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple, Self

import numpy as np

from .activity import Activity
from .arrays import Bools, Floats, Ints
from .given import Given
from .lanes import Lanes, Legs
from .network import Network
from .program import FlowProgram
from .words import Words, figure

#: What the amounts of a charge belong to: one for each delivery, lane, leg or site of an activity.
Basis = Literal["deliveries", "lanes", "tour_legs", "van_legs", "sites"]


class Account(NamedTuple):
    """A heading under which costs are reported.

    Attributes:
        name: Its key under `costs` in plan.json.
        title: What a reader sees.
        kind: `running` is the cash of a period, and `one_off` a period's share of cash that is
            spent once. A `penalty` only steers the solver, and nobody pays it.
    """

    name: str
    title: str
    kind: Literal["running", "one_off", "penalty"] = "running"


class Charge(NamedTuple):
    """What one rule costs in a period."""

    account: Account
    basis: Basis
    amounts: Floats


class Violation(NamedTuple):
    """A broken rule by its key, the sites concerned, and what a sentence says of them."""

    rule: str
    sites: tuple[int, ...]
    words: str


class Loosening(NamedTuple):
    """One number that loosens a rule. It stands at `now`, and at `loosest` it no longer binds.

    Attributes:
        key: The setting, to tell loosenings apart.
        field: The field of the rule, or of the network, that changes.
        needed_by: The least number under which an activity keeps the rule.
        remedy: Words the change to a number, which allowed this activity.
        changed: Gives the field's new value, from its present one and the number.
        whole: Whether it takes whole numbers only.
        is_switch: Whether it is simply on or off, so that there is no least change to speak of.
    """

    key: str
    field: str
    now: float
    loosest: float
    needed_by: Callable[[Activity], float]
    remedy: Callable[[float, Activity], str]
    changed: Callable[[Any, float], object] = lambda _present, number: number
    whole: bool = False
    is_switch: bool = False


@dataclass(frozen=True, eq=False)
class Rule:
    """A limit or a cost. Its fields are its settings, in km, under names that no other rule has.

    A rule overrides only the methods that concern it.
    """

    #: The setting that names it in a violation, or where an engine declines it.
    key: ClassVar[str]
    #: How a sentence describes the sites that break it: "Today over capacity: ...".
    breach: ClassVar[str] = ""
    #: Where its costs are reported.
    accounts: ClassVar[tuple[Account, ...]] = ()
    #: The keys of the checks in structure.py that it lifts, since it grants a freedom.
    waives: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def from_settings(cls, given: Given) -> Self | None:
        """Make the rule, or return None where the scenario does not set it."""
        raise NotImplementedError

    def charges(self, activity: Activity) -> Iterator[Charge]:
        yield from ()

    def broken_at(self, activity: Activity) -> Sequence[int] | Ints | None:
        """Return the sites that break the rule, which may be none, or None if it is kept."""
        return None

    def constrain(self, program: FlowProgram) -> None:
        """Add the rule to the flow program. The flow engine declines a rule that does not."""
        raise NotImplementedError

    def widened(self, activity: Activity) -> Self:
        """Return the rule loosened just so far that this activity, which breaks it, keeps it."""
        return self

    def loosenings(self, network: Network, words: Words) -> Iterator[Loosening]:
        """Yield the changes that an impossible case may advise."""
        yield from ()


@dataclass(frozen=True, eq=False)
class LaneRule(Rule):
    """A rule that prices or bars each lane or leg by itself. Every engine keeps it as it is.

    Each method takes a whole table or a list of pairs, and returns an array that broadcasts to it,
    or None where the rule has nothing to say. A cost is finite, and never negative.
    """

    def service_cost(self, lanes: Lanes) -> Floats | None:
        """The cost in a period if a server (origin) meets a retailer's whole demand."""
        return None

    def bars_service(self, lanes: Lanes) -> Bools | None:
        return None

    def truckload_cost(self, lanes: Lanes) -> Floats | None:
        """The cost of one truck from a facility (origin) to a DC and back."""
        return None

    def unit_cost(self, lanes: Lanes) -> Floats | None:
        """The further cost of each unit that a facility sends to a DC."""
        return None

    def bars_supply(self, lanes: Lanes) -> Bools | None:
        return None

    def tour_leg_cost(self, legs: Legs) -> Floats | None:
        return None

    def bars_tour_leg(self, legs: Legs) -> Bools | None:
        return None

    def van_leg_cost(self, legs: Legs) -> Floats | None:
        """The cost of a leg in all the rounds of a period."""
        return None

    def bars_van_leg(self, legs: Legs) -> Bools | None:
        return None

    def constrain(self, program: FlowProgram) -> None:
        """The program starts from the tables, which hold this rule already."""

    def charges(self, activity: Activity) -> Iterator[Charge]:
        for account in self.accounts[:1]:
            for basis, amounts in self._amounts(activity):
                yield Charge(account, basis, amounts)

    def _amounts(self, activity: Activity) -> Iterator[tuple[Basis, Floats]]:
        design = activity.design
        if (cost := self.service_cost(activity.service)) is not None:
            yield "deliveries", cost * design.deliveries.shares
        if len(design.lanes.origins):
            if (cost := self.truckload_cost(activity.supply)) is not None:
                yield "lanes", cost * activity.truckloads
            if (cost := self.unit_cost(activity.supply)) is not None:
                yield "lanes", cost * activity.lane_loads
        if design.tours:
            tours = activity.tours
            if (cost := self.tour_leg_cost(tours.legs)) is not None:
                yield "tour_legs", cost
            # Today's DCs may be toured where the plan's are not, and get no carriage for nothing.
            carried = Lanes(activity.network, tours.homes[tours.trip_of], tours.legs.ends)
            if (cost := self.unit_cost(carried)) is not None:
                yield "tour_legs", cost * tours.drops
        if design.routes and (cost := self.van_leg_cost(activity.vans.legs)) is not None:
            yield "van_legs", cost

    def broken_at(self, activity: Activity) -> Ints | None:
        service, supply = activity.service, activity.supply
        tours, vans = activity.tours.legs, activity.vans.legs
        barred = [
            (service.destinations, self.bars_service(service)),
            (supply.destinations, self.bars_supply(supply)),
            (tours.ends, self.bars_tour_leg(tours)),
            (vans.ends, self.bars_van_leg(vans)),
        ]
        return some(*(sites[bars] for sites, bars in barred if bars is not None))


def some(*sites: Ints) -> Ints | None:
    """Join lists of sites, for `broken_at`. Return None if all are empty."""
    return np.unique(np.concatenate(sites)) if any(map(len, sites)) else None


def saying(template: str, written: Callable[[float], str] = figure) -> Callable[..., str]:
    """Make the `remedy` of a loosening that only names its number."""
    return lambda number, _activity: template.format(written(number))
