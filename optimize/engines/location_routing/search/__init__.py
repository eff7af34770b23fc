"""The method `search` where each retailer has its own trip. docs/search.md says how it works."""

from .rounds import search

__all__ = ["search"]
