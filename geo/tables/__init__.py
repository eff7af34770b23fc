"""The one place that turns users' files into rows of text, and rows back into safe CSV."""

from .cells import cell_text
from .reading import read_table
from .table import Row, Table
from .writing import defuse, restore, write_csv

__all__ = ["Row", "Table", "cell_text", "defuse", "read_table", "restore", "write_csv"]
