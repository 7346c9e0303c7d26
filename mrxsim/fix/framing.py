"""A byte stream cut into messages, by BodyLength(9) and CheckSum(10)."""

import re
from typing import Final

from mrxsim import limits
from mrxsim.fix import codec
from mrxsim.fix.message import DATA_TAGS, Message, checksum, parse, plain_shape

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[^\x01=]{0,8}\x019=([0-9]{1,18})\x0135=")
_PARTIAL_HEAD: Final = re.compile(
    rb"8=FIX[^\x01=]{0,8}(?:\x01(?:9(?:=(?:[0-9]{1,18}(?:\x01(?:35?)?)?)?)?)?)?"
)
_TRAILER: Final = re.compile(rb"\x0110=([0-9]{3})\x01")
_DATA_LENGTH: Final = re.compile(b"\x01(?:%s)=" % b"|".join(b"%d" % tag for tag in DATA_TAGS))
_SAMPLE_BYTES: Final = 300


class Garbled:
    """Bytes that were skipped. If `fatal`, the sender must be disconnected."""

    __slots__ = ("fatal", "raw", "text")

    def __init__(self, text: str, raw: bytes, fatal: bool = False) -> None:
        self.text = text
        self.raw = raw
        self.fatal = fatal


class Framer:
    """Holds at most one message and one read, provided that `next` is drained between feeds."""

    def __init__(self) -> None:
        self._buffer = b""
        self._position = 0
        self._skipping = False  # through the rest of something already reported

    def feed(self, data: bytes) -> None:
        self._buffer = self._buffer[self._position :] + data
        self._position = 0

    def has_input(self) -> bool:
        return bool(self._buffer[self._position :].strip())

    def put_back(self, message: Message) -> None:
        """Undo the `next` that has just returned this message."""
        self._position -= len(message.raw)

    def next(self) -> Message | Garbled | None:
        """None when more bytes are needed."""
        split = codec.split
        usual = None if split is None else split(self._buffer, self._position, plain_shape)
        if usual is None:
            return self.next_in_python()
        raw, shape, fields = usual
        self._position += len(raw)
        self._skipping = False
        return Message(raw, shape, fields, None, None)

    def next_in_python(self) -> Message | Garbled | None:
        buffer, start = self._buffer, self._position
        if start == len(buffer):
            return None
        head = _HEAD.match(buffer, start)
        if head is None:
            return self._without_head()
        self._skipping = False
        length = int(head[1])
        if length > limits.MESSAGE_BYTES:
            text = f"BodyLength(9) is {length}; the limit is {limits.MESSAGE_BYTES} bytes"
            return self._skip(text, fatal=True)
        body = head.end() - 3
        end = body + length
        trailer = _TRAILER.match(buffer, end - 1)
        if trailer is None:
            return self._without_trailer(body, length)
        expected = checksum(buffer[start:end])
        if int(trailer[1]) != expected:
            self._position = end + 7
            text = f"CheckSum(10) is {trailer[1].decode()}, but the bytes sum to {expected:03d}"
            return Garbled(text, buffer[start : min(end + 7, start + _SAMPLE_BYTES)])
        if length > limits.MESSAGE_FIELDS and buffer.count(1, body, end) > limits.MESSAGE_FIELDS:
            return self._skip(f"the message is over the limit of {limits.MESSAGE_FIELDS} fields", fatal=True)
        self._position = end + 7
        return parse(buffer[start : end + 7])

    def _without_head(self) -> Message | Garbled | None:
        buffer, start = self._buffer, self._position
        if buffer.startswith(_START, start):
            if _PARTIAL_HEAD.fullmatch(buffer, start):
                return None
            return self._skip(
                "a message must start with BeginString(8), BodyLength(9) and MsgType(35), "
                "each ended by the SOH byte, 0x01"
            )
        if _START.startswith(buffer[start : start + len(_START)]):
            return None
        reported = self._skipping
        garbled = self._skip("bytes between messages")
        return self.next() if reported else garbled

    def _without_trailer(self, body: int, length: int) -> Garbled | None:
        buffer = self._buffer
        end = body + length
        found = _TRAILER.search(buffer, body, end + limits.MESSAGE_BYTES)
        if len(buffer) < end + 7 and (found is None or _DATA_LENGTH.search(buffer, body, found.start())):
            return None
        if found is None:
            return self._skip(f"BodyLength(9) is {length}, but no three-digit CheckSum(10) follows there")
        return self._skip(f"BodyLength(9) is {length}, but the body has {found.start() + 1 - body} bytes")

    def _skip(self, text: str, fatal: bool = False) -> Garbled:
        buffer, start = self._buffer, self._position
        end = buffer.find(_START, start + 1)
        if end < 0:
            # Keep a tail that may be the beginning of the next message.
            kept = next((n for n in range(4, 0, -1) if buffer.endswith(_START[:n])), 0)
            end = max(start + 1, len(buffer) - kept)
        self._position = end
        self._skipping = True
        return Garbled(text, buffer[start : min(end, start + _SAMPLE_BYTES)], fatal)
