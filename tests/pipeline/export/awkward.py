"""Awkward studies: how to make each, and words that its report must hold."""

from tests.pipeline.views.studies import road_km, road_sites, study, two_regions, with_solution

AWKWARD = {
    "no today": (lambda: study(road_sites(current_dc=False), dcs=2), "Which DCs to open<"),
    "no DCs": (lambda: study(road_sites(current_dc=False), dcs=0), "No DC opens"),
    "a region without a plan": (lambda: two_regions(max_round_trip=50), "No plan for East."),
    "no plan at all": (lambda: study(dcs=0, max_round_trip=5), "No plan can meet the rules."),
    "no plan and no today": (
        lambda: study(road_sites(current_dc=False), dcs=[0, 1], max_round_trip=5, currency="$"),
        "sweep found no plan",
    ),
    "borders ignored": (lambda: two_regions(ignore_regions=True), "What the borders cost"),
    "one spot": (lambda: study(road_sites(lon=30.0), road_km() * 0), "the same as today"),
    "some unplaced": (
        lambda: study(road_sites(lat={"F": 1, "b": 1, "d": 1}, lon={"F": 2, "b": 3, "d": 4})),
        "The maps lack 4 sites",
    ),
    "interrupted": (
        lambda: with_solution(study(), status="feasible", lower_bound=None, interrupted=True),
        "The run was interrupted",
    ),
    "variants": (
        lambda: two_regions(
            dcs=1,
            max_round_trip=50,
            variants={"New": {"add_facility": "e"}, "None": {"dcs": 0}, "Free": {"dcs": "auto"}},
        ),
        "No plan in East.",
    ),
    "limits": (lambda: study(max_round_trip=[100, 5, 20]), "these limits with a plan: 20 km"),
    "greenfield": (
        lambda: study(road_sites(role="retailer", current_dc=False), supply="none", dcs=2),
        "Open 2 DCs.",
    ),
    "out of reach": (
        lambda: study(road_sites(dc=["", *["may"] * 5, "never"]), max_round_trip=18),
        "No site is allowed to serve Site f, ringed on the map.",
    ),
    "a matrix": (study, "Lines are straight"),
}
