"""Matrices in Open Matrix (OMX) files."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from ....config.errors import InputError
from ....config.messages import listed
from ...tables import cell_text, limits
from ...tables.archives import choose_named, damaged
from ...tables.words import fold, words_of
from ..captions import End, ends_in, measure_in, measure_under
from ..request import Found, NoTimes, Request

_USUAL = {"distance": ("km", "distance", "dist"), "time": ("minutes", "time")}
_ID_WORDS = {"id", "ids", "zone", "zones", "taz", "no", "number", "site", "sites"}


def read_omx(path: Path, request: Request) -> Found:
    """Read one matrix of an OMX file. Without a lookup, zones are numbered from 1."""
    try:
        with h5py.File(path, "r") as file:
            name = _matrix_name(list(file["data"]), path, request)
            matrix = file["data"][name]
            height, width = matrix.shape
            limits.require_within(height * width, limits.MATRIX_CELLS, "distances", path.name)
            km = matrix.astype(float)[:]
            km[(km == np.inf) | (km == float(matrix.attrs.get("NA", np.nan)))] = np.nan
            lookups = dict(file.get("lookup", {}).items())
            rows, first = _labels(lookups, "from", height, path, request)
            columns, second = _labels(lookups, "to", width, path, request)
            stated = [_text(value) for key, value in matrix.attrs.items() if "unit" in key.lower()]
    except InputError:
        raise
    except (OSError, LookupError, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise damaged(path, error) from error
    table = pd.DataFrame(km, index=rows, columns=columns, copy=False)
    kind, unit = measure_under([*stated, name])
    if request.chosen(request.kind):
        kind = kind or request.kind
    how = f'"{name}" with ids from {" and ".join(dict.fromkeys([first, second]))}'
    return Found(path.name, table, table, unit, kind, (how,))


def _matrix_name(names: list[str], path: Path, request: Request) -> str:
    kind = request.kind
    wanted = request.chosen(kind) or (request.sheet if kind == "distance" else None)
    if wanted is not None and len(names) > 1:
        return choose_named(names, wanted, path, "matrix")
    likely = [name for name in names if name.lower() in _USUAL[kind]]
    likely = likely or [name for name in names if measure_in(name).kind == kind]
    if not likely and kind == "time" and len(names) > 1:
        raise NoTimes(f"{path.name}: none of {listed(names)} is a time.", file=path.name)
    if len(likely or names) != 1:
        flag = "--sheet" if kind == "distance" else "--column minutes=NAME"
        raise InputError(
            f"{path.name}: holds {len(names)} matrices.\nChoose one with {flag}: {listed(names)}.",
            file=path.name,
            key="sheet" if kind == "distance" else "column",
        )
    return (likely or names)[0]


def _text(value: Any) -> str:
    return cell_text(value.decode() if isinstance(value, bytes) else value)


def _labels(
    lookups: dict[str, Any], end: End, length: int, path: Path, request: Request
) -> tuple[list[str], str]:
    """Return the ids of one side, and where they came from.

    A file may hold several lookups, such as zones, their names and their districts. The one with
    most of the sites in it is taken, else the one that is named as ids are.
    """
    axis = int(end == "to")
    fitting = {
        name: [_text(label) for label in ids[:].tolist()]
        for name, ids in lookups.items()
        if ids.shape == (length,) and ids.attrs.get("DIM", axis) == axis
    }
    if not fitting:
        return [str(zone) for zone in range(1, length + 1)], "the zones' order"
    other: End = "from" if end == "to" else "to"
    chosen = request.chosen(end) or request.chosen(other)
    names = [name for name in fitting if chosen and fold(name) == fold(chosen)]
    if request.chosen(end) and not names:
        raise _which_lookup(f'has no lookup "{chosen}"', list(fitting), path)
    names = names or [name for name in fitting if ends_in(name) != [other]] or list(fitting)
    known = set(request.labels)

    def merit(name: str) -> tuple[bool, int, bool]:
        ids = set(fitting[name])
        usual = ends_in(name) == [end] or bool(_ID_WORDS & set(words_of(name)))
        return len(ids) == length, len(ids & known), usual

    merits = {name: merit(name) for name in names}
    best = [name for name in names if merits[name] == max(merits.values())]
    # Ids and names may fit the sites equally well, and then give the same matrix.
    rivals = [name for name in best if fitting[name] != fitting[best[0]]]
    if any(not known or set(fitting[name]) & set(fitting[best[0]]) & known for name in rivals):
        raise _which_lookup("has several lookups that could hold the ids", best, path)
    return fitting[best[0]], f'the lookup "{best[0]}"'


def _which_lookup(fault: str, names: list[str], path: Path) -> InputError:
    return InputError(
        f"{path.name}: {fault}.\nChoose one with --column from=NAME: {listed(names)}.",
        file=path.name,
        key="column",
    )
