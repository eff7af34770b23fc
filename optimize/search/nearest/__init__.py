"""Iterated local search, for problems without loads: each retailer takes its nearest server."""
