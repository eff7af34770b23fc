"""The help of every scenario key, written once for flags, the manual and forms."""

from .rule_settings import COSTS, RULES
from .setting import Setting

TABLES = (
    Setting("facilities", "FILE", "a separate table of facilities"),
    Setting("candidates", "FILE", "a separate table of sites where a DC may open"),
    Setting("corrections", "FILE", "a table of id, lat and lon, which replace those sites' own"),
    Setting("column", "NAME=HEADER", "which header holds a column, as in lat=BREITE", repeats=True),
    Setting("sheet", "NAME", "the sheet of a workbook, or the layer of a GeoPackage"),
    Setting("encoding", "NAME", "the encoding of a text file, such as cp874"),
    Setting("crs", "CRS", "the system of projected coordinates, such as EPSG:32647"),
    Setting("decimal", "point|comma", "the decimal mark, where 1.200 could be read in two ways"),
    Setting("skip_invalid", None, "go on without faulty rows, and list them"),
    Setting(
        "geocoder",
        "map|nominatim|photon",
        "map (default) is offline; the others send addresses out",
    ),
    Setting("geocoder_url", "URL", "your own Nominatim or Photon server"),
    Setting("lexicon", "FILE", "your own abbreviations and titles, for the offline geocoder"),
    Setting("gazetteer", None, "look up towns that the map lacks in an offline list"),
    Setting("postcodes", "FILE", "a GeoNames postal file, or a table of postcode, lat and lon"),
    Setting("country", "NAME", "where the addresses are; its postcodes are downloaded if needed"),
    Setting("postcodes_url", "URL", "the folder of postal files (default: GeoNames')"),
    Setting("units", "km|miles", "of every distance and rate that you type or read (default: km)"),
)
MAP = (
    Setting(
        "roads",
        "FILE|overpass",
        "OpenStreetMap, GraphML or a line layer; several are joined (default: download)",
        repeats=True,
    ),
    Setting("yes", None, "download a map without asking"),
    Setting("extracts_url", "URL", "the index of published map extracts (default: Geofabrik's)"),
    Setting("overpass_url", "URL", "the Overpass server (default: overpass-api.de)"),
    Setting("cache_dir", "DIR", "where maps, networks and matrices are kept (DEPOTWISE_CACHE_DIR)"),
)
DISTANCES = (
    Setting("profile", "car|van|truck|cargo-bike|FILE", "who may drive where (default: car)"),
    Setting("route", "shortest|fastest", "which path is measured (default: shortest)"),
    Setting(
        "speeds",
        "typical|free-flow",
        "as driven, or on empty roads (default: typical, but free-flow with a speed factor "
        "or a profile's own road speeds)",
    ),
    Setting("speed_factor", "X", "multiplies every speed (default: 1)"),
    Setting("avoid", "ferries,tolls", "what routes must not use", repeats=True),
    Setting(
        "avoid_areas",
        "FILE",
        "polygons that routes may start or end in but not cross; slower ones have a speed_factor",
    ),
    Setting(
        "max_snap", "KM", "a site farther than this from a usable road is an error (default: 2)"
    ),
    Setting("snap_legs", None, "count the straight leg between a site and its road (default: yes)"),
    Setting(
        "engine", "auto|networkx|compiled", "the same matrix at different speeds (default: auto)"
    ),
    Setting("roads_layer", "NAME", "the layer that holds the roads"),
    Setting("oneway_column", "NAME", "the column of a line layer that marks one-way roads"),
    Setting("speed_column", "NAME", "the column of a line layer that holds km/h"),
    Setting("region", "NAME", "only the sites of this region"),
)
MATRIX = (
    Setting("destinations", "FILE", "measure from SITES to these, not among SITES"),
    Setting("layout", "square|long", "a grid (default), or a row for each pair"),
    Setting("minutes", None, "write driving times beside the distances"),
    Setting("pairs", "FILE", "only the pairs of this table of from_id and to_id"),
    Setting("nearest", "K", "only each origin's K nearest destinations"),
    Setting("cutoff", "KM", "only the pairs within this road distance"),
    Setting("cutoff_minutes", "MIN", "only the pairs within this driving time"),
    Setting(
        "extra_columns",
        "toll,ferry,snap",
        "add the distance on toll roads, on ferries, and from each end to its road",
        repeats=True,
    ),
)
INPUTS = (
    Setting("sites", "FILE", "the table of facilities, retailers and candidates", repeats=True),
    Setting("matrix", "FILE", "distances made elsewhere, in place of a map"),
    Setting(
        "matrix_unit", "km|m|miles", "the matrix's unit, where its file names none (default: km)"
    ),
    Setting("symmetric", None, "a direction that the matrix lacks equals the other"),
)
ORDERS = (
    Setting("orders", "FILE", "order lines, which give the retailers, their demand and trips"),
    Setting("products", "FILE", "what a unit of each product weighs, and who makes it"),
    Setting("period", "day|week|month|quarter|year", "what demand and costs are counted for"),
    Setting("periods", "N", "how many periods the orders cover (default: by their dates)"),
    Setting("demand_unit", "LABEL", "what loads are counted in, such as lb or pallets"),
    Setting("dates", "day-first|month-first", "how to read 03/04/2025, where it cannot be told"),
)
SOLVER = (
    Setting("method", "NAME", "auto (default), search, exact, paper or genetic"),
    Setting("time_limit", "S", "seconds for one plan (default: 30)"),
    Setting("seed", "N", "the same seed gives the same plan (default: 0)"),
    Setting("replications", "N", "runs of paper or genetic (default: 30)"),
)
FIRMNESS = (
    Setting("alternatives", "N", "list so many next-best sets of DCs, and a stand-in for each DC"),
    Setting("outages", None, "show what the loss of each DC would cost, with no replacement"),
    Setting("regret", None, "try the DCs of each variant under every other variant"),
)
CAPTIONS = (
    Setting("title", "TEXT", "the title of the report and the map"),
    Setting("notes", "TEXT", "an assumption to state beside the results", repeats=True),
)
BANDS = (
    Setting(
        "bands", "KM", "show the share of demand within these distances of its server", repeats=True
    ),
    Setting(
        "bands_minutes", "MIN", "show the share of demand within these driving times", repeats=True
    ),
)
DRAWING = (
    Setting(
        "reach", "KM", "draw the area within these road distances of each open site", repeats=True
    ),
    Setting(
        "reach_minutes", "MIN", "draw the area within these times of each open site", repeats=True
    ),
    Setting("background", None, "show OpenStreetMap tiles in the QGIS project"),
)
OUTPUTS = CAPTIONS + BANDS + DRAWING

#: How driven trips are routed: at the speeds that are being fitted, and as drivers go.
TRIP_ROUTES = (
    Setting("route", "shortest|fastest", "which path the trips took (default: fastest)"),
    *(
        one
        for one in DISTANCES
        if one.key not in ("route", "speeds", "speed_factor", "avoid_areas", "region")
    ),
)
TRIP_SITES = (Setting("sites", "FILE", "the sites that from_id and to_id name", repeats=True),)

GROUPS = {
    "geocode": {"sites": TABLES[:2] + TABLES[3:], "map": MAP},
    "matrix": {"output": MATRIX, "sites": TABLES, "map": MAP, "distances": DISTANCES},
    "map": {"sites": TABLES, "map": MAP, "distances": DISTANCES, "outputs": CAPTIONS + DRAWING},
    "run": {
        "sites": INPUTS + TABLES,
        "orders": ORDERS,
        "map": MAP,
        "distances": DISTANCES,
        "rules": RULES,
        "costs": COSTS,
        "solver": SOLVER,
        "how firm the plan is": FIRMNESS,
        "outputs": OUTPUTS,
    },
    "calibrate speeds": {"tables": TRIP_SITES + TABLES[3:], "map": MAP, "distances": TRIP_ROUTES},
    "calibrate rates": {
        "sites": INPUTS + TABLES,
        "orders": ORDERS,
        "map": MAP,
        "distances": DISTANCES,
    },
    "demo": {"solver": SOLVER, "cache": MAP[-1:]},
    "app": {},
    "init": {},
    "qgis-plugin": {},
}
