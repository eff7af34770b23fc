"""Small studies whose figures a reader can work out.

Most lie on one straight road, with the facility F at km 0. Today's DCs are b and c:

    F ---- a ---- b ---- c ------------- d ---- e ---- f
    0      8      20     30              100    110    120

b and e make two trips each. Today retailers drive 16 + 140 + 2 x 160 + 180 = 656 km, and the DCs
40 + 60 = 100 km, or 60 km on one tour. The best two DCs are b and e: retailers then drive
16 + 20 + 20 + 20 = 76 km, and the tour is 220 km.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from depotwise.config.scenario import Scenario
from depotwise.pipeline.stages import run
from depotwise.pipeline.views import Views

KM_IN_A_DEGREE = 111.195
ALONG = {"F": 0, "a": 8, "b": 20, "c": 30, "d": 100, "e": 110, "f": 120}
HOSTILE = [
    "<script>window.pwned=1</script>",
    "=1+1",
    "a\"b'c&d",
    "</script><img src=x onerror=alert(1)>",
    "<r>โกดัง</r>",
    "[% 1+1 %] {{ 7*7 }}",
    "http://example.invalid/",
]


def road_sites(**columns):
    """The sites of the picture above. A column is a list, or a dict by id."""
    ids = list(ALONG)
    sites = pd.DataFrame({"id": ids, "name": [f"Site {site}" for site in ids]})
    sites["role"] = ["facility", *["retailer"] * 6]
    sites["current_dc"] = sites["id"].isin(["b", "c"])
    sites["trips"] = np.where(sites["id"].isin(["b", "e"]), 2, 1)
    sites["lat"], sites["lon"] = 0.5, 30 + np.array(list(ALONG.values())) / KM_IN_A_DEGREE
    for name, values in columns.items():
        sites[name] = sites["id"].map(values) if isinstance(values, dict) else values
    return sites


def road_km():
    along = np.array(list(ALONG.values()), dtype=float)
    return pd.DataFrame(np.abs(along[:, None] - along), index=list(ALONG), columns=list(ALONG))


def study(sites=None, km=None, **settings):
    sites = road_sites() if sites is None else sites
    if "roads" not in settings and km is None:
        km = road_km()
    return Views(run(Scenario(**settings), sites=sites, km=km)._results)


def two_regions(**settings):
    """F serves both West (a, b, c) and East (d, e, f)."""
    return study(road_sites(region=["West;East", *["West"] * 3, *["East"] * 3]), **settings)


def with_solution(views, **changes):
    """The same study, as if each solve had ended otherwise."""
    plans = [replace(case, result=replace(case.result, **changes)) for case in views.results.plans]
    return Views(replace(views.results, plans=tuple(plans)))


def town(folder, corners=((14.0, 36.0),), columns=None, **settings):
    """Grids of 5 by 5 streets, 0.01 degrees apart, in which two of the rows are one-way.

    Each grid has a facility in one corner and six shops, two of them today's DCs.
    """
    spots = [(0.1, 0), (1.5, 1), (0, 2.5), (2.4, 3), (4, 3.5), (3.5, 4), (3.3, 1)]
    nodes, ways, rows = [], [], []
    for grid, (west, south) in enumerate(corners):

        def place(x, y, west=west, south=south):
            return {"lat": south + y / 100, "lon": (west + x / 100 + 180) % 360 - 180}

        numbers = 1 + 100 * grid + np.arange(25).reshape(5, 5)
        for (y, x), number in np.ndenumerate(numbers):
            nodes.append(
                '<node id="{}" lat="{lat:.7f}" lon="{lon:.7f}"/>'.format(number, **place(x, y))
            )
        for street, line in enumerate([*numbers, *numbers.T]):
            refs = "".join(f'<nd ref="{number}"/>' for number in line)
            oneway = {1: "yes", 3: "-1"}.get(street, "no")
            tags = f'<tag k="highway" v="primary"/><tag k="oneway" v="{oneway}"/>'
            ways.append(f'<way id="{len(ways) + 1}">{refs}{tags}</way>')
        for number, (x, y) in enumerate(spots):
            role = "retailer" if number else "facility"
            row = {"id": f"{'ST'[grid]}{number}", "role": role, "current_dc": number in (1, 2)}
            rows.append(row | place(x + 0.03, y + 0.03) | {"trips": 4})
    roads = folder / "town.osm"
    roads.write_text(f'<osm version="0.6">{"".join(nodes + ways)}</osm>')
    sites = pd.DataFrame(rows).assign(**columns or {})
    return study(sites, roads=roads, cache_dir=folder / "cache", **settings)
