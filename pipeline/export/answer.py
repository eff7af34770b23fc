"""The headline in the order in which a page gives it."""

from typing import NamedTuple

from ...geo.sites.left_out import left_out_share
from ..views import Views


class Answer(NamedTuple):
    """The sentences of the headline. Where room is short, the `reasoning` is what goes.

    Attributes:
        outcome: Up to the sentence that gives the plan's total, and then how firm the plan is.
        cautions: What that total assumes or leaves out, and where it may mislead.
    """

    outcome: list[str]
    cautions: list[str]
    reasoning: list[str]


def answer(views: Views) -> Answer:
    results, headline, plan = views.results, list(views.headline), views.overall.plan
    headline = headline[results.paid is not None :]  # The books have a place of their own.
    total = views.units.amount(plan.cost) if plan else ""
    opening = next((at for at, text in enumerate(headline, 1) if total in text), 1)
    left_out = left_out_share(results.sites, results.scenario.region)
    cautions = [*views.assumed, *views.cautions, *([left_out.sentence] if left_out else [])]
    reasoning = [text for text in headline[opening:] if text not in cautions]
    verdict = list(views.firmness.verdict)
    reasoning = [text for text in reasoning if text not in verdict]
    return Answer([*headline[:opening], *verdict], cautions, reasoning)
