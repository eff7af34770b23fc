"""The independent recount notices each kind of fault. Plants at 0 and 100 supply a DC at 10."""

import numpy as np
import pytest

from depotwise.optimize.engines.flow.check import flow_faults
from depotwise.optimize.model.design import Design, Flows
from depotwise.optimize.model.evaluation import Evaluation
from depotwise.optimize.rules.products import Products
from depotwise.optimize.rules.service_share import ServiceShare
from depotwise.optimize.rules.stock import Stock
from tests.optimize.lines import on_a_line


class CheapStock(Stock):
    def cost(self, loads):
        return super().cost(loads) / 2


def faults(rule, servers=(2,), plants=(0, 1)):
    rules = {"facilities": [0, 1], "retailers": [3], "supply": "direct", "demand": 8}
    model = on_a_line(0, 100, 10, 30, dcs=1, **rules).model.but(product_shares=np.full((4, 2), 0.5))
    deliveries = Flows.whole(servers, [3] * len(servers))
    lanes = Flows.whole(plants, [2, 2])._replace(products=np.array([0, 1]))
    return " ".join(
        flow_faults(Evaluation(model.with_rules([rule]), Design((2,), deliveries, lanes)))
    )


ONE_EACH = Products(np.eye(4, 2, dtype=bool))


@pytest.mark.parametrize("rule", [ONE_EACH, Stock(9, 0.5, 32), ServiceShare(100, 20, np.inf)])
def test_a_sound_design_passes(rule):
    assert faults(rule) == ""


def test_each_fault_is_named():
    assert "given as 2.25, and costs 4.5" in faults(CheapStock(9, 0.5, 32))
    assert "less than 100%" in faults(ServiceShare(100, 19, np.inf))
    assert "site 2 gets 0% of product 1" in faults(ONE_EACH, plants=(0, 0))
    assert "site 0 gets 0% of product 1" in faults(ONE_EACH, servers=(0,))
    assert "several servers" in faults(ONE_EACH, servers=(2, 2))
