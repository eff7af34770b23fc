"""Distances and paths between sites on a road network."""

from .router import Distances, Router, distance_matrix

__all__ = ["Distances", "Router", "distance_matrix"]
