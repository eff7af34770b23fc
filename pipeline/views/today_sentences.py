"""What the headline says of today: what was assumed, the steps to the plan, and broken limits."""

from collections.abc import Iterator, Sequence

from ...config.messages import counted, listed
from ...optimize.analysis.today import Today
from ...optimize.model.rule import Violation
from ...optimize.rules.capacity import Capacity
from ...optimize.rules.facilities_serve import FacilitiesServe
from ...optimize.rules.products import Products
from ...optimize.rules.round_trip import RoundTripLimit, RoundTripTime, over_limit
from ..planning.results import RegionPlan, Results
from .comparison import Comparison, Totals
from .parts import site_names
from .units import Units, brief

#: The headline names this many sites of a kind, and counts the rest.
_NAMED = 5
#: What the last step consists of, by whether DCs open and whether DCs close.
_CHANGES = {
    (True, True): "opening and closing DCs",
    (True, False): "adding DCs",
    (False, True): "closing DCs",
    (False, False): "the rest of the plan",
}


def assumed(overall: Comparison, results: Results, units: Units) -> tuple[str, ...]:
    """Say what the saving takes for granted about today, and how much of it rests on that."""
    todays = [case.today for case in overall.cases if case.today]
    if not (todays and overall.today and overall.plan):
        return ()
    clauses = list(_assumptions(todays, overall.today))
    sentences = [f"This assumes that today {_and(clauses)}." if clauses else ""]
    # A client gets one second figure: the gain of moving DCs, where that is known.
    is_wanted = not (units.for_client and overall.best)
    if is_wanted and overall.toured and overall.saving() and todays[0].supply == "direct":
        sentences.append(_if_on_tours(overall.today, overall.toured, overall.plan, units))
    if (factor := overall.cases[0].rules.demand_factor) != 1:
        sentences.append(f"Today and the plan both carry {brief(factor, 6)} times today's demand.")
    if overall.unreached:
        sentences.append(
            f"Today's figures leave out {counted(overall.unreached, 'site')} with no route to a "
            "supplier, so the two totals do not cover the same work."
        )
    return tuple(filter(None, sentences))


def steps(overall: Comparison, units: Units) -> str:
    """Split the saving into what today's DCs could do, and the gain of moving them."""
    saving = overall.saving()
    if saving is None or not (overall.today and overall.today.dcs):
        return ""
    if saving.in_place is None or saving.by_moving is None:
        return (
            "No way was found to run today's DCs within the plan's rules, so the gain of moving "
            "DCs cannot be told from that of running them better."
        )

    def effect(amount: float) -> str:
        if units.is_negligible(amount):
            return "makes no difference"
        return f"{'saves' if amount > 0 else 'adds'} {units.part(amount, saving.today)}"

    changes = overall.changes
    if not (changes["new"] or changes["closed"]) and units.is_negligible(saving.by_moving):
        if units.is_negligible(saving.total):
            return ""
        shifted = overall.reassigned
        how = f": {counted(shifted, 'retailer changes', 'retailers change')} server"
        return f"None of this comes from moving DCs{how if shifted else ''}."
    breaking = "" if overall.best_keeps_rules else ", still breaking limits that they break today,"
    rest = _CHANGES[bool(changes["new"]), bool(changes["closed"])]
    if changes["new"] and changes["new"] == changes["closed"]:
        rest = "moving DCs"
    return (
        f"Running today's DCs at their best{breaking} {effect(saving.in_place)}; "
        f"{rest} then {effect(saving.by_moving)}."
    )


def breaches(overall: Comparison, results: Results, units: Units) -> Iterator[str]:
    """Name the sites at which today breaks one of the plan's rules."""
    todays = [(case, case.today) for case in overall.cases if case.today]
    far = RoundTripLimit.key, RoundTripTime.key
    found = [
        (case, [each for each in today.breaches if each.rule not in far]) for case, today in todays
    ]
    # A soft limit is not broken, but those beyond it are named all the same.
    found += [
        (case, [Violation(far[0], tuple(sites), RoundTripLimit.breach)])
        for case, today in todays
        if (sites := over_limit(today.baseline))
    ]
    for words, names in named_breaches(found, results, today=True).items():
        yield f"Today {words}" + f": {names}" * bool(names) + "."
    overloads = overall.today and overall.today.overloaded
    saving = overall.saving()
    if overloads and saving and saving.total < 0 and not units.is_negligible(saving.total):
        yield "The plan has to keep a capacity that today's network exceeds."


def named_breaches(
    found: Sequence[tuple[RegionPlan, Sequence[Violation]]],
    results: Results,
    *,
    today: bool = False,
) -> dict[str, str]:
    """Gather the cases' violations by their wording, each with a short list of its sites."""
    names = site_names(results) if any(violations for _, violations in found) else {}
    sites: dict[str, dict[str, None]] = {}
    for case, violations in found:
        design = case.today.baseline if today and case.today else case.plan
        for rule, numbers, words in violations:
            named = [names[case.site_ids[site]] for site in numbers]
            if rule == Capacity.key and design:
                loads, most = design.activity.loads, design.model[Capacity].capacity
                named = [
                    f"{name} ({brief(loads[site], 2)} of {brief(most[site], 2)})"
                    for name, site in zip(named, numbers, strict=True)
                ]
            sites.setdefault(words, {}).update(dict.fromkeys(named))
    return {words: listed([*named], _NAMED, "; ") for words, named in sites.items()}


def _assumptions(todays: list[Today], totals: Totals) -> Iterator[str]:
    model, network = todays[0].model, todays[0].model.network
    servers = sum(today.assumed_servers for today in todays)
    services = [today.baseline.activity.service for today in todays]
    away = sum(int((each.origins != each.destinations).sum()) for each in services)
    if servers:
        who = "each retailer uses its" if servers >= away else _some(servers, "retailer", "server")
        both = model[FacilitiesServe].facilities_serve and len(network.facilities)
        kinds = "DC or facility" if both else "DC"
        yield f"{who} nearest {kinds}"
    if facilities := sum(today.assumed_facilities for today in todays):
        networks = [today.model.network for today in todays]
        choosing = sum(len(each.current_dcs) for each in networks if len(each.facilities) > 1)
        who = "each DC uses its" if facilities >= choosing else _some(facilities, "DC", "facility")
        yield f"{who} nearest facility" + " that makes each product" * bool(model.get(Products))
    if totals.dcs and network.supply != "none":
        yield (
            "each DC is supplied by trucks of its own"
            if todays[0].supply == "direct"
            else "trucks tour the DCs in nearest-neighbour order"
        )
    if totals.routes:
        yield "vans are routed by the same search as in the plan"


def _some(count: int, noun: str, link: str) -> str:
    return (
        f"{counted(count, noun)} with no current_{link} {'uses its' if count == 1 else 'use their'}"
    )


def _if_on_tours(today: Totals, toured: Totals, plan: Totals, units: Units) -> str:
    if units.is_negligible(today.cost - toured.cost):
        return ""
    rest = toured.cost - plan.cost
    outcome = f"the saving is {units.part(rest, toured.cost)}"
    if units.is_negligible(rest):
        outcome = "nothing is saved"
    elif rest < 0:
        outcome = f"the plan adds {units.part(rest, toured.cost)}"
    return f"If trucks already tour today's DCs, {outcome}."


def _and(clauses: list[str]) -> str:
    if len(clauses) < 3:
        return " and ".join(clauses)
    return f"{', '.join(clauses[:-1])}, and {clauses[-1]}"
