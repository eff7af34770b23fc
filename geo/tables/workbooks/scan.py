"""Go through an XLSX or ODS file's XML before the reader, which holds whole sheets in memory.

One pass does two jobs. It refuses a workbook that would take unbounded time or memory, and it
notes each sheet's `SheetFormatting`, which the reader does not keep.
"""

import re
import zipfile
from io import BytesIO
from pathlib import Path

from ....config.errors import InputError
from ..archives import open_archive
from .formatting import SheetFormatting
from .ods import OdsScan
from .xlsx import XlsxScan
from .xml_scan import Stray


def scan_workbook(path: Path) -> tuple[bytes, dict[str, SheetFormatting]]:
    """Return the workbook without its stray cells, and the formatting of each sheet by its name."""
    xlsx, ods = XlsxScan(path.name), OdsScan(path.name)
    cuts: dict[str, list[Stray]] = {}
    with open_archive(path) as archive:
        parts = [each.filename for each in archive.infolist() if each.file_size]
        content = (name for name in parts if name.lower() == "content.xml")
        for scan, names in ((ods, content), (xlsx, xlsx.needed(parts))):
            for name in names:
                with archive.open(name) as part:
                    cuts[name] = scan.run(name, part)
        data = _without(archive, cuts) if any(cuts.values()) else path.read_bytes()
    if not (formattings := ods.formattings | xlsx.formatting_by_name()):
        raise InputError(
            f"{path.name}: holds no sheet that can be read.\nSave the table as XLSX or CSV.",
            file=path.name,
        )
    return data, formattings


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
