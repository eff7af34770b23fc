"""The two methods of Thumronglaohapun and Suwandechochai (2019), kept for comparison."""

import numpy as np

from ..clock import Clock
from ..problem import Problem
from .figure_one import paper
from .population import genetic

__all__ = ["genetic", "paper", "prepare"]


def prepare(method: str) -> None:
    """Compile a method on a tiny case, so that compiling uses none of a time limit."""
    tiny = Problem(np.ones((3, 3)), facilities=[0], dcs=1)
    {"paper": paper, "genetic": genetic}[method](tiny, Clock(np.inf), seed=0, replications=1)
