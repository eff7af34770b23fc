"""What is known of a scenario key beside its type: its help, its unit, and when it matters."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Unit = Literal[
    "",
    "distance",
    "minutes",
    "driving minutes",
    "load",
    "money",
    "money/distance",
    "money/hour",
    "money/load",
    "money/load/distance",
]


class Need(NamedTuple):
    """A setting has a meaning only where the key `choice` has one of the `values`.

    To set it elsewhere is an error, or only worth a warning if the need is not `strict`.
    """

    choice: str
    values: tuple[str, ...]
    strict: bool = True

    def met_by(self, rules: object) -> bool:
        return getattr(rules, self.choice) in self.values

    def against(self, rules: object) -> str:
        wanted = " or ".join(f'"{value}"' for value in self.values)
        return (
            f'needs {self.choice} = {wanted}, and {self.choice} is "{getattr(rules, self.choice)}"'
        )


class Setting(NamedTuple):
    """One scenario key, described once for flags, forms, checks, the report and the manual.

    Attributes:
        value: Names the flag's argument. A flag without one is a switch, with a --no- form.
        repeats: Whether it takes a list, or a repeated flag.
        unit: A `distance` is typed in km or miles, as `units` says.
        says: How the report words it, or each of its choices. `{}` is the value, `{price}` the
            value with its currency, and `{unit}` and `{units}` the unit of distance.
        rebases: Whether it changes what a total covers, although it is no price.
        by_site: Whether a column of the sites table, of the same name, overrides it.
    """

    key: str
    value: str | None
    help: str
    repeats: bool = False
    unit: Unit = ""
    needs: Need | None = None
    says: str | Mapping[object, str] = ""
    rebases: bool = False
    by_site: bool = False

    @property
    def is_price(self) -> bool:
        return self.unit.startswith("money")

    @property
    def counts_demand(self) -> bool:
        return "load" in self.unit

    @property
    def needs_minutes(self) -> bool:
        return self.unit in ("driving minutes", "money/hour")
