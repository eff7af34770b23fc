"""The QGIS project as one download."""

import io
import zipfile

from ...config.errors import InputError
from .folder import OUT, StudyFolder

QGIS_ZIP = "qgis.zip"


def qgis_zip(folder: StudyFolder) -> bytes:
    """Pack the project with the GeoPackage that it draws, since each is no use alone."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ("plan.qgz", "plan.gpkg"):
            if not (path := folder.inside(f"{OUT}/{name}")).is_file():
                raise InputError(f"{name} has not been written yet. Solve the study first.")
            archive.write(path, name)
    return packed.getvalue()
