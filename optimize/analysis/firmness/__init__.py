"""How firm a plan is: its next-best sets of DCs, their leeway, outages, and regret."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from .alternatives import Alternative
from .outages import Outage


@dataclass(frozen=True)
class Firmness:
    """What was found out about one plan. A part is empty where it was not sought, or not reached.

    Attributes:
        next_best: The next-best sets of DCs, cheapest first.
        stand_ins: For each DC, the best plan without it.
        leeway: For each DC, the other sites where it could stand for little more.
        held: By a variant's name, the best plan that its DCs allow under this plan's rules.
    """

    next_best: tuple[Alternative, ...] = ()
    stand_ins: Mapping[int, Alternative] = field(default_factory=dict)
    leeway: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    outages: tuple[Outage, ...] = ()
    held: Mapping[str | None, Alternative] = field(default_factory=dict)
