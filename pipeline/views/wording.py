"""Put our sentences into a client's words: their nouns for sites, and no flags or keys."""

import re

from ...config.scenario import Scenario
from ..planning.results import Results

_OURS = {"retailer": "[Rr]etailer(s)?", "DC": "DC(s)?", "facility": "[Ff]acilit(?:y|(ies))"}
_PLURALS = {"branch": "branches", "factory": "factories"}
_KEYS = "|".join(key for key in Scenario.model_fields if "_" in key)
_SETTING = re.compile(rf"(?<![\w-])--(?:no-)?([a-z][a-z-]*)|\b({_KEYS})\b|\b([a-z]+)(?= = )")
#: What a reader would call a setting, where its key with spaces does not say it.
_NAMES = {
    "dcs": "the number of DCs",
    "max_round_trip": "the round-trip limit",
    "max_round_trip_minutes": "the round-trip limit in minutes",
    "max_moved": "the number of moves",
    "max_snap": "the limit on the distance to a road",
    "retailer_rate": "the rate to retailers",
    "tour_rate": "the trucks' rate",
}
#: A sentence that starts so, and names a setting, is advice to whoever runs the study.
_ADVICE = re.compile(r"(Set|Use|Give|Try|Raise|Let|Add|Fill|If|A --)\b(?!.* to \d)")


class Wording:
    """Rewrites text for the reader of one study. What the user wrote stays as it is."""

    def __init__(self, results: Results) -> None:
        scenario, sites = results.scenario, results.sites
        self._period = scenario.period
        self._nouns: dict[str, str] = dict(sites.attrs.get("nouns", {}))
        if self._nouns:
            columns = [sites[name].astype(str) for name in ("id", "name", "region", "address")]
            own = [scenario.title or "", *scenario.notes, *scenario.variants]
            text = "\n".join([*own, *("\n".join(column) for column in columns)])
            # A word that is in the user's own text is theirs too, and must not change there.
            for ours in [ours for ours in self._nouns if re.search(rf"\b{_OURS[ours]}\b", text)]:
                del self._nouns[ours]

    def for_client(self, text: str) -> str:
        return self.nouns(self.plain(text))

    def nouns(self, text: str) -> str:
        """Call retailers, DCs and facilities what the client's tables call them."""
        for ours, theirs in self._nouns.items():

            def reworded(found: re.Match[str], noun: str = theirs) -> str:
                article, word, plural = found.groups()
                if plural:
                    noun = _PLURALS.get(noun, f"{noun}s")
                if article:
                    return f"{article}{'n' * (noun[0] in 'aeiou')} {noun}"
                before = found.string[: found.start()].rstrip()
                is_capital = word[0] in "RF" or (word[0] == "D" and before[-1:] in ("", ".", "·"))
                return noun.capitalize() if is_capital else noun

            text = re.sub(rf"\b(?:([Aa]) )?({_OURS[ours]})\b(?!\.\w)", reworded, text)
        return text

    def plain(self, text: str) -> str:
        """Drop advice on flags and keys, and put other settings and the period into words."""
        lines = []
        for line in re.sub(r" \(--[a-z-]+\)|; --[a-z-]+ [a-z ]+(?=\.)", "", text).splitlines():
            sentences = re.split(r"(?<=\.) (?=[A-Z])", line)
            kept = [
                each for each in sentences if not (_ADVICE.match(each) and _SETTING.search(each))
            ]
            lines.append(_SETTING.sub(_in_words, " ".join(kept)))
        text = re.sub(r' = "(\w+)"', r" set to \1", "\n".join(filter(None, lines)))
        if self._period:
            text = re.sub(r"\b(a|one|each|per|[\d.,]+) period", rf"\1 {self._period}", text)
        return text


def setting_name(key: str) -> str:
    """Name a setting for a reader who has never seen a scenario."""
    if key.startswith("max_") and key not in _NAMES:
        return f"the limit on {key[4:].replace('_', ' ')}"
    return _NAMES.get(key, key.replace("_", " "))


def _in_words(found: re.Match[str]) -> str:
    return setting_name((found[1] or found[2] or found[3]).replace("-", "_"))
