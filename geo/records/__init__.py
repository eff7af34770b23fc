"""Read a table with known columns under their usual headers: orders, products, rates, a fleet.

VANS = Schema("fleet", {"van": "name vehicle", "count": "number available"})
vans = read_records(path, VANS, ReadOptions())
names, counts = vans.text("van"), vans.numbers("count")
vans.check()
"""

from .reading import ReadOptions, open_table, read_records
from .records import Cells, Records
from .schema import Schema

__all__ = ["Cells", "ReadOptions", "Records", "Schema", "open_table", "read_records"]
