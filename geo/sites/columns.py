"""The names of our columns."""

#: A frame with these is a sites table, and gets the other columns blank.
CORE_COLUMNS = (
    *("id", "name", "address", "region", "role", "dc", "current_dc", "lat", "lon"),
    *("trips", "demand", "capacity", "fixed_cost", "vehicles", "max_round_trip"),
    *("source", "match", "matched"),
)
_FURTHER_AMOUNTS = ("handling_cost", "stop_minutes", "max_round_trip_minutes", "accuracy_km")
#: Columns that name another site, by its id or its name.
REFERENCES = ("current_server", "current_facility")
COLUMNS = (*CORE_COLUMNS, *_FURTHER_AMOUNTS, *REFERENCES)
AMOUNTS = (
    *("trips", "demand", "capacity", "fixed_cost", "vehicles", "max_round_trip"),
    *_FURTHER_AMOUNTS,
)
#: These stay text under their own headers, for `geo/fleet` to read where vans deliver.
VAN_FIELDS = ("window_open", "window_close", "window", "vans")
#: What `--column` can name: our columns, other ways to give a position, and the far-point waiver.
FIELDS = (
    *CORE_COLUMNS[:-3],
    *_FURTHER_AMOUNTS,
    *REFERENCES,
    "position",
    "x",
    "y",
    "remote",
    *VAN_FIELDS,
)
POSITIONS = ("lat", "lon", "position", "x", "y")
