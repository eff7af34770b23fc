"""Read GraphML through osmnx, within limits."""

import ast
import io
import warnings
import zlib
from pathlib import Path
from typing import Any, NoReturn
from xml.parsers import expat

import networkx as nx
import osmnx
import shapely

from ....config.errors import InputError
from ...tables.limits import NESTING
from .formats import damaged, open_unpacked

#: osmnx holds a graph in some twenty times the size of its file.
MOST_BYTES = 500_000_000

_FAULTS = (
    *(expat.ExpatError, SyntaxError, nx.NetworkXError, shapely.errors.ShapelyError, zlib.error),
    *(OSError, EOFError, LookupError, ValueError, TypeError, AttributeError, RecursionError),
)


def read_graphml(path: Path) -> "nx.Graph[Any]":
    """Return the graph in a file."""
    try:
        text = _checked_text(path)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of keys without a type
            try:
                return osmnx.load_graphml(graphml_str=text, edge_dtypes={"oneway": str})  # type: ignore[arg-type]
            except (ValueError, TypeError, AttributeError):
                # osmnx reads only what it wrote itself: whole numbers as ids, and all else as text.
                return _restored(nx.read_graphml(io.BytesIO(text), force_multigraph=True))
    except InputError:
        raise
    except _FAULTS as error:
        raise damaged(path, error) from error


def _checked_text(path: Path) -> bytes:
    depth = 0

    def refuse(reason: str) -> NoReturn:
        raise InputError(f"{path.name}: {reason}.\nUse the OpenStreetMap file, or export it again.")

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        if depth > NESTING:
            refuse(f"nests XML more than {NESTING} deep")

    def leave(*_: object) -> None:
        nonlocal depth
        depth -= 1

    parser = expat.ParserCreate()
    parser.EntityDeclHandler = lambda *_: refuse("declares XML entities, which no graph needs")
    parser.StartElementHandler, parser.EndElementHandler = enter, leave
    with open_unpacked(path) as file:
        while chunk := file.read(1 << 20):
            if file.tell() > MOST_BYTES:
                refuse(f"has more than {MOST_BYTES:,} bytes, which is the limit for GraphML")
            parser.Parse(chunk)
        parser.Parse(b"", True)
        file.seek(0)
        return file.read()


def _restored(graph: "nx.Graph[Any]") -> "nx.Graph[Any]":
    for _, _, data in graph.edges(data=True):
        for key, value in data.items():
            if key == "geometry":
                data[key] = shapely.from_wkt(value)
            elif isinstance(value, str) and value.startswith("['"):
                data[key] = ast.literal_eval(value)
    return graph
