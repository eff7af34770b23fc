"""Go through an XLSX or ODS file's XML before the reader, which holds whole sheets in memory.

One pass does two jobs. It refuses a workbook that would take unbounded time or memory, and it
notes each sheet's `Look`, which the reader does not keep.
"""

import re
import zipfile
from io import BytesIO
from pathlib import Path

from ..archives import open_archive
from .look import Look
from .ods import OdsScan
from .xlsx import XlsxScan
from .xml_scan import Stray

_IS_SHARED = re.compile(r"(?i)sharedstrings|styles|workbook\.xml")  # what the sheets refer to


def scan_workbook(path: Path) -> tuple[bytes, dict[str, Look]]:
    """Return the workbook without its stray cells, and the look of each sheet by its name."""
    xlsx, ods = XlsxScan(path.name), OdsScan(path.name)
    cuts: dict[str, list[Stray]] = {}
    with open_archive(path) as archive:
        parts = [name for name in archive.namelist() if name.lower().endswith((".xml", ".rels"))]
        for name in sorted(parts, key=lambda name: not _IS_SHARED.search(name)):
            if archive.getinfo(name).file_size:
                scan = ods if name.lower() == "content.xml" else xlsx
                with archive.open(name) as part:
                    cuts[name] = scan.run(name, part)
        data = _without(archive, cuts) if any(cuts.values()) else path.read_bytes()
    return data, ods.looks | xlsx.looks_by_name()


def _without(archive: zipfile.ZipFile, cuts: dict[str, list[Stray]]) -> bytes:
    """Copy a workbook with some cells emptied."""
    copy = BytesIO()
    with zipfile.ZipFile(copy, "w") as emptied:
        for name in dict.fromkeys(archive.namelist()):
            xml = archive.read(name)
            for *_, offset in reversed(cuts.get(name, [])):
                cell = re.compile(rb"<([\w:-]+)[^>]*?(?:/>|>.*?</\1\s*>)", re.S).match(xml, offset)
                if cell is None:
                    raise ValueError("a cell far from the table cannot be set aside")
                xml = xml[:offset] + b"<" + cell[1] + b"/>" + xml[cell.end() :]
            emptied.writestr(name, xml)
    return copy.getvalue()
