"""The FIX messages in a log, whatever stands between them and for SOH."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Final

from mrxsim import limits
from mrxsim.config.encoding import wide_encoding

_SOH: Final = b"\x01"
_SEPARATORS: Final = (_SOH, b" | ", b"|", b"^A", rb"\x01", rb"\u0001", rb"\001", b"<SOH>", "\u2401".encode())
_HEAD: Final = re.compile(
    rb"8=FIXT?\.[0-9]\.[0-9](%s)(?:9=([0-9]{1,9})\1)?" % b"|".join(map(re.escape, _SEPARATORS))
)
# A version with no known separator after it, but a second field.
_ANY_HEAD: Final = re.compile(_HEAD.pattern + rb"|8=FIXT?\.[0-9]\.[0-9][ ,;]?(?=9=)")
_HEAD_BYTES: Final = 64
_LONGEST: Final = 3 * limits.MESSAGE_BYTES  # a spelled-out SOH takes several bytes


@dataclass(frozen=True)
class Logged:
    line: int
    raw: bytes  # with SOH for the log's separator
    separated: bool  # false if the separators were lost, as by a copy from a terminal


def read_log(chunks: Iterable[bytes]) -> Iterator[Logged]:
    """Gives each message once it is whole, so it can follow a live log. It holds one at a time."""
    buffer, line = b"", 1
    for chunk in chain(_narrowed(iter(chunks)), [None]):
        buffer += chunk or b""
        position = 0
        while head := _ANY_HEAD.search(buffer, position):
            line += buffer.count(b"\n", position, head.start())
            position = head.start()
            end = _end(buffer, head, more=chunk is not None and len(buffer) - position < _LONGEST)
            if end is None:
                break
            raw = buffer[position:end].replace(head[1] or _SOH, _SOH)
            yield Logged(line, raw.removesuffix(_SOH) + _SOH, head[1] is not None)
            line += buffer.count(b"\n", position, end)
            position = end
        kept = position if head else max(position, len(buffer) - _HEAD_BYTES)
        line += buffer.count(b"\n", position, kept)
        buffer = buffer[kept:]


def _end(buffer: bytes, head: re.Match[bytes], more: bool) -> int | None:
    """None if that depends on bytes still to come."""
    trailer = re.compile(re.escape(head[1] or _SOH) + rb"10=[0-9]+")
    # BodyLength(9) goes first, because a data field may hold a whole message.
    if head[2] and len(head[1]) == 1 and int(head[2]) <= limits.MESSAGE_BYTES:
        stated = head.end() + int(head[2]) - 1
        if more and len(buffer) < stated + 8:
            return None
        if found := trailer.match(buffer, stated):
            return found.end()
    following = _ANY_HEAD.search(buffer, head.end())
    stop = min(following.start() if following else len(buffer), head.start() + _LONGEST)
    found = trailer.search(buffer, head.start(), stop)
    if more and not following and (found is None or found.end() == stop):
        return None
    if found:
        return found.end()
    line_end = re.compile(rb"[ \t]{0,80}[\r\n]").search(buffer, head.end(), stop)
    return line_end.start() if line_end else stop


def _narrowed(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """UTF-16 and UTF-32 become UTF-8. Other bytes stay as they are, since CheckSum(10) counts them."""
    start = b""
    while len(start) < 4 and (chunk := next(chunks, b"")):
        start += chunk
    codec, whole = wide_encoding(start), chain([start], chunks)
    return whole if codec is None else (text.encode() for text in codecs.iterdecode(whole, codec, "replace"))
