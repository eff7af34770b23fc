"""Find a map for the sites: a published extract, or a small area from Overpass."""
