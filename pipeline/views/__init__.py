"""Tables, map layers and sentences derived from the results of a run."""

from .views import Views

__all__ = ["Views"]
