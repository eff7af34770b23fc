"""Lower bounds and proofs. docs/proof.md explains why they hold."""

from .presolve import narrow
from .proof import begin_proof, prepare

__all__ = ["begin_proof", "narrow", "prepare"]
