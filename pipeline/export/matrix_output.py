"""Write a matrix, some of its pairs, or their routes: the job of `depotwise matrix`."""

from pathlib import Path

from ...config.errors import InputError
from ...config.files import unwritable
from ...config.messages import counted, log
from ...config.scenario import Scenario
from ...geo.matrix_files.reading import minutes_file
from ...geo.matrix_files.writing import matrix_suffix, write_matrix, write_pairs
from ..distances.matrix import (
    Confirm,
    Located,
    build_matrix,
    build_pairs,
    locate_ends,
    measure_pairs,
    pair_keys,
)

#: A line takes some kilobytes, and all are held until they are written.
MOST_LINES = 300_000


def write_matrix_files(scenario: Scenario, path: Path, *, confirm: Confirm | None = None) -> str:
    """Write the matrix, or its routes if `path` is a GeoPackage, and say what was written."""
    if path.suffix.lower() == ".gpkg":
        return _write_lines(scenario, path, locate_ends(scenario, confirm))
    matrix_suffix(path, "long" if pair_keys(scenario) else scenario.layout)
    if pair_keys(scenario):
        pairs = build_pairs(scenario, confirm=confirm)
        write_pairs(path, pairs, units=scenario.units)
        return f"Wrote {path}: {counted(len(pairs), 'pair')}, in {scenario.units} and minutes."
    km, minutes = build_matrix(scenario, confirm=confirm)
    files = write_matrix(path, km, minutes=minutes, layout=scenario.layout, units=scenario.units)
    if minutes is None:
        _set_aside(minutes_file(path))
    size = f"{counted(len(km), 'origin')} by {counted(km.shape[1], 'destination')}"
    measures = scenario.units if minutes is None else f"{scenario.units} and minutes"
    return f"Wrote {' and '.join(map(str, files))}: {size}, in {measures}."


def _set_aside(minutes: Path) -> None:
    """A study reads the minutes that lie beside its km, so an earlier run's must not stay there."""
    if minutes.is_file():
        old = minutes.with_name(f"{minutes.name}.old")
        try:
            minutes.replace(old)
        except OSError as error:
            raise unwritable(minutes, error) from error
        log.warning(f"{minutes} holds the minutes of an earlier matrix. It is now {old.name}.")


def _write_lines(scenario: Scenario, path: Path, located: Located) -> str:
    from .route_lines import write_route_lines

    sites, _, destinations, _ = located
    if set(pair_keys(scenario)) <= {"extra_columns"}:
        _require_few(len(sites) * len(sites if destinations is None else destinations), path)
    router, pairs = measure_pairs(scenario, located)
    if destinations is None and located.pairs is None:
        pairs = pairs[pairs["from_id"] != pairs["to_id"]]
    _require_few(len(pairs), path)
    write_route_lines(path, router, pairs, scenario.units)
    return f"Wrote {path}: {counted(len(pairs), 'route')}, with {scenario.units} and minutes."


def _require_few(lines: int, path: Path) -> None:
    if lines > MOST_LINES:
        raise InputError(
            f"{path}: {lines:,} routes are too many to draw; the limit is {MOST_LINES:,}.\n"
            "Choose fewer with --pairs, --nearest or --cutoff, or write their distances as CSV.",
            file=path,
        )
