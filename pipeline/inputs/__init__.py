"""The first stages of a run: read the sites, find a map for them, and give each a position."""
