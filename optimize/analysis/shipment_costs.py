"""What the model charges for single shipments, to hold against what was paid for them."""

import numpy as np

from ..model.arrays import Floats
from ..model.lanes import Lanes
from ..model.model import Model
from ..rules.carriage import OutboundCarriage
from ..rules.carrier_rates import OutboundRates
from ..rules.driving import DeliveryCost


def shipment_costs(model: Model, lanes: Lanes, loads: Floats) -> Floats:
    """Price the transport of one shipment on each lane of a list, with direct delivery.

    The price is infinite where the lane has no route or no rate.
    """
    costs = np.where(np.isfinite(lanes.km), 0, np.inf)
    trips, demand = (
        amounts[lanes.destinations] for amounts in (model.network.trips, model.network.demand)
    )
    if (driving := model[DeliveryCost].service_cost(lanes)) is not None:
        costs += driving / np.where(trips > 0, trips, 1)
    if (carriage := model[OutboundCarriage].service_cost(lanes)) is not None:
        costs += carriage * loads / np.where(demand > 0, demand, 1)
    if rates := model.get(OutboundRates):
        costs += rates.quote(lanes, loads).prices
    return costs
