"""One logged message for people to read: its fields by name, and what is wrong with it."""

from collections.abc import Iterator
from typing import Final

from mrxsim.cli.fix_log import Logged
from mrxsim.cli.judge import Judge, is_from_venue
from mrxsim.dialect.dictionary import value_names
from mrxsim.dialect.fields import FIELDS
from mrxsim.dialect.messages import HEADER, MESSAGES, TRAILER, Member
from mrxsim.exchange import reasons
from mrxsim.fix.framing import Framer, Garbled
from mrxsim.fix.message import SOH, Message, frame, parse, readable

_NAME_COLUMNS: Final = 28
_LOST: Final = "its field separators are missing; keep SOH, or write | for it"


def examine(logged: Logged, judge: Judge) -> tuple[list[str], list[str]]:
    """The lines to show, and the faults. Both hold the sender's text as it is."""
    if not logged.separated:
        return [f"line {logged.line}: not readable"], [reasons.explain(reasons.GARBLED.because(_LOST))]
    framer = Framer()
    framer.feed(logged.raw)
    message = framer.next()
    fields = [field.partition("=")[::2] for field in logged.raw.decode("latin-1").split(SOH)[:-1]]
    faults = []
    if isinstance(message, Message):
        parsed = zip(message.shape.tags, message.values, strict=True)
        if all(message.shape.tags):
            fields = [(str(tag), value) for tag, value in parsed]
    else:
        text = message.text if isinstance(message, Garbled) else "it ends with no three-digit CheckSum(10)"
        faults.append(reasons.explain(reasons.GARBLED.because(text)))
        message = _mended(fields)
    if message is not None and not is_from_venue(message) and (why := judge.refusal(message)):
        faults.append(reasons.explain(why))
    return list(_lines(logged.line, fields)), faults


def _mended(fields: list[tuple[str, str]]) -> Message | None:
    """A message typed by hand seldom has the right length and checksum. The rest is still worth a check."""
    body = [f"{tag}={value}{SOH}" for tag, value in fields[1:] if tag not in ("9", "10")]
    return parse(frame("".join(body))) if body and body[0].startswith("35=") else None


def _lines(line: int, fields: list[tuple[str, str]]) -> Iterator[str]:
    first = {tag: _text(value) for tag, value in reversed(fields)}
    spec = MESSAGES.get(first.get("35", ""))
    name = spec.name if spec else f"35={first.get('35', '?')}"
    yield f"line {line}: {name} from {first.get('49', '?')} to {first.get('56', '?')}"
    depths = _depths((*HEADER, *(spec.members if spec else ()), *TRAILER))
    for tag, value in fields:
        number = int(tag) if tag.isascii() and tag.isdigit() and tag[0] != "0" and len(tag) < 10 else 0
        label = "  " * depths.get(number, 0) + (FIELDS[number].name if number in FIELDS else "?")
        meaning = value_names(number).get(value)
        notes = f" ({meaning})" if meaning else ""
        if spec and number and number not in depths:
            notes += " [not a field of this message; ignored]"
        yield f"{_text(tag):>7} {label:<{_NAME_COLUMNS}} {_text(value)}{notes}"


def _depths(members: tuple[Member, ...], depth: int = 0) -> dict[int, int]:
    """How many groups hold each tag."""
    inner = {tag: found for member in members for tag, found in _depths(member.group, depth + 1).items()}
    return inner | {member.tag: depth for member in members}


def _text(value: str) -> str:
    return readable(value.encode("latin-1"))
