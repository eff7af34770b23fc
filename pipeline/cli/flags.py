"""Every scenario key as a flag, grouped as `--help` shows them. The scenario checks the values."""

from typing import NamedTuple


class Flag(NamedTuple):
    """`value` names the flag's argument; a flag without one is a switch, with a --no- form."""

    key: str
    value: str | None
    help: str
    repeats: bool = False


TABLES = (
    Flag("facilities", "FILE", "a separate table of facilities"),
    Flag("column", "NAME=HEADER", "which header holds a column, as in lat=BREITE", repeats=True),
    Flag("sheet", "NAME", "the sheet of a workbook, or the layer of a GeoPackage"),
    Flag("encoding", "NAME", "the encoding of a text file, such as cp874"),
    Flag("crs", "CRS", "the system of projected coordinates, such as EPSG:32647"),
    Flag("skip_invalid", None, "go on without faulty rows, and list them"),
    Flag(
        "geocoder",
        "map|nominatim|photon",
        "map (default) is offline; the others send addresses out",
    ),
    Flag("geocoder_url", "URL", "your own Nominatim or Photon server"),
)
MAP = (
    Flag(
        "roads", "FILE|overpass", "OpenStreetMap, GraphML or a line layer (default: download one)"
    ),
    Flag("yes", None, "download a map without asking"),
    Flag("extracts_url", "URL", "the index of published map extracts (default: Geofabrik's)"),
    Flag("overpass_url", "URL", "the Overpass server"),
    Flag("cache_dir", "DIR", "where maps, networks and matrices are kept (DEPOTWISE_CACHE_DIR)"),
)
DISTANCES = (
    Flag("profile", "car|truck|FILE", "who may drive where (default: car)"),
    Flag("route", "shortest|fastest", "which path is measured (default: shortest)"),
    Flag("avoid", "ferries,tolls", "what routes must not use", repeats=True),
    Flag("max_snap", "KM", "a site farther than this from a usable road is an error (default: 2)"),
    Flag("snap_legs", None, "count the straight leg between a site and its road (default: yes)"),
    Flag("engine", "auto|networkx|compiled", "the same matrix at different speeds"),
    Flag("roads_layer", "NAME", "the layer that holds the roads"),
    Flag("oneway_column", "NAME", "the column of a line layer that marks one-way roads"),
    Flag("speed_column", "NAME", "the column of a line layer that holds km/h"),
    Flag("region", "NAME", "only the sites of this region"),
)
MATRIX = (
    Flag("destinations", "FILE", "measure from SITES to these, not among SITES"),
    Flag("layout", "square|long", "a grid (default), or a row for each pair"),
    Flag("minutes", None, "write driving times beside the km"),
)
INPUTS = (
    Flag("sites", "FILE", "the table of facilities, retailers and candidates", repeats=True),
    Flag("matrix", "FILE", "distances made elsewhere, in place of a map"),
)
RULES = (
    Flag("dcs", "N|A..B|auto", "DCs to open in each region (default: as many as today)"),
    Flag(
        "max_round_trip", "KM", "a retailer's longest round trip; 200,250 tries both", repeats=True
    ),
    Flag("over_limit_rate", "X", "allow longer round trips, at this price for each km over"),
    Flag("max_moved", "N", "the most DCs that may open where none stands today"),
    Flag("capacity", "X", "the demand that a DC can serve, where the table gives none"),
    Flag("vehicles", "N", "tours that a facility may run, where the table gives none (default: 1)"),
    Flag("max_tour", "KM", "the greatest length of a tour"),
    Flag("truck_capacity", "X", "the greatest load of a tour"),
    Flag("ignore_regions", None, "plan all sites as one region"),
)
COSTS = (
    Flag("retailer_rate", "X", "the cost of one km that a retailer drives (default: 1)"),
    Flag("tour_rate", "X", "the cost of one km on a tour (default: 1)"),
    Flag("fixed_cost", "X", "the cost of a DC, where the table gives none"),
    Flag("open_cost", "X", "the one-off cost of a new DC"),
    Flag("close_cost", "X", "the one-off cost of closing one of today's"),
    Flag("currency", "LABEL", "what the costs are in"),
    Flag("retailer_co2", "KG", "CO2 for one km that a retailer drives"),
    Flag("tour_co2", "KG", "CO2 for one km on a tour"),
)
SOLVER = (
    Flag("method", "NAME", "auto (default), search, exact, paper or genetic"),
    Flag("time_limit", "S", "seconds for one plan (default: 30)"),
    Flag("seed", "N", "the same seed gives the same plan (default: 0)"),
    Flag("replications", "N", "runs of paper or genetic (default: 30)"),
)
OUTPUTS = (
    Flag("title", "TEXT", "the title of the report"),
    Flag("notes", "TEXT", "an assumption to state in the report", repeats=True),
    Flag("background", None, "show OpenStreetMap tiles in the QGIS project"),
)

GROUPS = {
    "geocode": {"sites": TABLES, "map": MAP},
    "matrix": {"output": MATRIX, "sites": TABLES, "map": MAP, "distances": DISTANCES},
    "run": {
        "sites": INPUTS + TABLES,
        "map": MAP,
        "distances": DISTANCES,
        "rules": RULES,
        "costs": COSTS,
        "solver": SOLVER,
        "outputs": OUTPUTS,
    },
    "demo": {"solver": SOLVER, "cache": MAP[-1:]},
    "init": {},
}
