"""What a client's own tables call their sites: stores or customers, warehouses or hubs."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from ...geo.sites.cells import SiteParser

#: For each of our nouns, the English ones that may stand for it, and the roles of such rows.
_NOUNS = {
    "retailer": (
        ("retailer", "customer", "client", "store", "shop", "outlet", "branch", "dealer"),
        {"retailer"},
    ),
    "DC": (("dc", "warehouse", "depot", "hub"), {"candidate", "retailer"}),
    "facility": (("facility", "plant", "factory", "supplier"), {"facility"}),
}
_PLURALS = {"branches": "branch", "facilities": "facility", "factories": "factory"}


def own_nouns(parsers: Sequence[SiteParser], *, has_orders: bool) -> dict[str, str]:
    """Return the client's word for each of ours that their tables have another for.

    The role column, the headers of the ids and names, and the names of sheets and files all count.
    """
    votes: dict[str, Counter[str]] = {ours: Counter() for ours in _NOUNS}
    for parser in parsers:
        for (text, role), rows in Counter(_descriptions(parser)).items():
            found = re.findall(r"[A-Z]?[a-z]+|[A-Z]+s?(?![a-z])", text)
            words = {_PLURALS.get(word, word.removesuffix("s")) for word in map(str.lower, found)}
            for ours, (theirs, roles) in _NOUNS.items():
                votes[ours].update(
                    {word: rows for word in theirs if word in words and role in roles}
                )
    if has_orders and not votes["retailer"]:
        votes["retailer"]["customer"] = 1
    chosen = {ours: own.most_common(1)[0][0] for ours, own in votes.items() if own}
    return {ours: theirs for ours, theirs in chosen.items() if theirs != ours.lower()}


def _descriptions(parser: SiteParser) -> Iterator[tuple[str, str]]:
    """For each row, the texts that say what kind of site it is, and its role."""
    table, fields, roles = parser.table, parser.layout.fields, parser.sites["role"].tolist()
    if "role" in fields:
        yield from zip(table.column(fields["role"]), roles, strict=True)
    headers = [
        table.header[fields[field]] for field in ("id", "name", "current_dc") if field in fields
    ]
    title = " ".join([table.source, *headers])
    yield from ((title, role) for role in roles)
