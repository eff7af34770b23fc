"""What is asked of a matrix file."""

#: What `--column` can name in a list of pairs.
MATRIX_COLUMNS = ("from", "to", "distance", "minutes")
