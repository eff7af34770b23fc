"""Lower bounds and proofs. docs/proof.md explains why they hold."""

from .proof import begin_proof, prepare
from .screen import narrow

__all__ = ["begin_proof", "narrow", "prepare"]
