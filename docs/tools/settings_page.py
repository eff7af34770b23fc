"""Write docs/settings.md from config/settings.py: `python -m docs.tools.settings_page`."""

from pathlib import Path

from depotwise.config.setting import Setting
from depotwise.config.settings import GROUPS, MATRIX

PAGE = Path(__file__).parents[1] / "settings.md"

_OPENING = """\
# Every setting

<!-- Written by docs/tools/settings_page.py from config/settings.py. Edit those. -->

Each key of a [scenario](scenario.md) is also a flag: `max_snap` is `--max-snap`. A switch is
`true` or `false` in the file, and `--symmetric` or `--no-symmetric` as a flag. "…" marks a key
that takes a list, or a repeated flag. KM is in miles under `units = "miles"`. Without a stated
default, a cost is 0, a limit does not apply and a switch is off. [The model](model.md) defines the
rules and costs.
"""


def page() -> str:
    """Return the page: a table for each group of flags."""
    groups = {**GROUPS["run"], "matrix only": MATRIX}
    sections = [
        f"## {title.capitalize()}\n\n| key | value | meaning |\n|---|---|---|\n"
        + "".join(map(_row, settings))
        for title, settings in groups.items()
    ]
    return "\n".join([_OPENING, *sections])


def _row(setting: Setting) -> str:
    value = (setting.value or "switch").replace("|", ", ") + " …" * setting.repeats
    return f"| `{setting.key}` | {value} | {setting.help} |\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
