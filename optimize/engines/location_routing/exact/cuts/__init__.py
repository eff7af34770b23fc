"""Cutting planes: constraints that every plan keeps and a solution of the relaxation violates."""

from .separator import Separator

__all__ = ["Separator"]
