"""Patterns such as `35=D|38=10|59=0?`, which say what a FIX message must hold."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import permutations
from typing import Final, Literal, NamedTuple

from mrxsim.dialect.fields import FIELDS

Pairs = Sequence[tuple[int, str]]
Match = Literal["exact", "optional", "any", "absent"]

PLACEHOLDER: Final = re.compile(r"\{([^{}]*)\}")
_TERM: Final = re.compile(r"([1-9][0-9]{0,8})=(.+)")
_NEXT_FIELD: Final = re.compile(r"(?:[ ,;^]|\^A)[0-9]+=")
_NUMBER: Final = re.compile(r"-?(?:[0-9]{1,30}\.?[0-9]{0,30}|\.[0-9]{1,30})")
_NUMERIC: Final = frozenset(tag for tag, field in FIELDS.items() if field.type in ("PRICE", "QTY", "INT"))
# These may come in any order. By the tag that starts a leg, a quote or an allocation: its other tags.
_ENTRIES: Final = {
    654: frozenset((600, 608, 611, 612, 623, 624, 564, 9564, 9624)),
    299: frozenset((55, 541, 201, 202, 132, 133, 134, 135)),
    80: frozenset((76, 1, 58, 77, 204, 439, 440, 9076, 47)),
}
_REORDERED_ENTRIES: Final = 4


class Term(NamedTuple):
    tag: int
    match: Match
    values: tuple[str, ...]  # any one will do. With "any" the first is a suggestion, if there is one

    def allows(self, value: str | None) -> bool:
        if value is None:
            return self.match in ("optional", "absent")
        if self.match in ("any", "absent"):
            return self.match == "any"
        if value in self.values:
            return True
        found = number(value) if self.tag in _NUMERIC else None
        return found is not None and any(found == number(wanted) for wanted in self.values)


Pattern = tuple[Term, ...]


def number(text: str) -> Decimal | None:
    return Decimal(text) if _NUMBER.fullmatch(text) else None


def field_name(tag: int) -> str:
    return str(FIELDS[tag]) if tag in FIELDS else f"tag {tag}"


def read(text: str) -> Pattern:
    """Raises ValueError."""
    terms = []
    for part in text.strip().strip("|").split("|"):
        found = _TERM.fullmatch(part.strip())
        if found is None:
            raise ValueError(f"{part.strip()[:40]!r} is not tag=value; write fields as 35=D|38=10")
        tag, value = int(found[1]), found[2].strip()
        if value in ("*", "!"):
            terms.append(Term(tag, "any" if value == "*" else "absent", ()))
        elif value[-1] in "?~":
            terms.append(Term(tag, "optional" if value[-1] == "?" else "any", _values(tag, value[:-1])))
        else:
            terms.append(Term(tag, "exact", _values(tag, value)))
    return tuple(terms)


def _values(tag: int, text: str) -> tuple[str, ...]:
    """One that no message could hold would pass as a fault that is never seen."""
    if not text.isprintable() or _NEXT_FIELD.search(text):
        raise ValueError(f"{f'{tag}={text}'[:40]!r} is more than one field; put | between fields")
    values = tuple(value.strip() for value in text.split(","))
    for value in values:
        bare = PLACEHOLDER.sub("1", value)
        if not value or value in ("*", "!"):
            raise ValueError(f"{field_name(tag)} has an empty value, or a * or ! that does not stand alone")
        if "{" in bare or "}" in bare:
            raise ValueError(f"{value[:40]!r} has a brace without its pair")
        if tag in _NUMERIC and number(bare) is None:
            raise ValueError(f"{field_name(tag)} takes a number, not {value[:40]!r}")
    return values


def fill(text: str, value_of: Callable[[str], str]) -> str:
    return PLACEHOLDER.sub(lambda found: value_of(found[1]), text)


def filled(pattern: Pattern, value_of: Callable[[str], str]) -> Pattern:
    """After `read`, so that a client's ClOrdID is never taken for a pattern."""
    return tuple(
        term._replace(values=tuple(fill(text, value_of) for text in term.values)) for term in pattern
    )


def holds(pattern: Pattern, fields: dict[int, str]) -> bool:
    """The quick test, for patterns that repeat no tag."""
    for term in pattern:  # noqa: SIM110 - this runs for every message of a history
        if not term.allows(fields.get(term.tag)):
            return False
    return True


def differences(pattern: Pattern, pairs: Pairs) -> list[str]:
    """Empty if the message fits. The nth term for a tag is held against that tag's nth value."""
    kind = next((value for tag, value in pairs if tag == 35), None)
    if pattern[0].tag == 35 and not pattern[0].allows(kind):
        return _in_order(pattern[:1], pairs)
    return min((_in_order(ordered, pairs) for ordered in _orders(pattern)), key=len)


def _orders(pattern: Pattern) -> list[Pattern]:
    rest: list[Term] = []
    entries: list[list[Term]] = []
    for term in pattern:
        if term.tag in _ENTRIES:
            entries.append([term])
        elif entries and term.tag in _ENTRIES[entries[-1][0].tag]:
            entries[-1].append(term)
        else:
            rest.append(term)
    if not 1 < len(entries) <= _REORDERED_ENTRIES:
        return [pattern]
    return [(*rest, *(term for entry in order for term in entry)) for order in permutations(entries)]


def _in_order(pattern: Pattern, pairs: Pairs) -> list[str]:
    values: dict[int, list[str]] = {}
    for tag, value in reversed(pairs):
        values.setdefault(tag, []).append(value)
    found = []
    for term in pattern:
        left = values.get(term.tag)
        given = left.pop() if left else None
        if not term.allows(given):
            was = "missing" if given is None else repr(given[:40])
            wanted = {"absent": "left out", "any": "there"}.get(term.match) or " or ".join(term.values)
            found.append(f"{field_name(term.tag)} is {was}, and should be {wanted}")
    return found
