"""Write the layers into one GeoPackage, with the table of styles that QGIS reads on opening."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from . import qml
from .layer import Layer

#: Raised if a later release renames or removes a layer or a field.
FORMAT = 1


def write_geopackage(layers: Mapping[str, Layer], path: Path) -> None:
    try:
        for layer in layers.values():
            _write(layer.table, path, layer.name, layer.shape, layer.description)
        _write(_styles(layers), path, "layer_styles", None, "The styles that QGIS applies.")
    except (DataLayerError, DataSourceError) as error:
        # GDAL has errors of its own for a full disk or a locked file.
        raise OSError(str(error)) from error


def _write(table: pd.DataFrame, path: Path, name: str, shape: str | None, description: str) -> None:
    first = not path.exists()
    options = {"DESCRIPTION": description} | ({"FID": "id"} if name == "layer_styles" else {})
    pyogrio.write_dataframe(
        table,
        path,
        layer=name,
        driver="GPKG",
        geometry_type=shape,
        promote_to_multi=shape is not None and shape.startswith("Multi"),
        # The GDAL of older QGIS releases warns about any later version.
        dataset_options={"VERSION": "1.2"} if first else None,
        dataset_metadata={"DEPOTWISE_FORMAT": str(FORMAT)} if first else None,
        layer_options=options,
    )


def _styles(layers: Mapping[str, Layer]) -> pd.DataFrame:
    rows = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer.name,
            "f_geometry_column": "geom" if layer.shape else "",
            "styleName": layer.name,
            "styleQML": qml.style_file(layer.style),
            "styleSLD": "",
            "useAsDefault": True,
            "description": layer.title,
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp.now("UTC").floor("s"),
        }
        for layer in layers.values()
    ]
    return pd.DataFrame(rows)
