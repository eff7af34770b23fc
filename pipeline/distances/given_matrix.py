"""Distances that were made elsewhere, held against the sites; and a study's own, written out."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from ...config.errors import InputError
from ...config.files import file_and_sheet
from ...config.messages import counted, log, remark
from ...config.scenario import Scenario
from ...geo.matrix_files.fitting import Fitted, fit, with_all_pairs
from ...geo.matrix_files.matching import hub_test
from ...geo.matrix_files.plausibility import Doubt, doubt_of_km, doubt_of_minutes
from ...geo.matrix_files.reading import minutes_file, read_distances, read_minutes
from ...geo.matrix_files.repeats import without_repeats
from ...geo.matrix_files.request import MATRIX_UNITS, Found, Request, file_of
from ...geo.matrix_files.writing import write_hub_matrix, write_matrix
from ...geo.matrix_files.zeros import doubt_of_zero_km, doubt_of_zero_minutes, has_zeros
from ...geo.tables.numbers import DECIMAL_MARKS
from ...geo.tables.paths import naming
from ...geo.tables.words import KM, MINUTES
from .compact_pairs import SUFFIX, CompactPairs, read_compact, write_compact
from .pairs import MOST_PLAIN_PAIRS, Pairs, TravelMatrices

_WITHOUT_POSITIONS = "If it is the positions that are wrong, --column position= does without them."
#: Up to this many sites, pairs that a study does not use are also evidence about its zeros.
_MOST_COMPARED = 2000


def given_measures(
    scenario: Scenario,
    sites: pd.DataFrame,
    km: pd.DataFrame | None = None,
    minutes: pd.DataFrame | None = None,
    *,
    hubs: Sequence[str] | None,
    needs_minutes: bool,
) -> TravelMatrices:
    """Return the km and minutes between `hubs` and all sites, or between all if that is None.

    They come from the scenario's matrix file, unless `km` or `minutes` are given. A file that
    contradicts the sites is refused. A frame was not read by us, and only draws a warning.
    """
    if km is None and scenario.matrix and scenario.matrix.suffix.lower() == SUFFIX:
        compact = read_compact(scenario.matrix, sites["id"].tolist(), hubs)
        remark(f"{scenario.matrix.name}: the pairs with {counted(len(compact.hubs), 'hub')}.")
        return TravelMatrices.compact(compact, minutes=needs_minutes)
    paths = [*map(Path, sites.attrs.get("paths", {}).values())]
    if scenario.matrix is not None:
        paths += [scenario.matrix, minutes_file(file_and_sheet(scenario.matrix)[0])]
    with naming(paths):
        distances = _distances(scenario, sites, km, hubs)
        if minutes is not None:
            found = _as_found(minutes, "minutes", sites)
            times = fit(found, sites, hubs, symmetric=scenario.symmetric, strict=False)
        elif not needs_minutes:
            return TravelMatrices(_pairs(distances, sites), None)
        elif km is None:
            found = read_minutes(*_request(scenario, sites, hubs))
            times = fit(found, sites, hubs, symmetric=scenario.symmetric, strict=True)
            _check_minutes(found, distances, times)
        else:
            raise InputError(
                "The study has limits or rates in time, and no driving times.\n"
                "Give them as minutes=, laid out as km=.",
                key="matrix",
            )
        doubt = doubt_of_zero_minutes(times, distances, sites, (found.unit or MINUTES).size)
        _report_zeros(doubt, found, from_file=minutes is None)
    return TravelMatrices(_pairs(distances, sites), _pairs(times, sites))


def _distances(
    scenario: Scenario, sites: pd.DataFrame, km: pd.DataFrame | None, hubs: Sequence[str] | None
) -> Fitted:
    if km is None:
        found = read_distances(*_request(scenario, sites, hubs))
    else:
        found = _as_found(km, "km", sites)
    fitted = fit(found, sites, hubs, symmetric=scenario.symmetric, strict=km is None)
    if km is None:
        _explain(found, fitted, scenario)
    placed = scenario.column.get("position") != ""
    if has_zeros(fitted):
        unit = found.unit or MATRIX_UNITS.get(scenario.matrix_unit or "", KM)
        whole = _whole(found, fitted, scenario, sites)
        doubt = doubt_of_zero_km(fitted, whole, sites, unit.size, placed=placed)
        _report_zeros(doubt, found, from_file=km is None)
    if placed and (doubt := doubt_of_km(fitted, sites)):
        _report(doubt, found, scenario, from_file=km is None)
    return fitted


def _whole(found: Found, fitted: Fitted, scenario: Scenario, sites: pd.DataFrame) -> Fitted:
    """Add the pairs without a hub, where the matrix has them. A list is read again for them."""
    if fitted.outward is fitted.inward or max(len(sites), len(found.inward)) > _MOST_COMPARED:
        return fitted
    if found.outward is not found.inward:
        with suppress(InputError):  # a fault among the other pairs does not concern the study
            found = read_distances(*_request(scenario, sites, None))
    if found.outward is not found.inward:
        return fitted
    return with_all_pairs(fitted, found.outward, symmetric=scenario.symmetric)


def write_measures(path: Path, measures: TravelMatrices) -> list[Path]:
    """Write a study's km, and its minutes if it has any, and return the files.

    Where only the pairs with a hub were measured, they are written in the hubs layout. A large
    matrix gets the ending of a binary format.
    """
    km, minutes = measures
    if isinstance(km, CompactPairs):
        write_compact(path.with_suffix(SUFFIX), km)
        return [path.with_suffix(SUFFIX)]
    assert not isinstance(minutes, CompactPairs)
    if km.outward.size > MOST_PLAIN_PAIRS:
        path = path.with_suffix(".omx")
    if km.is_square:
        return write_matrix(path, km.outward, minutes=minutes.outward if minutes else None)
    times = (minutes.outward, minutes.inward) if minutes else None
    return write_hub_matrix(path, (km.outward, km.inward), times)


def _request(
    scenario: Scenario, sites: pd.DataFrame, hubs: Sequence[str] | None
) -> tuple[Path, Request]:
    assert scenario.matrix is not None
    path, sheet = file_and_sheet(scenario.matrix)
    return path, Request(
        sheet=sheet,
        encoding=scenario.encoding,
        unit=MATRIX_UNITS.get(scenario.matrix_unit or ""),
        column=scenario.column,
        decimal_mark=DECIMAL_MARKS.get(scenario.decimal or ""),
        labels=_labels(sites),
        is_hub=None if hubs is None else hub_test(sites, list(hubs)),
    )


def _labels(sites: pd.DataFrame) -> set[str]:
    return {*sites["id"].tolist(), *sites["name"].tolist()} - {""}


def _as_found(table: pd.DataFrame, name: str, sites: pd.DataFrame) -> Found:
    if table.attrs.get("unit") == "minutes" and name == "km":
        raise InputError(
            "km: this table was read from a file of times, and minutes are never read as km.\n"
            "Give it as minutes=, beside a table of distances.",
            key="matrix",
        )
    if name == "minutes" and all(dtype.kind == "m" for dtype in table.dtypes):
        table = table.apply(lambda times: times.dt.total_seconds() / 60)
    unlabelled = table.index.equals(pd.RangeIndex(len(table.columns)))
    if unlabelled and all(cell == 0 for cell in np.diagonal(table)):
        table = table.set_axis(table.columns)
    table = table.rename(index=str, columns=str)
    return without_repeats(Found(name, table, table), Request(labels=_labels(sites)))


def _pairs(fitted: Fitted, sites: pd.DataFrame) -> Pairs:
    ids = pd.Index(sites["id"]).rename(None)
    outward = pd.DataFrame(fitted.outward, ids[fitted.hubs], ids, copy=False)
    if fitted.inward is fitted.outward:
        return Pairs.square(outward)
    return Pairs(outward, pd.DataFrame(fitted.inward, ids, ids[fitted.hubs], copy=False))


def _explain(found: Found, fitted: Fitted, scenario: Scenario) -> None:
    if found.unit:
        unit = f"{found.unit.name}, as it states"
    elif scenario.matrix_unit:
        unit = f"{MATRIX_UNITS[scenario.matrix_unit].name}, by --matrix-unit"
    else:
        unit = "km, as it states no unit"
        if scenario.units == "miles":
            log.warning(
                f"{found.source}: states no unit, and is read as km although --units is miles. "
                "Say which it is with --matrix-unit miles or --matrix-unit km."
            )
    remark(f"{found.source}: read in {unit}; {'; '.join(fitted.how)}.")


def _report(doubt: Doubt, found: Found, scenario: Scenario, *, from_file: bool) -> None:
    """Add the remedy, which depends on who said what the unit is."""
    if not from_file:
        log.warning(f"{found.source}: {doubt.fault}")
        return
    if not doubt.about_unit:
        remedy = "Check the ids of its rows and columns against the sites."
    elif found.unit:
        remedy = (
            f"It says {found.unit.name}: correct that heading, or take it out and use "
            "--matrix-unit. If a mark between thousands was misread, use --decimal."
        )
    elif doubt.unit and scenario.matrix_unit in (None, "km") and doubt.unit != "km":
        remedy = f"If so, say --matrix-unit {doubt.unit}."
    else:
        remedy = "Give road distances, and name their unit with --matrix-unit km, m or miles."
    if not doubt.certain:
        log.warning(f"{found.source}: {doubt.fault} {remedy}")
        return
    raise InputError(
        f"{found.source}: {doubt.fault}\n{remedy} {_WITHOUT_POSITIONS}",
        file=file_of(found.source),
        key="matrix_unit" if doubt.about_unit else "matrix",
    )


def _report_zeros(doubt: Doubt | None, found: Found, *, from_file: bool) -> None:
    if doubt is None:
        return
    fault = f"{found.source}: {doubt.fault}"
    remedy = (
        "Measure those pairs again, or leave them empty if there is no route. "
        "For a trip that really is free, write a small number such as 0.001."
    )
    if from_file and doubt.certain:
        raise InputError(f"{fault}\n{remedy}", file=file_of(found.source), key="matrix")
    log.warning(f"{fault} {remedy}")


def _check_minutes(found: Found, km: Fitted, minutes: Fitted) -> None:
    unit = f"{found.unit.name}, as it states" if found.unit else "minutes, as it states no unit"
    remark(f"{found.source}: times read in {unit}; {'; '.join(minutes.how)}.")
    if doubt := doubt_of_minutes(km, minutes):
        if not found.unit:
            raise InputError(
                f"{found.source}: {doubt.fault}\nState their unit in their heading or in the "
                'corner, as in "duration (s)", "hours" or "minutes".',
                file=file_of(found.source),
                key="matrix",
            )
        log.warning(f"{found.source}: {doubt.fault} It says {found.unit.name}, and is believed.")
