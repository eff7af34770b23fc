"""The geometry of a study. This loads geopandas, so it is imported only where a map is drawn."""
