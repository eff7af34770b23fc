"""The method `search`: a compiled heuristic. docs/search.md says how it works."""

from .rounds import prepare, search

__all__ = ["prepare", "search"]
