"""An inbound application message held to its declaration in `messages.py`."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Final

from mrxsim import limits
from mrxsim.dialect.fields import FIELDS, SENT_ONLY, Field
from mrxsim.dialect.messages import MESSAGES, OTHER_DELIMITERS, UNSUPPORTED_TYPES, Member
from mrxsim.dialect.refusals import BusinessRefusal, SessionRefusal
from mrxsim.dialect.values import to_date
from mrxsim.exchange import reasons
from mrxsim.fix.message import (
    FIX_42_TYPES,
    INVALID_TYPE,
    TAG_MISSING,
    WRONG_FORMAT,
    WRONG_VALUE,
    Fault,
    Message,
    Shape,
    repeated_tag,
    whole_number,
)
from mrxsim.fix.timestamps import parse_timestamp

_NUMBER: Final = re.compile(r"-?(?:[0-9]+\.?[0-9]*|\.[0-9]+)")
_LONGEST_NUMBER: Final = 40

# What gives a v12 message away, and what 13.4 wants instead.
_V12_TAGS: Final = {
    200: "MaturityDate(541) replaces 200 and 205",
    205: "MaturityDate(541) replaces 200 and 205",
    549: "AuctionType(9373) replaces 549",
}
_V12_VALUES: Final = {
    (18, "h"): "847=DNR replaces 18=h",
    (18, "6"): "847=POST replaces 18=6",
    (18, "6 1"): "847=POST replaces 18=6",
    **{(204, code): "204 no longer has 3, 6, 7 or 9" for code in "3679"},
}


class Section:
    """A message's body, or one entry of a repeating group."""

    __slots__ = ("basic", "fields", "groups")

    def __init__(
        self, fields: dict[int, str], groups: dict[int, list["Section"]], basic: bool = False
    ) -> None:
        self.basic = basic  # it has no tags but those that nearly every order has
        self.fields = fields
        self.groups = groups


_BASIC_TAGS: Final = frozenset((11, 41, 55, 541, 201, 202, 38, 40, 44, 54, 59, 60, 77, 204))
_NO_SHAPE: Final = Shape(())
_NO_GROUPS: Final[dict[int, list[Section]]] = {}
_Layout = dict[int, Member]


def _layout(members: tuple[Member, ...]) -> _Layout:
    return {member.tag: member for member in members}


def _all_tags(members: tuple[Member, ...]) -> set[int]:
    return {tag for member in members for tag in (member.tag, *_all_tags(member.group))}


_KNOWN_TAGS: Final = {name: _all_tags(spec.members) for name, spec in MESSAGES.items()}
_WITH_GROUPS: Final = {name for name, spec in MESSAGES.items() if any(m.group for m in spec.members)}
# Values that have passed, by tag. An enumeration's are all here from the start.
_good: Final = {tag: set(field.values).difference(SENT_ONLY.get(tag, ())) for tag, field in FIELDS.items()}


def validate(message: Message, role: str) -> Section:
    """Raises a Refusal. Tags that the dialect does not list are ignored."""
    # A message with groups has a shape of its own, which is not worth remembering.
    shape = _NO_SHAPE if message.type in _WITH_GROUPS else message.shape
    plan = _plan(message.type, shape, role)
    if plan is None:
        spec = MESSAGES[message.type]
        body, _ = _GroupReader(message).read(_layout(spec.members), 0, None)
        body.fields.update(
            (tag, message.fields[tag]) for tag in (50, 97, *_V12_TAGS) if tag in message.fields
        )
        _require_all(body, spec.members)
        return body
    fields = message.fields
    for check in plan.checks:
        value = fields[check.tag]
        if value is not check.last:
            if value not in check.good:
                _check_value(FIELDS[check.tag], value)
            check.last = value
    body = Section(fields, _NO_GROUPS, plan.basic)
    if not plan.complete:
        _require_all(body, MESSAGES[message.type].members)
    return body


def require(fields: dict[int, str], tags: tuple[int, ...], condition: str = "") -> None:
    missing = [str(FIELDS[tag]) for tag in tags if tag not in fields]
    if missing:
        hints = [hint for tag, hint in _V12_TAGS.items() if tag in fields]
        detail = ", ".join(missing) + condition + _v12_advice(hints[0] if hints else "")
        raise BusinessRefusal(reasons.MISSING_FIELD.because(detail))


def _v12_advice(hint: str) -> str:
    return f". This looks like a v12 message; MRX uses 13.4, where {hint}" if hint else ""


def _require_all(section: Section, members: tuple[Member, ...]) -> None:
    require(section.fields, tuple(member.tag for member in members if member.required))
    for member in members:
        for entry in section.groups.get(member.tag, ()):
            _require_all(entry, member.group)


def _wrong_type(msg_type: str, role: str) -> Exception:
    if msg_type not in MESSAGES and msg_type not in FIX_42_TYPES and msg_type not in UNSUPPORTED_TYPES:
        return SessionRefusal(Fault(INVALID_TYPE, 35, f"Invalid MsgType {msg_type[:20]!r}"))
    spec = MESSAGES.get(msg_type)
    if spec is not None and spec.senders:
        detail = f"35={msg_type} is for {' and '.join(spec.senders)} sessions; this one's role is {role}"
    else:
        detail = f"the venue does not take 35={msg_type}"
    return BusinessRefusal(reasons.UNSUPPORTED_MESSAGE.because(detail))


class _Check:
    def __init__(self, tag: int) -> None:
        self.tag = tag
        self.good = _good[tag]
        self.last = ""  # the value that passed last time


class _Plan:
    """What is left to check in messages of one type and shape."""

    def __init__(self, msg_type: str, shape: Shape) -> None:
        tags = [tag for tag in shape.tags if tag in _KNOWN_TAGS[msg_type]]
        self.checks = [_Check(tag) for tag in tags if FIELDS[tag].values or FIELDS[tag].type != "STRING"]
        self.complete = all(member.tag in tags for member in MESSAGES[msg_type].members if member.required)
        self.basic = _BASIC_TAGS.issuperset(tags)


@lru_cache(maxsize=256)
def _plan(msg_type: str, shape: Shape, role: str) -> _Plan | None:
    """None for a type with repeating groups."""
    spec = MESSAGES.get(msg_type)
    if spec is None or role not in spec.senders:
        raise _wrong_type(msg_type, role)
    if msg_type in _WITH_GROUPS:
        return None
    repeated = shape.repeated & _KNOWN_TAGS[msg_type]
    if repeated:
        raise SessionRefusal(repeated_tag(min(repeated)))
    return _Plan(msg_type, shape)


def _is_number(value: str) -> bool:
    return len(value) <= _LONGEST_NUMBER and _NUMBER.fullmatch(value) is not None


def _is_date(value: str) -> bool:
    try:
        return len(value) == 8 and whole_number(value) is not None and bool(to_date(value))
    except ValueError:
        return False


_FORMATS: Final[dict[str, tuple[Callable[[str], bool], str]]] = {
    "INT": (lambda value: whole_number(value.removeprefix("-")) is not None, "a whole number"),
    "PRICE": (_is_number, "digits with at most one point"),
    "QTY": (_is_number, "digits with at most one point"),
    "LOCALMKTDATE": (_is_date, "a date as YYYYMMDD"),
    "UTCTIMESTAMP": (lambda value: parse_timestamp(value) is not None, "YYYYMMDD-HH:MM:SS[.sss]"),
}


def _check_value(field: Field, value: str) -> None:
    passes, expected = _FORMATS.get(field.type, (bool, ""))
    if not passes(value):
        text = f"Incorrect data format for {field}: {value[:40]!r} is not {expected}"
        raise SessionRefusal(Fault(WRONG_FORMAT, field.tag, text))
    if field.values:
        allowed = ", ".join(code for code in field.values if code in _good[field.tag])
        text = f"{field} is {value[:40]!r}; it must be one of {allowed}"
        advice = _v12_advice(_V12_VALUES.get((field.tag, value), ""))
        raise SessionRefusal(Fault(WRONG_VALUE, field.tag, text + advice))
    if field.type != "STRING":
        good = _good[field.tag]
        if len(good) >= limits.MEMO_ENTRIES:
            good.clear()
        good.add(value)


class _GroupReader:
    def __init__(self, message: Message) -> None:
        known = _KNOWN_TAGS[message.type]
        self.pairs = [
            pair for pair in zip(message.shape.tags, message.values, strict=True) if pair[0] in known
        ]

    def read(self, layout: _Layout, position: int, delimiter: int | None) -> tuple[Section, int]:
        """The body if there is no delimiter; otherwise one entry, which starts at `position`."""
        section = Section({}, {})
        fields = section.fields
        while position < len(self.pairs):
            tag, value = self.pairs[position]
            member = layout.get(tag)
            if delimiter is not None and (member is None or (tag == delimiter and fields)):
                break
            if member is None:
                raise SessionRefusal(Fault(None, tag, f"{FIELDS[tag]} is outside its repeating group"))
            if tag in fields:
                raise SessionRefusal(repeated_tag(tag))
            if value not in _good[tag]:
                _check_value(FIELDS[tag], value)
            fields[tag] = value
            position += 1
            if member.group:
                section.groups[tag], position = self._group(member, int(value), position)
        return section, position

    def _group(self, member: Member, count: int, position: int) -> tuple[list[Section], int]:
        name = FIELDS[member.tag]
        if count > limits.GROUP_ENTRIES:
            text = f"{name} is {count}; the limit is {limits.GROUP_ENTRIES}"
            raise SessionRefusal(Fault(WRONG_VALUE, member.tag, text))
        layout = _layout(member.group)
        delimiter = member.group[0].tag
        if position < len(self.pairs) and self.pairs[position][0] == OTHER_DELIMITERS.get(member.tag):
            delimiter = self.pairs[position][0]
        entries: list[Section] = []
        while position < len(self.pairs) and self.pairs[position][0] in layout:
            if self.pairs[position][0] != delimiter:
                found = FIELDS[self.pairs[position][0]]
                text = f"Each entry of {name} must start with {FIELDS[delimiter]}, not {found}"
                raise SessionRefusal(Fault(TAG_MISSING, member.tag, text))
            entry, position = self.read(layout, position, delimiter)
            entries.append(entry)
        if len(entries) != count:
            text = f"{name} is {count}, but {len(entries)} entries starting with {FIELDS[delimiter]} follow"
            raise SessionRefusal(Fault(WRONG_VALUE, member.tag, text))
        return entries, position
