"""A list of pairs in the attributes of a layer, as the distance tools of a GIS save it."""

from pathlib import Path

import pyarrow as pa
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from ....config.errors import InputError
from ...tables import limits
from ...tables.archives import damaged
from ...tables.layers import address_of, choose_layer
from ..request import Found, Request
from . import pair_columns
from .pairs import read_pairs


def read_layer(path: Path, request: Request) -> Found:
    """Read the chosen layer, or the only one with origins and destinations. Shapes are ignored."""
    limits.require_within(path.stat().st_size, limits.FILE_BYTES, "bytes", path.name)
    address = address_of(path)
    try:
        names = [str(name) for name, _ in pyogrio.list_layers(address)]
        fields = {name: list(pyogrio.read_info(address, layer=name)["fields"]) for name in names}
        likely = [name for name in names if pair_columns.recognise(fields[name], request)]
        name = choose_layer(names, likely, request.sheet, path) if likely else None
        if name not in likely:
            raise InputError(
                f"{path.name}: is not a matrix, as it has no fields of origins and destinations.\n"
                "Name them with --column from=FIELD --column to=FIELD.",
                file=path.name,
                key="column",
            )
        columns = pair_columns.find_columns(fields[name], [], path.name, request)
        wanted = [fields[name][index] for index in columns.positions]
        pairs = pyogrio.read_dataframe(address, layer=name, columns=wanted, read_geometry=False)
    except (DataSourceError, DataLayerError) as error:
        raise damaged(path, error) from error
    batch = [pa.array(pairs[field].tolist(), from_pandas=True) for field in wanted]
    return read_pairs(path.name, [batch] if len(pairs) else [], columns, ".", request)
