"""Say why a problem has no plan, and which changes would give it one."""

from .explanation import explain

__all__ = ["explain"]
