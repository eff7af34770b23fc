import pandas as pd

from depotwise.pipeline.export.depots import Change, changes


def moved(statuses, retailers):
    """DCs by status, and retailers as two letters: their server today, and in the plan."""
    rows = [{"id": site, "status": status} for site, status in statuses.items()]
    rows += [
        {"id": str(number), "status": "retailer", "current_served_by": old, "served_by": new}
        for number, (old, new) in enumerate(retailers.split())
    ]
    return changes(pd.DataFrame(rows).assign(region="R"))


def test_pairs_pass_on_the_most_retailers_in_all():
    statuses = {"a": "closed", "b": "closed", "x": "new", "y": "new"}
    assert moved(statuses, "ax ax ax ay ay bx bx") == [
        Change("R", "a", "y", None, 5, 2),
        Change("R", "b", "x", None, 2, 2),
    ]


def test_dcs_that_share_no_retailer_are_no_pair():
    assert moved({"a": "closed", "k": "kept", "x": "new"}, "ak ak kx") == [
        Change("R", "a", None, "k", 2, 2),
        Change("R", None, "x"),
    ]


def test_a_closed_dc_that_served_nobody_has_no_heir():
    assert moved({"a": "closed", "k": "kept"}, "kk") == [Change("R", "a", None)]
