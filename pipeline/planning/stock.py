"""Price safety stock by what it costs today, in all regions together."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from ...config.errors import InputError
from ...optimize.analysis.today import unrouted_today
from ...optimize.rules.stock import STOCK
from ..distances.pairs import TravelMatrices
from .cases import Sweep
from .models import matrices_among, todays_links


def with_stock_costs(sweeps: Sequence[Sweep], measures: TravelMatrices) -> list[Sweep]:
    """Turn each `current_stock_cost` into the `stock_cost` at which today's stock costs that."""
    regions = {sweep.region: sweep for sweep in sweeps if sweep.variant is None}

    @cache
    def today_at_one(exponent: float) -> float:
        """Today is the scenario's own, so that a variant's rules do not change the price."""
        priced = (_with(own, stock_cost=1, stock_exponent=exponent) for own in regions.values())
        return sum(_todays_stock(sweep, measures) for sweep in priced)

    def settled(sweep: Sweep) -> Sweep:
        if not sweep.rules.current_stock_cost:
            return sweep
        if not (total := today_at_one(sweep.rules.stock_exponent)):
            raise InputError(
                "current_stock_cost needs today's network, and the sites show none. Write `yes` "
                "in a current_dc column for each DC of today, or give stock_cost instead.",
                key="current_stock_cost",
            )
        return _with(sweep, stock_cost=sweep.rules.current_stock_cost / total)

    return list(map(settled, sweeps))


def _with(sweep: Sweep, **rules: float) -> Sweep:
    return replace(sweep, rules=sweep.rules.model_copy(update=rules))


def _todays_stock(sweep: Sweep, measures: TravelMatrices) -> float:
    if not (sweep.tells_of_today and sweep.can_have_today):
        return 0.0
    model = sweep.todays_model(matrices_among(list(sweep.sites["id"]), measures), None)
    return unrouted_today(model, todays_links(sweep.todays_sites), "direct").baseline.costs[STOCK]
