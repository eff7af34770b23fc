"""Branch and cut on a multi-commodity flow relaxation, which a first-order method solves.

The flows imply every subtour and Benders cut at once, so the root bound that takes the simplex
method hundreds of rounds comes from a few thousand cheap steps. docs/proof.md has the model.
"""

from ...problem import Problem
from . import blossoms, dual_bound, pdhg
from .network import Domain, StopNetwork
from .tree import FlowTree

__all__ = ["Domain", "FlowTree", "StopNetwork", "prepare"]


def prepare(problem: Problem | None = None) -> None:
    """Compile the kernels."""
    pdhg.prepare()
    blossoms.prepare()
    dual_bound.prepare()
