"""The two methods of Thumronglaohapun and Suwandechochai (2019), kept for comparison."""

from .figure_one import paper
from .population import genetic
from .replications import refuse_extensions

__all__ = ["genetic", "paper", "refuse_extensions"]
