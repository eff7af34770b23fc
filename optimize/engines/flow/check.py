"""Recount the flow engine's own rules, with arithmetic that neither they nor the engine share.

It reads only raw fields and the design's flows, and follows the definitions in docs/flow.md.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

from ...model.design import ALL_PRODUCTS, Design
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.products import Products
from ...rules.service_share import ServiceShare
from ...rules.split_sourcing import SplitSourcing
from ...rules.stock import STOCK, Stock

#: Shares from a linear program, and percentages made of them, may be off by this much.
_ROUNDING = 1e-3


def flow_faults(evaluation: Evaluation) -> Iterator[str]:
    """Yield a sentence for each of these rules that a design breaks, or that is priced wrongly."""
    model, design, network = evaluation.model, evaluation.design, evaluation.model.network
    deliveries = list(zip(*(column.tolist() for column in design.deliveries[:3]), strict=True))
    weights = network.demand if network.demand[network.retailers].any() else network.trips

    if not model.get(SplitSourcing) and len({shop for _, shop, _ in deliveries}) < len(deliveries):
        yield "a retailer has several servers"
    if stock := model.get(Stock):
        loads: defaultdict[int, float] = defaultdict(float)
        for server, shop, share in deliveries:
            loads[server] += share * weights[shop] / (stock.all_demand or 1)
        cost = stock.stock_cost * math.fsum(load**stock.stock_exponent for load in loads.values())
        if not math.isclose(cost, evaluation.costs[STOCK], rel_tol=1e-7, abs_tol=1e-7):
            yield f"the stock is given as {evaluation.costs[STOCK]}, and costs {cost}"
    if promise := model.get(ServiceShare):
        near = math.fsum(
            share * weights[shop]
            for server, shop, share in deliveries
            if _is_near(model, promise, server, shop)
        )
        if 100 * near < (promise.service_share - _ROUNDING) * weights[network.retailers].sum():
            yield f"less than {promise.service_share}% of the demand is near its server"
    if products := model.get(Products):
        yield from _product_faults(model, products, design, deliveries)


def _is_near(model: Model, promise: ServiceShare, server: int, shop: int) -> bool:
    km, minutes = model.network.km, model.network.minutes
    if minutes is not None and minutes[server, shop] > promise.service_minutes + 1e-6:
        return False
    return bool(km[server, shop] <= promise.service_km + 1e-6)


def _product_faults(
    model: Model, products: Products, design: Design, deliveries: list[tuple[int, int, float]]
) -> Iterator[str]:
    """Each product that a server hands out must come whole from facilities that make it."""
    network, facilities = model.network, set(model.network.facilities.tolist())
    needed = {
        (server, product)
        for server, shop, share in deliveries
        if share > 0 and not (server == shop and server in facilities)
        for product in network.product_demand[shop].nonzero()[0].tolist()
    }
    arriving: defaultdict[tuple[int, int], float] = defaultdict(float)
    for facility, dc, share, carried in zip(*(part.tolist() for part in design.lanes), strict=True):
        for product in products.makes[facility].nonzero()[0].tolist():
            arriving[dc, product] += share * (carried in (product, ALL_PRODUCTS))
    for server, product in sorted(needed):
        is_made = float(products.makes[server, product])
        share = is_made if server in facilities else arriving[server, product]
        if abs(share - 1) > _ROUNDING:
            yield f"site {server} gets {share:.0%} of product {product} from those that make it"
