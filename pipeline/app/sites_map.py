"""The sites before any plan, as data for the report's map."""

from typing import Any

import pandas as pd

from ...geo.backdrop.streets import load_streets
from ..export.report.shapes import GRID, Encoder
from ..views import palette
from ..views.labels import STATUSES
from ..views.maps.atlas import Atlas

#: A town's map shows every street, to place a site by. A town spans up to so many degrees, and a
#: road map of more bytes would take too long to search.
_TOWN, _MOST_BYTES = 0.2, 30_000_000
_LEAST_RANK = 3


def sites_data(atlas: Atlas) -> dict[str, Any]:
    """One design that serves nobody. In a crowd, one retailer stands for its neighbours."""
    sites = atlas.ground.sites.set_index("id", drop=False).loc[atlas.places.index]
    is_depot = sites["current_dc"] | (sites["role"] == "facility")
    if atlas.is_crowded:
        is_shown = is_depot | (sites["role"] != "retailer") | ~atlas.cells.duplicated()
        sites, is_depot = sites[is_shown], is_depot[is_shown]
    rows, places = pd.Series(range(len(sites)), sites.index), atlas.places.loc[sites.index]
    colour = palette.STATUS["kept"]
    design = {
        **{key: [] for key in ("over", "flows", "routes", "lanes", "tours")},
        "name": "Sites",
        "today": True,
        "servers": [None] * len(sites),
        "candidates": rows[(sites["role"] == "candidate") & ~is_depot].tolist(),
        "depots": [
            {"row": row, "status": "facility" if role == "facility" else "kept"}
            | {"area": [], "colour": colour}
            for row, role in zip(rows[is_depot].tolist(), sites["role"][is_depot], strict=True)
        ],
    }
    colours = {name.lower(): one for name, one in vars(palette).items() if name.isupper()}
    return {
        "grid": GRID,
        "palette": colours | {"unserved": palette.MUTED},
        "statuses": STATUSES,
        "length": atlas.ground.scenario.units,
        "ids": sites["id"].tolist(),
        "names": sites["name"].where(sites["name"] != "", sites["id"]).tolist(),
        "lon": places["x"].round(6).tolist(),
        "lat": places["y"].round(6).tolist(),
        "details": [("Address", sites["address"].tolist())],
        "backdrop": _backdrop(atlas),
        "designs": [design],
        "stranded": [],
        "plan": 0,
    }


def _backdrop(atlas: Atlas) -> dict[str, Any]:
    encoder, maps = Encoder(atlas), atlas.ground.road_files
    backdrop = encoder.backdrop()
    if atlas.span <= _TOWN and sum(path.stat().st_size for path in maps) <= _MOST_BYTES:
        streets = load_streets(maps, atlas.places.to_numpy())
        if streets is not None:
            driven = streets[~streets["highway"].isin(["footway", "path", "steps", "cycleway"])]
            backdrop["roads"][_LEAST_RANK] = encoder.lines(driven.geometry)
    return backdrop
