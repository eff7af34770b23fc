"""Find the extracts that addresses name, for sites that have no position yet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from ..sites.vocabulary import fold
from .catalogue import Extract
from .countries import FEDERATIONS, coded_country, country_codes, endings, state_name, tails


class Names:
    """The extracts by the names of their regions and countries.

    Attributes:
        countries: The smallest extract that holds each country, by its ISO code.
    """

    def __init__(self, extracts: Sequence[Extract]) -> None:
        """`extracts` come smallest first."""
        self.countries: dict[str, Extract] = {}
        self._regions: dict[str, list[Extract]] = defaultdict(list)
        for extract in extracts:
            bare = re.sub(r"\(.*\)", "", extract.name).strip()
            parts = [part.strip() for part in re.split(r",| and ", bare)]
            for name in {fold(name) for name in (bare, *parts)} - {""}:
                self._regions[name].append(extract)
            if "/" not in extract.id:  # us/georgia is no country
                whole = extract.codes or country_codes(extract.name) or country_codes(bare)
                for code in whole or set().union(*map(country_codes, parts)):
                    self.countries.setdefault(code, extract)

    def named_by(self, addresses: Iterable[str]) -> list[Extract]:
        """Return the extracts that addresses end with, such as `…, Malta` or `…, MD 21201`."""
        ends = {(endings(address), coded_country(address)) for address in addresses}
        found = (self._extract(*ending, coded) for ending, coded in sorted(ends))
        return list({extract.url: extract for extract in found if extract}.values())

    def _extract(self, before: str, last: str, coded: str) -> Extract | None:
        if coded == "US" and (state := self._state("US", last)):
            return state
        found = self.countries.get(coded) or self._ending_in(last)
        for code in FEDERATIONS:
            if found and found is self.countries.get(code):
                return (
                    self._state(code, last.rpartition(" ")[0]) or self._state(code, before) or found
                )
        return found

    def _ending_in(self, text: str) -> Extract | None:
        for tail in tails(text):
            if regions := self._regions.get(fold(tail)):
                nested = all(other.includes(regions[0]) for other in regions[1:])  # two Georgias
                return regions[0] if nested else None
            if codes := country_codes(tail) & self.countries.keys():
                return self.countries[min(codes)]
        return None

    def _state(self, code: str, text: str) -> Extract | None:
        country = self.countries.get(code)
        for tail in tails(text):
            # Written out, Washington is as likely the city, which is not in that state.
            name = (tail.isupper() and state_name(code, tail)) or tail.replace("Washington", "")
            for region in self._regions.get(fold(name), []):
                if country.includes(region) if country else region.id.startswith("us/"):
                    return region
        return None
