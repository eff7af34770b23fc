"""Iterated local search, for problems where each retailer can take its cheapest open server."""

from ...problem import Problem
from ..solutions import tiny_run
from .iterate import advance

__all__ = ["advance", "prepare"]


def prepare(_problem: Problem) -> None:
    """Compile the kernel, so that compiling uses none of a time limit."""
    data, state, start = tiny_run()
    advance(data, state, start.visits, 0)
