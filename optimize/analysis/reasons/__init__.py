"""Say why a model has no plan, and which changes would give it one."""

from .explanation import explain, explain_model

__all__ = ["explain", "explain_model"]
