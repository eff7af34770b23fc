"""Price safety stock by what it costs today, in all regions together."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from ...config.errors import InputError
from ...optimize.analysis.today import unrouted_today
from ...optimize.rules.stock import STOCK
from ..distances.pairs import TravelMatrices
from .cases import Sweep
from .models import matrices_among, todays_links


def with_stock_costs(sweeps: Sequence[Sweep], measures: TravelMatrices) -> list[Sweep]:
    """Turn each `current_stock_cost` into the `stock_cost` at which today's stock costs that."""
    today_at_one: defaultdict[str | None, dict[str, float]] = defaultdict(dict)
    for sweep in sweeps:
        if sweep.rules.current_stock_cost and sweep.region not in today_at_one[sweep.variant]:
            today_at_one[sweep.variant][sweep.region] = _todays_stock(_priced(sweep, 1), measures)

    def settled(sweep: Sweep) -> Sweep:
        if not sweep.rules.current_stock_cost:
            return sweep
        if not (total := sum(today_at_one[sweep.variant].values())):
            raise InputError(
                "current_stock_cost needs today's network, and the sites show none. Write `yes` "
                "in a current_dc column for each DC of today, or give stock_cost instead.",
                key="current_stock_cost",
            )
        return _priced(sweep, sweep.rules.current_stock_cost / total)

    return list(map(settled, sweeps))


def _priced(sweep: Sweep, stock_cost: float) -> Sweep:
    return replace(sweep, rules=sweep.rules.model_copy(update={"stock_cost": stock_cost}))


def _todays_stock(sweep: Sweep, measures: TravelMatrices) -> float:
    if not (sweep.tells_of_today and sweep.can_have_today):
        return 0.0
    model = sweep.todays_model(matrices_among(list(sweep.sites["id"]), measures), None)
    return unrouted_today(model, todays_links(sweep.todays_sites), "direct").baseline.costs[STOCK]
