"""Road matrices beside OSRM, Valhalla and osmnx. docs/benchmarks/matrices.md has the results."""
