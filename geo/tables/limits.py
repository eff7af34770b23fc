"""How much a table may hold. docs/inputs.md lists these."""

from ...config.errors import InputError

FILE_BYTES = 200_000_000
UNPACKED_BYTES = 500_000_000
ARCHIVE_MEMBERS = 10_000
ROWS = 2_000_000
COLUMNS = 20_000
CELLS = 20_000_000
NESTING = 100
LINES = 4_000_000  # blank ones too: Excel may save a million
ROW_CHARACTERS = 2_000_000
STREAMED_LINES = 20_000_000  # of a text file that is read row by row, as order lines are
STREAMED_BYTES = 4_000_000_000
MATRIX_CELLS = 400_000_000


def require_within(amount: int, limit: int, what: str, source: str) -> None:
    """Refuse a file that has more than `limit` of something."""
    if amount > limit:
        raise InputError(
            f"{source}: has more than {limit:,} {what}, which is the limit.\n"
            "Check that this is the right file, and save only the rows and columns that you need.",
            file=source.partition(", sheet ")[0],
        )
