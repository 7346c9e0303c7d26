"""One framed message as fields, and fields as a framed message.

Text is Latin-1 throughout, so one character is one byte whatever encoding the client used.
"""

from typing import Final
from zlib import adler32

from mrxsim import limits

BEGIN_STRING: Final = "FIX.4.2"
SOH: Final = "\x01"

HEADER_TAGS: Final = frozenset(
    (8, 9, 35, 49, 56, 115, 128, 90, 91, 34, 50, 142, 57, 143, 116, 144, 129, 145, 43, 97, 52, 122)
) | {212, 213, 347, 369, 370}
TRAILER_TAGS: Final = frozenset((93, 89, 10))
# A length tag, and the data tag that it measures. Data may hold any byte.
DATA_TAGS: Final = {90: 91, 93: 89, 95: 96, 212: 213, 445: 446} | {n: n + 1 for n in range(348, 366, 2)}

SESSION_TYPES: Final = frozenset("012345A")
FIX_42_TYPES: Final = frozenset("0123456789ABCDEFGHJKLMNPQRSTVWXYZabcdefghijklm")

# SessionRejectReason(373). FIX 4.2 has no value for a repeated or misplaced tag.
INVALID_TAG: Final = 0
TAG_MISSING: Final = 1
NO_VALUE: Final = 4
WRONG_VALUE: Final = 5
WRONG_FORMAT: Final = 6
COMP_ID_PROBLEM: Final = 9
SENDING_TIME_PROBLEM: Final = 10
INVALID_TYPE: Final = 11


class Fault:
    """What a session-level Reject says."""

    __slots__ = ("code", "tag", "text")

    def __init__(self, code: int | None, tag: int | None, text: str) -> None:
        self.code = code
        self.tag = tag
        self.text = text


class Shape:
    """A sequence of tags. A client sends the same few again and again, so each is examined once."""

    __slots__ = ("fault", "has_data", "repeated", "tags")

    def __init__(self, names: tuple[str, ...]) -> None:
        self.tags = tuple(_tag_number(name) for name in names)
        self.has_data = not DATA_TAGS.keys().isdisjoint(self.tags)
        self.repeated: set[int] = set()
        self.fault: Fault | None = None
        seen: set[int] = set()
        reached = 0
        for name, tag in zip(names, self.tags, strict=True):
            part = 0 if tag in HEADER_TAGS else 2 if tag in TRAILER_TAGS else 1
            if tag in seen:
                self.repeated.add(tag)
            if self.fault is not None:
                pass
            elif not tag:
                self.fault = Fault(INVALID_TAG, None, f"Invalid tag number {name[:20]!r}")
            elif tag in seen and part != 1:
                self.fault = repeated_tag(tag)
            elif part < reached:
                self.fault = Fault(None, tag, f"Tag {tag} is out of order: header, body, then trailer")
            reached = max(reached, part)
            seen.add(tag)


class Message:
    __slots__ = ("_values", "fault", "fields", "raw", "shape", "taken_as", "type")

    def __init__(
        self, raw: bytes, shape: Shape, fields: dict[int, str], values: list[str] | None, fault: Fault | None
    ) -> None:
        self.raw = raw
        self.shape = shape
        self.fields = fields
        self.fault = fault
        self.type = fields[35] if values is None else values[2]
        self.taken_as = 0  # its MsgSeqNum, once a session has taken it in sequence
        self._values = values  # None if no tag is repeated, so that `fields` has them all

    @property
    def number(self) -> int:
        """Zero if it has no valid MsgSeqNum."""
        return self.taken_as or whole_number(self.fields.get(34, "")) or 0

    @property
    def values(self) -> list[str]:
        return list(self.fields.values()) if self._values is None else self._values


def _with_values(raw: bytes, shape: Shape, values: list[str], fault: Fault | None) -> Message:
    fields = dict(zip(shape.tags, values))  # noqa: B905 - equal by construction, and this is hot
    return Message(raw, shape, fields, values, fault)


_NOT_SEPARATORS: Final = bytes(byte for byte in range(256) if byte not in b"=\x01")
_MEMO_TAGS: Final = 64
_shapes: Final[dict[tuple[str, ...], Shape]] = {}


def parse(raw: bytes) -> Message:
    """Split a message that the framer has passed."""
    text = raw.decode("latin-1")
    parts = text.replace(SOH, "=").split("=")
    parts.pop()
    # The quick split is right only if each field has exactly one "=" and a value, and none holds data.
    if raw.translate(None, _NOT_SEPARATORS) == b"=\x01" * (len(parts) >> 1) and "=\x01" not in text:
        names = tuple(parts[::2])
        shape = _shapes.get(names) or _new_shape(names)
        if not shape.has_data:
            return _with_values(raw, shape, parts[1::2], shape.fault)
    return _parse_by_field(raw, text)


def plain_shape(raw: bytes) -> Shape | None:
    """For the C codec: the shape of a message that it may split, since no tag needs more than that."""
    shape = parse(raw).shape
    return None if shape.has_data or shape.repeated or shape.fault else shape


def _new_shape(names: tuple[str, ...]) -> Shape:
    shape = Shape(names)
    if len(names) <= _MEMO_TAGS and shape.fault is None:
        if len(_shapes) >= limits.MEMO_ENTRIES:
            _shapes.clear()
        _shapes[names] = shape
    return shape


def _parse_by_field(raw: bytes, text: str) -> Message:
    names: list[str] = []
    values: list[str] = []
    fault: Fault | None = None
    position = 0
    while position < len(text):
        end = text.index(SOH, position)
        name, equals, value = text[position:end].partition("=")
        tag = _tag_number(name)
        if names and DATA_TAGS.get(_tag_number(names[-1])) == tag:
            start = position + len(name) + 1
            length = whole_number(values[-1])
            if length is not None and start + length < len(text) - 7 and text[start + length] == SOH:
                end = start + length
                value = text[start:end]
            elif fault is None:
                fault = Fault(WRONG_VALUE, int(names[-1]), f"Tag {names[-1]} is not the length of tag {tag}")
        if tag and not (equals and value) and fault is None:
            fault = Fault(NO_VALUE, tag, f"Tag {tag} has no value")
        names.append(name)
        values.append(value)
        position = end + 1
    key = tuple(names)
    shape = _shapes.get(key) or _new_shape(key)
    return _with_values(raw, shape, values, fault or shape.fault)


def type_of(raw: bytes) -> str:
    """The MsgType(35) of a message that the framer has passed, without parsing the rest."""
    return raw.split(b"\x01", 3)[2][3:].decode("latin-1")


def whole_number(text: str) -> int | None:
    return int(text) if 0 < len(text) <= 18 and text.isascii() and text.isdigit() else None


def _tag_number(name: str) -> int:
    """Zero if it is no tag."""
    return 0 if name[:1] == "0" or len(name) > 9 else whole_number(name) or 0


def repeated_tag(tag: int) -> Fault:
    return Fault(None, tag, f"Tag {tag} appears more than once")


def checksum(data: bytes) -> int:
    # Adler-32 starts with one plus the byte sum, modulo 65521, which 512 ASCII bytes cannot reach.
    if len(data) <= 512 and data.isascii():
        return (adler32(data) - 1) & 255
    return sum(data) & 255


_TRAILERS: Final = tuple(b"10=%03d\x01" % value for value in range(256))


def frame(body: str) -> bytes:
    """`body` runs from MsgType(35) to the SOH before CheckSum(10)."""
    data = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode("latin-1")
    return data + _TRAILERS[checksum(data)]


def text_field(text: str) -> str:
    """Text(58) for our own words, which may quote a client's."""
    safe = text[:400].encode("ascii", "backslashreplace").decode().replace(SOH, "|")
    return f"58={safe}\x01"


def readable(raw: bytes) -> str:
    """For people: UTF-8 if the bytes are that, otherwise Latin-1."""
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("latin-1")
