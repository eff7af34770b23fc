"""Lower bounds and proofs. docs/proof.md explains why they hold."""

from .proof import begin_proof, prepare
from .record import Record
from .screen import narrow

__all__ = ["Record", "begin_proof", "narrow", "prepare"]
