"""Road matrices beside OSRM and osmnx. docs/benchmarks/matrices.md has the results."""
