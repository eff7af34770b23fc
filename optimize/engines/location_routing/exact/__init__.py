"""Dual bounds and proofs of optimality. docs/proof.md gives the integer program and the reasons.

`presolve` drops what no plan can use. `begin_proof` raises the incumbent's bound by Lagrangian
relaxation, and returns the branch-and-cut tree that can close the rest of the gap.
"""

from .presolving import presolve
from .proof import begin_proof, needs_first_order, prepare

__all__ = ["begin_proof", "needs_first_order", "prepare", "presolve"]
