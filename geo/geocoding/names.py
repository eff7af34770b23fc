"""Take a name apart, give the keys under which it is filed, and compare a typed one with it.

A name has a core, which tells it from others, and modifiers, which people shorten, move or leave
out. In `Rua do Coronel Bordini` the core is `bordini`. Costs are in the units of `weights.py`.
"""

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import NamedTuple

from rapidfuzz.distance import OSA

from .lexicon import AREA_ROLES, LEVELS, Lexicon, Role
from .weights import NAME
from .words import is_spaceless

_TENS = range(20, 100, 10)
_MARKS = frozenset({Role.TYPE, Role.DIRECTION})
_LEADING = LEVELS | {Role.CAPITAL}
_DIGITS = re.compile(r"\d+")


class Name(NamedTuple):
    """A name's words, and their parts. Typed words that were cut short end in a full stop."""

    words: tuple[str, ...]
    core: tuple[str, ...]
    modifiers: tuple[str, ...]
    attached: bool  # its type is the end of a word, as in `Hauptstrasse`
    stem: str  # the core without spaces
    joined: str  # all words without spaces, but for those such as `District`
    short: str  # the same with each modifier abbreviated


class Likeness(NamedTuple):
    """How a typed name differs from one on the map."""

    cost: float
    respelled: bool = False
    missing: frozenset[Role] = frozenset()  # a street's type or direction that was not typed


def parse(words: Sequence[str], lexicon: Lexicon) -> Name:
    """Sort the words of a name into its core and its modifiers."""
    pieces, attached = _pieces(words, lexicon)
    plain = [piece.rstrip(".") for piece in pieces]
    roles = [lexicon.roles(word) for word in plain]
    in_core = [not each for each in roles]
    for position, each in enumerate(roles):  # `Mueang` and `Khet` are marks only before the name
        only_before = each and each <= _LEADING and plain[position] not in lexicon.after_name
        if only_before and any(in_core[:position]):
            in_core[position] = True
    if not any(in_core):
        in_core[_promoted(pieces, roles)] = True
    core = _with_numbers(pieces, in_core, lexicon)
    modifiers = tuple(piece for piece, inside in zip(plain, in_core, strict=True) if not inside)
    kept = [
        w
        for w, r, inside in zip(plain, roles, in_core, strict=True)
        if inside or not r & AREA_ROLES
    ]
    short = "".join(lexicon.short.get(word, word) for word in kept)
    stem = "".join(core).replace(".", "")
    return Name(tuple(words), core, modifiers, attached, stem, "".join(kept), short)


def _pieces(words: Sequence[str], lexicon: Lexicon) -> tuple[list[str], bool]:
    """Write plain abbreviations out, and split a street's type from the end of a word."""
    pieces: list[str] = []
    attached = False
    for word in words:
        plain = word.rstrip(".")
        if plain in lexicon.full and plain not in lexicon.senses:
            pieces.append(lexicon.full[plain])
        elif parts := lexicon.stem_and_ending(plain):
            pieces += parts
            attached = True
        else:
            pieces.append(word)
    return pieces, attached


def _promoted(pieces: list[str], roles: list[frozenset[Role]]) -> int:
    """Choose the core of a name that is all modifiers: `North` in `E North Ave`, `D` in `Rua D`."""
    types = [position for position, each in enumerate(roles) if Role.TYPE in each]

    def rank(position: int) -> tuple[bool, bool, bool, int]:
        is_minor = len(pieces[position]) > 1 and roles[position] <= {Role.SMALL, *AREA_ROLES}
        before_type = bool(types) and position == types[-1] - 1
        return not is_minor, before_type, position not in types, position

    return max(range(len(pieces)), key=rank)


def _with_numbers(pieces: list[str], in_core: list[bool], lexicon: Lexicon) -> tuple[str, ...]:
    """Return the core, with `vinte e quatro` as `24`, and a promoted modifier in its short form."""
    core: list[str] = []
    tens = 0
    for piece in (piece for piece, inside in zip(pieces, in_core, strict=True) if inside):
        value = lexicon.numbers.get(piece, 0)
        if tens and 0 < value < 10:
            core[-1] = str(tens + value)
        else:
            core.append(str(value) if value else lexicon.short.get(piece.rstrip("."), piece))
        tens = value if value in _TENS else 0
    return tuple(core)


def filed_as(name: Name, lexicon: Lexicon) -> str:
    """Return the one key that all spellings of a name share: `St. Paul Rd`, `Saint Paul Road`."""
    modifiers = (w for w in name.modifiers if lexicon.roles(w) != {Role.SMALL})
    return " ".join([name.stem, *sorted(lexicon.short[word] for word in modifiers)])


def keys(name: Name) -> list[str]:
    """Return the keys under which a name is filed, or looked up."""
    in_order = "".join(sorted(name.core)).replace(".", "")
    return list(dict.fromkeys([name.stem, name.joined, name.short, in_order]))


def compare_streets(typed: Name, known: Name, lexicon: Lexicon) -> Likeness | None:
    """Say how a typed street differs from a known one, or return None if it must be another."""
    if typed.joined == known.joined and len(typed.joined) > len(typed.stem):
        return Likeness(0) if _levels(typed, lexicon) <= _levels(known, lexicon) else None
    extra, missing = _unpaired(typed.modifiers, known.modifiers, lexicon)
    options = [_slip_in_a_modifier(typed, known, extra, missing, lexicon)]
    if core := _compare_cores(typed, known, extra, lexicon):
        cost, respelled, extra = core
        if found := _modifier_cost(extra, missing, typed.attached or known.attached, lexicon):
            options.append(found._replace(cost=found.cost + cost, respelled=respelled))
    return min(filter(None, options), key=lambda option: option.cost, default=None)


def compare_places(typed: Name, known: Name, lexicon: Lexicon) -> Likeness | None:
    """The same for a town or a shop, of whose words only the small ones may be left out."""
    extra, missing = _unpaired(typed.modifiers, known.modifiers, lexicon)
    left = [lexicon.roles(word) for word in extra + missing]
    cost = sum(NAME.capital if Role.CAPITAL in roles else NAME.small_word for roles in left)
    if typed.joined == known.joined:
        return Likeness(NAME.small_word * sum(bool(roles & AREA_ROLES) for roles in left))
    if all(roles & {Role.SMALL, Role.CAPITAL, *AREA_ROLES} for roles in left):
        if typed.stem == known.stem:
            return Likeness(cost)
        if lexicon.by_sound(typed.stem) == lexicon.by_sound(known.stem):
            return Likeness(cost + NAME.sound, respelled=True)
        if slips := _slips(typed.stem, known.stem, len(known.stem), NAME.place_letters):
            return Likeness(cost + NAME.slip * slips, respelled=True)
    return _slip_in_a_modifier(typed, known, extra, missing, lexicon)


def _levels(name: Name, lexicon: Lexicon) -> set[Role]:
    return {role for word in name.modifiers for role in lexicon.roles(word) & AREA_ROLES}


def _unpaired(
    typed: Sequence[str], known: Sequence[str], lexicon: Lexicon
) -> tuple[list[str], list[str]]:
    """Pair off the modifiers that can mean the same, and return those left on each side."""
    extra, missing = [], list(known)
    for word in sorted(typed, key=lambda word: len(lexicon.senses[word])):
        same = [other for other in missing if lexicon.senses[word] & lexicon.senses[other]]
        if same:  # `D` is rather `Dom` than `de`
            missing.remove(min(same, key=lambda other: Role.SMALL in lexicon.roles(other)))
        else:
            extra.append(word)
    return extra, missing


def _modifier_cost(
    extra: list[str], missing: list[str], attached: bool, lexicon: Lexicon
) -> Likeness | None:
    """Price the modifiers that only one side has. `North` is never `South`, nor -weg -strasse."""

    def role(word: str) -> Role:
        roles = lexicon.roles(word)
        return next(each for each in (Role.SMALL, *Role) if each in roles)

    added = {role(word) for word in extra}
    left_out = {role(word) for word in missing}
    directions = any(Role.DIRECTION in lexicon.roles(word) for word in extra)
    other_type = Role.TYPE in added & left_out
    if (directions and Role.DIRECTION in left_out) or (other_type and attached):
        return None
    if added & AREA_ROLES:
        return None
    cost = NAME.other_type * other_type
    for word in extra + missing:
        if role(word) is Role.SMALL or (word in lexicon.implied and not other_type):
            cost += NAME.small_word
        else:
            cost += NAME.mark if role(word) in _MARKS else NAME.title
    lacking = {role(word) for word in missing if word not in lexicon.implied} - added
    return Likeness(cost, missing=frozenset(lacking & _MARKS))


def _slips(typed: str, known: str, letters: int, fewest: tuple[int, int]) -> int:
    """Count the typing errors; 0 if there are too many. `fewest` letters bear one, and two."""
    allowed = sum(letters >= each for each in fewest)
    slips = OSA.distance(typed, known, score_cutoff=allowed)
    return slips if slips <= allowed and _DIGITS.findall(typed) == _DIGITS.findall(known) else 0


def _slip_in_a_modifier(
    typed: Name, known: Name, extra: list[str], missing: list[str], lexicon: Lexicon
) -> Likeness | None:
    """Match `Hauptstrase` and `Aveneu Foch`, whose mistyped modifiers were taken for the core."""
    if not missing or len(typed.stem) <= len(known.stem):
        return None
    if any(Role.DIRECTION in lexicon.roles(word) for word in extra):
        return None
    if _slips(typed.joined, known.joined, 1, (0, 2)) or _slips(typed.short, known.short, 1, (0, 2)):
        return Likeness(NAME.slip, respelled=True)
    return None


def _compare_cores(
    typed: Name, known: Name, extra: list[str], lexicon: Lexicon
) -> tuple[float, bool, list[str]] | None:
    """Return the cost, whether a word was respelled, and the `extra` modifiers that are left."""
    if typed.stem == known.stem:
        return 0, False, extra
    if sorted(typed.core) == sorted(known.core):
        return NAME.word_order, False, extra
    options = []
    has_type = any(Role.TYPE in lexicon.roles(word) for word in typed.modifiers)
    fewest = NAME.street_letters if has_type else NAME.place_letters
    letters = max(len(typed.stem), len(known.stem))
    if slips := _slips(typed.stem, known.stem, letters, fewest):
        options.append(
            (NAME.slip * slips + NAME.slip * (letters < NAME.place_letters[0]), True, extra)
        )
    if has_type and _DIGITS.findall(typed.stem) == _DIGITS.findall(known.stem):
        letters_left = [word for word in extra if len(word) == 1]
        if (cost := _aligned(typed.core, known.core, letters_left)) < NAME.most_abridged:
            initials = {word[0] for word in known.core if word not in typed.core}
            options.append((cost, True, [word for word in extra if word not in initials]))
    return min(options, default=None)


def _aligned(typed: Sequence[str], known: Sequence[str], initials: list[str]) -> float:
    """Price an abridged name, such as `Ant. J. Almeida`, by the cheapest alignment of the words."""
    if not any(len(word) > 2 and word in known for word in typed):
        return NAME.most_abridged

    def left_out(position: int) -> float:
        if known[position][0] in initials:
            return NAME.initial
        return NAME.last_word if position == len(known) - 1 else NAME.word

    costs = [0.0]
    for position in range(len(known)):
        costs.append(costs[-1] + left_out(position))
    for index, word in enumerate(typed):
        added = NAME.last_word if 0 < index < len(typed) - 1 else NAME.most_abridged
        before, costs = costs, [costs[0] + added]
        for position, other in enumerate(known):
            paired = before[position] + _word_cost(word, other)
            costs.append(min(paired, before[position + 1] + added, costs[-1] + left_out(position)))
    return costs[-1]


def _word_cost(typed: str, known: str) -> float:
    plain = typed.rstrip(".")
    if plain == known.rstrip("."):
        return 0
    is_cut = typed != plain or len(plain) == 1
    if (is_cut and _abbreviates(plain, known)) or (len(known) == 1 and plain[0] == known):
        return NAME.initial
    slips = 0 if is_spaceless(plain) else _slips(plain, known, len(known), NAME.place_letters)
    return NAME.slip * slips or NAME.most_abridged


def _abbreviates(short: str, word: str) -> bool:
    """`Ant` is the start of António, and `Fco` the start and end of Francisco."""
    shared = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(short, word, strict=False))))
    return shared > 0 and word.endswith(short[shared:])
