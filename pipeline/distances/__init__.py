"""From located sites and a map to distances, through the cache."""
