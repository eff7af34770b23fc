"""Copy OpenStreetMap objects from file to file with osmium, in a process of its own.

Some damage to a map makes osmium end the whole process, and while it copies a country it is deaf
to Ctrl-C. This file is also that process's program, so it imports nothing else from depotwise.
"""

import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple


class Copy(NamedTuple):
    """Formats are osmium's. `keys` names, for NODE, WAY and RELATION, the tags worth copying."""

    source: Path | str
    source_format: str
    target: Path | str
    target_format: str
    keys: dict[str, list[str]] | None = None


def run_copies(*copies: Copy) -> None:
    """Make the copies in order, or raise ValueError with osmium's reason."""
    result = subprocess.run(
        [sys.executable, "-P", __file__],
        input=json.dumps([sys.path, copies], default=str).encode(),
        capture_output=True,
        check=False,
    )
    if result.returncode:
        lines = (result.stdout or result.stderr).decode(errors="replace").splitlines()
        raise ValueError(lines[-1].strip() if lines else "osmium cannot parse it")


def copy_objects(copy: Copy) -> None:
    """Make one copy in this process."""
    import osmium

    filters = []
    for kind, names in (copy.keys or {}).items():
        filters.append(osmium.filter.KeyFilter(*names))
        filters[-1].enable_for(getattr(osmium.osm, kind))
    kinds = osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION
    source = osmium.io.File(copy.source, copy.source_format)
    metadata = "" if "add_metadata" in copy.target_format else ",add_metadata=false"
    target = osmium.io.File(copy.target, copy.target_format + metadata)
    with osmium.io.Reader(source, kinds) as reader, osmium.SimpleWriter(target) as writer:
        osmium.apply(reader, *filters, writer)


if __name__ == "__main__":
    sys.path[:], jobs = json.load(sys.stdin)
    try:
        for job in jobs:
            copy_objects(Copy(*job))
    except Exception as error:
        print(ascii(str(error))[1:-1], flush=True)
        sys.exit(1)
