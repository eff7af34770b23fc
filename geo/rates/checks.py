"""Refuse rates whose bands overlap or leave a gap, and warn of a hole in a grid."""

from itertools import product

import numpy as np
import pandas as pd

from ...config.messages import counted, log
from ..records import Records
from .bands import misfit

_LANE = ["leg", "service", "from", "to"]
_BANDS = ["max_load", "max_distance"]
_PRICES = ["per_shipment", "per_unit", "per_distance", "per_unit_distance", "minimum"]


def check_bands(rates: pd.DataFrame, records: Records) -> None:
    """`rates` has both ends of each band and its unit, and a row for each of `records`."""
    rates = rates.copy()
    for kind in ("load", "distance"):  # Messages give the numbers as they were written.
        ends = [f"min_{kind}", f"max_{kind}"]
        rates[ends] = (rates[ends] / rates[f"{kind}_unit"].iloc[0]).round(9)
    _refuse_twins(rates, records)
    for kind, other in (("load", "distance"), ("distance", "load")):
        if rates[f"min_{kind}"].notna().any():
            for _, rows in rates.groupby([*_LANE, f"max_{other}"]):
                _refuse_misfit(rows, kind, records)
    _refuse_crossed_ends(rates, records)
    _warn_of_holes(rates, records)


def _refuse_twins(rates: pd.DataFrame, records: Records) -> None:
    unlike = rates.drop_duplicates([*_LANE, *_BANDS, *_PRICES])
    twins = unlike[unlike.duplicated([*_LANE, *_BANDS], keep=False)]
    if len(twins):
        first, second = next(iter(twins.groupby([*_LANE, *_BANDS], sort=False)))[1].index[:2]
        raise records.error(
            f"its bands overlap those of row {records.row_numbers[first]}: both end at the same "
            "load and distance, with different prices.\nKeep one, or give each a `service` of its "
            "own, and shipments will take the cheaper.",
            "rates",
            second,
        )


def _refuse_misfit(rows: pd.DataFrame, kind: str, records: Records) -> None:
    rows = rows.drop_duplicates(f"max_{kind}")
    bands = list(zip(rows[f"min_{kind}"], rows[f"max_{kind}"], strict=True))
    if found := misfit(bands):
        band, reason = found
        raise records.error(
            f"the band of {kind} {reason}.\nMake each band start where the one before it ends, and "
            "the first at 0. A `minimum` prices shipments that are too small for a service.",
            f"max_{kind}",
            rows.index[bands.index(band)],
        )


def _refuse_crossed_ends(rates: pd.DataFrame, records: Records) -> None:
    """A rate from A and a rate to B both hold from A to B, and neither goes first."""
    starts, ends = rates["from"] != "", rates["to"] != ""
    keys = ["leg", "service", *_BANDS]
    pairs = rates[starts & ~ends].reset_index().merge(rates[ends & ~starts].reset_index(), on=keys)
    settled = set(rates.loc[starts & ends, _LANE].itertuples(index=False, name=None))
    for pair in pairs.to_dict("records"):
        lane = (pair["leg"], pair["service"], pair["from_x"], pair["to_y"])
        if lane not in settled and any(pair[f"{p}_x"] != pair[f"{p}_y"] for p in _PRICES):
            raise records.error(
                f"overlaps row {records.row_numbers[pair['index_x']]}: both price a shipment from "
                f"{lane[2]} to {lane[3]}.\nAdd a row that names both ends.",
                "rates",
                pair["index_y"],
            )


def _warn_of_holes(rates: pd.DataFrame, records: Records) -> None:
    source = records.head.source
    if len(blank := np.flatnonzero(np.isinf(rates["per_shipment"]))):
        log.warning(
            f"{source}: no price in {counted(len(blank), 'band')}, from row "
            f"{records.row_numbers[blank[0]]} on. The service does not carry such shipments."
        )
    general = rates[(rates["from"] == "") & (rates["to"] == "")]
    for (_, service), rows in general.groupby(["leg", "service"]):
        cells = set(zip(rows["max_load"], rows["max_distance"], strict=True))
        grid = set(product(set(rows["max_load"]), set(rows["max_distance"])))
        if 0 < len(holes := sorted(grid - cells)) <= len(grid) / 4 and len(grid) > 4:
            load, distance = (
                f"up to {end:g}" if end < np.inf else "of any size" for end in holes[0]
            )
            log.warning(
                f"{source}: {service or 'the table'} lacks {counted(len(holes), 'band')} of its "
                f"grid, such as that for a load {load} and a distance {distance}. The next larger "
                "band prices such a shipment, if there is one."
            )
