"""What the rules of one region are made from."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...config.scenario import Rules
from .arrays import Floats, Ints
from .freight import Carriers
from .network import Network


@dataclass(frozen=True, eq=False)
class Given:
    """A scenario's settings and tables, by site number and in km whatever was typed.

    Attributes:
        columns: The numbers of the sites table, by column. An empty cell is NaN.
        must_open: The candidates where the table or a variant demands a DC.
        carriers: The `rates`, and the shipments that they price.
        makers: For each product of the network: the facilities that make it, or None for any.
            None where no product names a facility.
    """

    network: Network
    settings: Rules
    columns: Mapping[str, Floats]
    must_open: Ints
    carriers: Carriers | None = None
    makers: tuple[Ints | None, ...] | None = None

    def by_site(self, key: str) -> Floats:
        """Return a column, with the setting of the same name in its gaps."""
        return filled(self.columns[key], getattr(self.settings, key))


def filled(column: Floats, default: float | None) -> Floats:
    """Fill a column's gaps with a value, or with infinity for no limit."""
    return np.where(np.isnan(column), limit(default), column)


def limit(setting: float | None) -> float:
    """A limit that is not set is infinite."""
    return np.inf if setting is None else setting
