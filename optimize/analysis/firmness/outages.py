"""The loss of one DC, with no replacement: who takes over, at what cost, and who goes without."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engines.engine import Job, Result
from ...model.design import Design, Flows, circuits
from ...model.evaluation import Evaluation
from ...model.model import Model
from ...rules.service_share import ServiceShare
from ...rules.siting import with_dcs
from .regret import hold_dcs
from .shortage import serve_most, within_reach


class Outage(NamedTuple):
    """The best plan after the loss of a DC.

    Attributes:
        design: The lost DC is still among its `open_dcs`, idle, so that it is still paid for. Its
            deliveries leave out what cannot be served.
        proven: Whether no plan can serve more, or as much for less.
    """

    dc: int
    design: Design
    proven: bool


def lose_dc(model: Model, design: Design, dc: int, job: Job) -> Outage:
    """Serve as much as the other DCs of a design can, at least cost. No service share is kept."""
    rest = [site for site in design.open_dcs if site != dc]
    rules = tuple(rule for rule in model.rules if not isinstance(rule, ServiceShare))
    fixed = with_dcs(replace(model, rules=rules), np.array(rest, np.int64))
    remains, retailers = _remains(design, dc), model.network.retailers
    reached = within_reach(fixed).any(axis=0)
    if remains.routes:  # A van may reach a retailer by way of others, and not directly.
        reached |= np.isin(retailers, remains.deliveries.destinations)
    fixed, job = fixed.but(retailers=retailers[reached]), replace(job, starts=[design])
    result = hold_dcs(fixed, rest, job) if reached.any() or rest else Result("optimal", remains)
    if result.design is None and not job.stop.is_set():
        result = serve_most(fixed, Evaluation(model, remains), job)
    found = replace(result.design or remains, open_dcs=design.open_dcs)
    return Outage(dc, found, result.status == "optimal")


def _remains(design: Design, dc: int) -> Design:
    """Take a DC out of a design with all that it serves, and change nothing else."""
    deliveries, lanes = design.deliveries, design.lanes
    return Design(
        tuple(site for site in design.open_dcs if site != dc),
        Flows(*(column[deliveries.origins != dc] for column in deliveries)),
        Flows(*(column[lanes.destinations != dc] for column in lanes)),
        circuits((one.home, [stop for stop in one.stops if stop != dc]) for one in design.tours),
        tuple(route for route in design.routes if route.home != dc),
    )
