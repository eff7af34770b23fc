"""Pack the plug-in as a zip that QGIS installs."""

import json
import os
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

from ...config.errors import InputError
from ...config.files import whole_file
from .forms import describe_forms

_PACKAGE = "depotwise_qgis"
_SOURCE = Path(__file__).with_name(_PACKAGE)


def write_plugin(path: str | os.PathLike[str]) -> Path:
    """Write the plug-in's zip, whole or not at all. It will run the depotwise that wrote it."""
    from ..export.gis.located import accuracy_qml

    path = Path(path)
    if path.suffix.lower() != ".zip":
        raise InputError(f"{path}: QGIS installs only a zip.\nEnd the name in .zip.", file=path)
    shipped = [*sorted(_SOURCE.glob("*.py")), _SOURCE / "LICENSE", _SOURCE / "icon.svg"]
    metadata = (_SOURCE / "metadata.txt").read_text(encoding="utf-8")
    files = {file.name: file.read_text(encoding="utf-8") for file in shipped} | {
        "metadata.txt": metadata.format(version=version("depotwise")),
        "forms.json": json.dumps(describe_forms(), indent=1),
        "accuracy.qml": accuracy_qml(),
        # Not resolved: the target of a virtual environment's link would not find depotwise.
        "installation.json": json.dumps({"program": sys.executable}),
    }
    with whole_file(path) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        for name, text in files.items():
            entry = zipfile.ZipInfo(f"{_PACKAGE}/{name}")
            entry.external_attr = 0o100644 << 16  # a plain file that all may read
            archive.writestr(entry, text, zipfile.ZIP_DEFLATED)
    return path
