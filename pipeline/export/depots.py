"""The DCs of the plan as all outputs list them, and which new DC replaces which closed one."""

from typing import NamedTuple

import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..views import Views
from ..views.tables import site_names

_ORDER = {"facility": 0, "new": 1, "kept": 1, "closed": 2}


class Change(NamedTuple):
    """A DC that closes, one that opens, or both, by id.

    Attributes:
        heir: The server that takes over most of the closed DC's retailers, where none opens.
        retailers: How many the closed DC serves today.
        passed_on: How many of those go to the opened DC, or else to the heir.
    """

    region: str
    closed: str | None
    opened: str | None
    heir: str | None = None
    retailers: int = 0
    passed_on: int = 0


def changes(sites: pd.DataFrame) -> list[Change]:
    """Pair closed and new DCs so that as many retailers as can be pass from one to its partner."""
    served = sites.groupby(["current_served_by", "served_by"]).size()
    found = []
    for region, own in sites[sites["status"].isin(["new", "closed"])].groupby("region", sort=False):
        closed, new = (own.loc[own["status"] == kind, "id"].tolist() for kind in ("closed", "new"))
        shared = served[served.index.isin(closed, level=0)].unstack(fill_value=0)
        shared = shared.reindex(closed, fill_value=0)
        to_new = shared.reindex(columns=new, fill_value=0).to_numpy(int)
        pairs = zip(*linear_sum_assignment(to_new, maximize=True), strict=True)
        partners = {closed[old]: new[young] for old, young in pairs if to_new[old, young]}
        for site in closed:
            takers = shared.loc[site]
            opened = partners.get(site)
            heir = str(takers.idxmax()) if takers.any() and not opened else None
            passed_on = int(takers.get(opened or heir, 0))
            found.append(Change(str(region), site, opened, heir, int(takers.sum()), passed_on))
        found += [Change(str(region), None, site) for site in new if site not in partners.values()]
    return found


def depot_table(views: Views) -> pd.DataFrame:
    """The facilities and DCs of `sites`, in the order of their regions and tours, closed ones last.

    It adds the names of a DC's facility and partner, and its longest round trip.
    """
    sites, names = views.plan.sites, site_names(views.results)
    depots = sites[sites["status"].isin(list(_ORDER))]
    moves = changes(sites)
    replaces = {move.opened: names[move.closed] for move in moves if move.closed and move.opened}
    successors = {
        move.closed: names[successor] for move in moves if (successor := move.opened or move.heir)
    }
    depots = depots.assign(
        order=depots["status"].map(_ORDER),
        facility_name=depots["facility"].map(names),
        farthest_km=depots["id"].map(sites.groupby("served_by")["round_trip_km"].max()),
        replaces=depots["id"].map(replaces),
        replaced_by=depots["id"].map(successors),
    )
    depots = depots.sort_values(["region", "order", "tour", "stop"]).drop(columns="order")
    if not (views.plan.tours["dcs"] > 1).any() and len(views.plan.supply):
        depots = depots.assign(tour=None, stop=None)
    return depots
