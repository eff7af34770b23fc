"""Distance matrices in files: CSV, Parquet, XLSX and OMX, square or long."""

from .reading import read_matrix
from .writing import write_matrix, write_pairs

__all__ = ["read_matrix", "write_matrix", "write_pairs"]
