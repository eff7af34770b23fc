"""Bring the loads of several tables to one unit."""

from ...config.errors import InputError
from ..sites.header_units import Stated
from ..tables.words import LOADS, fold


def load_unit(stated: Stated) -> str | None:
    """Return the unit of goods that a header states. `per unit` and `unit weight` state none."""
    unit = stated.load
    return unit if unit and LOADS[unit][0] != "units" else None


def load_factor(stated: str | None, demand_unit: str | None, source: str) -> float:
    """Return what turns a `stated` unit into the study's. A unit that is not given is the same."""
    if stated is None or demand_unit is None or fold(stated) == fold(demand_unit):
        return 1.0
    (family, size), (usual, unit) = LOADS[stated], LOADS.get(fold(demand_unit), ("", 1.0))
    if family != usual:
        raise InputError(
            f"{source}: counts goods in {stated}, and the study in {demand_unit}.\n"
            "Convert one of them, or change demand_unit.",
            file=source.partition(", sheet ")[0],
            key="demand_unit",
        )
    return size / unit
