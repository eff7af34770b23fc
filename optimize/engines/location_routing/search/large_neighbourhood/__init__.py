"""Large neighbourhood search, for problems where loads, lanes or several limits tie choices."""

from ...problem import Problem
from ..solutions import tiny_run
from .anneal import advance

__all__ = ["advance", "prepare"]


def prepare(_problem: Problem) -> None:
    """Compile the kernel, so that compiling uses none of a time limit."""
    data, state, start = tiny_run()
    advance(data, state, start.visits, start.servers, 0)
