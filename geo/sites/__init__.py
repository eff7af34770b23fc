"""The sites table: read from a user's file or frame, and checked."""

from .columns import COLUMNS
from .reading import as_sites, read_sites

__all__ = ["COLUMNS", "as_sites", "read_sites"]
