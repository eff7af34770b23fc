"""A module for each rule or cost, and the one list that makes a model of them."""

from ..model.given import Given
from ..model.model import Model
from ..model.rule import Rule
from .capacity import Capacity
from .carriage import InboundCarriage, OutboundCarriage
from .carrier_rates import InboundRates, OutboundRates
from .driving import DeliveryCost, TruckCost
from .facilities_serve import FacilitiesServe
from .fleet import FLEET_RULES
from .handling import Handling
from .pinned import PinnedServers
from .products import Products
from .round_trip import RoundTripLimit, RoundTripTime
from .service_share import ServiceShare
from .site_costs import FixedCost, MovingCost
from .siting import DcCount, MostMoved, MustOpen
from .split_sourcing import SplitSourcing
from .stock import Stock
from .trip_limits import RouteLength, RouteTime, TourLength, TourTime
from .vehicles import TourLoad, VanLoad, Vehicles

#: The rules that every model has, set or not. Their fields are those of the public `Problem`.
STANDARD_RULES: tuple[type[Rule], ...] = (
    *(DeliveryCost, OutboundCarriage, TruckCost, InboundCarriage, FixedCost, MovingCost),
    *(DcCount, MostMoved, MustOpen, Capacity, RoundTripLimit, RoundTripTime, Handling),
    *(TourLength, TourTime, RouteLength, RouteTime, TourLoad, VanLoad, Vehicles),
    *(FacilitiesServe, PinnedServers),
)
#: The rules that only the flow engine keeps.
FLOW_RULES: tuple[type[Rule], ...] = (Products, SplitSourcing, Stock, ServiceShare)
#: Add a new rule here. A model has it only where its setting is given.
RULES: tuple[type[Rule], ...] = (
    *STANDARD_RULES,
    *FLOW_RULES,
    *FLEET_RULES,
    OutboundRates,
    InboundRates,
)

#: Every heading under which a cost may be reported.
ACCOUNTS = tuple(dict.fromkeys(account for kind in RULES for account in kind.accounts))


def build_model(given: Given) -> Model:
    """Make each rule that the settings ask for."""
    rules = (kind.from_settings(given) for kind in RULES)
    return Model(given.network, tuple(filter(None, rules)), given.settings.horizon)
