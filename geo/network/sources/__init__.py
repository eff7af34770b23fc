"""A reader for each kind of road source."""
